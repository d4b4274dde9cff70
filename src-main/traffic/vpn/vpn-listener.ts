import { MessageChannel } from 'node:worker_threads';
import { Thread } from '../../base/workers/thread.ts';
import { addressesOf } from './packets/addresses.ts';
import {
  type Command,
  type Ends,
  movable,
  type PeerConfig,
  type PeerReport,
  postBatch,
  type Report,
} from './packets/messages.ts';
import type { VpnFunctions } from './packets/vpn-worker.ts';
import workerPath from './packets/vpn-worker.ts?modulePath';
import { VpnStream } from './vpn-stream.ts';

export interface ListenerEvents {
  /** A SYN, which waits until its stream is accepted or destroyed. */
  stream(peer: string, stream: VpnStream): void;
  report(report: PeerReport): void;
  /** A handshake came with a key that is not known. */
  stranger(address: string): void;
  /** The worker has died, and the listener with it. */
  failed(error: unknown): void;
}

/** The WireGuard port. Packets are handled in a worker, and come out here as streams and DNS queries. */
export class VpnListener {
  port = 0;
  readonly #thread = new Thread<VpnFunctions>(workerPath);
  readonly #channel = new MessageChannel();
  readonly #streams = new Map<number, VpnStream>();
  #peers: PeerConfig[] = [];
  #commands: Command[] = [];

  constructor(private readonly events: ListenerEvents) {
    this.#channel.port1.on('message', (reports: Report[]) => {
      for (const report of reports) this.#hear(report);
    });
  }

  /** Port 0 picks a free one. Throws a `UserError` if the port cannot be had. */
  async open(port: number): Promise<this> {
    const channel = this.#channel.port2;
    this.port = await new Promise<number>((onProgress, fail) => {
      this.#thread.call('run', { port, channel }, { onProgress, transfer: [channel] }).catch(async (error: unknown) => {
        await this.close();
        if (this.port) this.events.failed(error);
        else fail(error);
      });
    });
    return this;
  }

  /** Resolves once just these devices may connect. The connections of any other are reset. */
  setPeers(peers: PeerConfig[]): Promise<void> {
    this.#peers = peers;
    return this.#thread.call('setPeers', peers);
  }

  /** Sends the reply to a DNS query. */
  answer(peer: string, ends: Ends, reply: Buffer): void {
    this.#command({ type: 'answer', peer, ends, bytes: movable([reply]) });
  }

  async close(): Promise<void> {
    this.#peers = [];
    for (const stream of this.#streams.values()) stream.resetAndDestroy();
    this.#command({ type: 'stop' });
    await this.#thread.close();
    this.#channel.port1.close();
  }

  #command(command: Command): void {
    if (this.#commands.push(command) > 1) return;
    setImmediate(() => {
      postBatch(this.#channel.port1, this.#commands);
      this.#commands = [];
    });
  }

  #hear(report: Report): void {
    if (report.type === 'syn') this.#offer(report.peer, report.stream, report.ends);
    else if ('stream' in report) this.#streams.get(report.stream)?.hear(report);
    else if (report.type === 'stranger') this.events.stranger(report.address);
    else this.events.report(report);
  }

  #offer(peer: string, id: number, ends: Ends): void {
    const slot = this.#peers.find((one) => one.id === peer)?.slot;
    if (slot === undefined) {
      this.#command({ type: 'reset', stream: id });
      return;
    }
    // A device goes by one address in captures and filters, whichever family it uses.
    const device = { host: addressesOf(slot).v4, port: ends.device.port };
    const stream = new VpnStream(id, { ...ends, device }, (command) => this.#command(command));
    this.#streams.set(id, stream);
    stream.on('error', () => {}).on('close', () => this.#streams.delete(id));
    this.events.stream(peer, stream);
  }
}

import type { Socket } from 'node:dgram';
import type { MessagePort } from 'node:worker_threads';
import { now } from '../../../base/clock.ts';
import { asBuffer } from '../../../wire/content/codings.ts';
import { WireGuardEndpoint } from '../../../wire/wireguard/endpoint.ts';
import type { Remote } from '../../../wire/wireguard/messages.ts';
import { DeviceLink } from './device-link.ts';
import { type Command, type PeerConfig, postBatch, type Report } from './messages.ts';
import { RateLimit } from './rate-limit.ts';
import { Streams } from './streams.ts';

/** Datagrams that may wait for the kernel. More are dropped, as a full link would drop them. */
const MAX_QUEUED = 4096;

/** Joins the socket, the devices and the proxy's thread. What one turn of the event loop produces leaves together. */
export class PacketLoop {
  readonly #links = new Map<string, DeviceLink>();
  readonly #endpoint: WireGuardEndpoint;
  readonly #streams = new Streams((report) => this.#report(report));
  readonly #ticks = setInterval(() => this.#tick(), 1000);
  #reports: Report[] = [];
  #woken = false;
  #timer: NodeJS.Timeout | undefined;
  #timerAt = Number.POSITIVE_INFINITY;

  constructor(
    socket: Socket,
    private readonly channel: MessagePort,
    private readonly stopped: () => void,
  ) {
    const strangers = new RateLimit(1);
    const dualStack = socket.address().family === 'IPv6';
    const send = (datagram: Buffer, { address, port }: Remote): void => {
      const to = dualStack && !address.includes(':') ? `::ffff:${address}` : address;
      if (port && socket.getSendQueueCount() < MAX_QUEUED) socket.send(datagram, port, to);
    };
    this.#endpoint = new WireGuardEndpoint({
      send,
      stranger: ({ address }) =>
        strangers.allows() && this.#report({ type: 'stranger', address: address.replace(/^::ffff:/, '') }),
    });
    socket.on('message', (datagram, from) => this.#endpoint.receive(datagram, from, Date.now()));
    // Windows reports an earlier datagram's ICMP error here, which says only that a device has left.
    socket.on('error', () => {});
    channel.on('message', (commands: Command[]) => {
      for (const command of commands) this.#run(command);
    });
  }

  #run(command: Command): void {
    if ('stream' in command) this.#streams.run(command);
    else if (command.type === 'answer')
      this.#links.get(command.peer)?.sendDatagram(command.ends, asBuffer(command.bytes));
    else {
      this.setPeers([]);
      clearInterval(this.#ticks);
      this.stopped();
    }
  }

  setPeers(peers: PeerConfig[]): void {
    for (const [id, link] of this.#links) {
      if (peers.some((peer) => peer.id === id)) continue;
      link.close();
      this.#links.delete(id);
    }
    const parts = {
      endpoint: this.#endpoint,
      streams: this.#streams,
      report: (report: Report): void => this.#report(report),
      wake: (): void => this.#wake(),
    };
    for (const peer of peers) if (!this.#links.has(peer.id)) this.#links.set(peer.id, new DeviceLink(peer, parts));
  }

  #tick(): void {
    this.#endpoint.tick(Date.now());
    for (const link of this.#links.values()) link.tick();
  }

  #report(report: Report): void {
    this.#reports.push(report);
    this.#wake();
  }

  #wake(): void {
    if (!this.#woken) setImmediate(() => this.#flush());
    this.#woken = true;
  }

  #flush(): void {
    // The proxy's thread gets its bytes first, to work on them while packets are sealed here.
    let deadline = this.#streams.flush();
    postBatch(this.channel, this.#reports);
    this.#reports = [];
    this.#woken = false;
    for (const { tcp } of this.#links.values()) {
      tcp.flush(now());
      deadline = Math.min(deadline, tcp.deadline);
    }
    if (deadline >= this.#timerAt) return;
    clearTimeout(this.#timer);
    this.#timerAt = deadline;
    this.#timer = setTimeout(
      () => {
        this.#timerAt = Number.POSITIVE_INFINITY;
        this.#wake();
      },
      Math.max(Math.ceil(deadline - now()), 0),
    );
  }
}

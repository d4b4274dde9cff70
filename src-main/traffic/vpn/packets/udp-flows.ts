import type { Socket } from 'node:dgram';
import { codeOf } from '../../../../src-shared/user-error.ts';
import { now } from '../../../base/clock.ts';
import type { Ends } from './messages.ts';
import { udpSocket } from './udp-socket.ts';

/** For one device. Past `flows`, the one that has been idle longest makes room. */
const UDP_LIMITS = { flows: 256, idleMs: 120_000, queued: 64 };

export interface FlowEvents {
  /** `ms` is the time since the device last sent on the flow. */
  reply(data: Buffer, ms: number): void;
  unreachable(what: 'port' | 'host'): void;
}

interface Flow {
  socket: Socket;
  /** What waits for the socket to be connected. */
  early: Buffer[] | undefined;
  sentAt: number;
  usedAt: number;
}

/** Relays one device's UDP through a connected socket for each flow, so only the target can answer. */
export class UdpFlows {
  readonly #flows = new Map<string, Flow>();

  constructor(private readonly overflow: () => void) {}

  get size(): number {
    return this.#flows.size;
  }

  /** `events` is asked only for a new flow. */
  send(ends: Ends, data: Buffer, events: () => FlowEvents): void {
    const key = `${ends.device.port} ${ends.target.port} ${ends.target.host}`;
    const flow = this.#flows.get(key) ?? this.#open(key, ends, events());
    flow.sentAt = flow.usedAt = now();
    if ((flow.early?.length ?? flow.socket.getSendQueueCount()) >= UDP_LIMITS.queued) this.overflow();
    else if (flow.early) flow.early.push(data);
    else flow.socket.send(data);
  }

  closeIdle(idleMs = UDP_LIMITS.idleMs): void {
    for (const [key, { usedAt }] of this.#flows) if (now() - usedAt >= idleMs) this.#close(key);
  }

  #open(key: string, { target }: Ends, events: FlowEvents): Flow {
    if (this.#flows.size >= UDP_LIMITS.flows) {
      this.#close([...this.#flows].reduce((a, b) => (b[1].usedAt < a[1].usedAt ? b : a))[0]);
      this.overflow();
    }
    const socket = udpSocket(target.host.includes(':') ? 6 : 4);
    const flow: Flow = { socket, early: [], sentAt: 0, usedAt: 0 };
    this.#flows.set(key, flow);
    socket.on('message', (data) => {
      flow.usedAt = now();
      events.reply(data, flow.usedAt - flow.sentAt);
    });
    socket.on('error', (error) => {
      events.unreachable(['ECONNREFUSED', 'ECONNRESET'].includes(codeOf(error) ?? '') ? 'port' : 'host');
      if (this.#flows.get(key) === flow) this.#close(key);
    });
    socket.on('connect', () => {
      if (this.#flows.get(key) !== flow) return;
      for (const data of flow.early ?? []) socket.send(data);
      flow.early = undefined;
    });
    socket.connect(target.port, target.host);
    return flow;
  }

  #close(key: string): void {
    this.#flows.get(key)?.socket.close();
    this.#flows.delete(key);
  }
}

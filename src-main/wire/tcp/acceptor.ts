import { randomInt } from 'node:crypto';
import { headerBytes, type IpPacket, reversed } from '../ip/packet.ts';
import type { BufferPool } from './buffers.ts';
import { TcpConnection, type TcpEvents, type TcpSetup } from './connection.ts';
import { ACK, answerTo, FIN, RST, readSegment, type Segment, SYN, TCP_HEADER, writeSegment } from './segment.ts';
import { NEVER } from './sender.ts';

/** For one device: connections, those among them whose handshake is unfinished, and bytes for their buffers to grow by. */
export const TCP_LIMITS = { connections: 1024, opening: 256, spareBytes: 32 * 1024 * 1024 };
/** How many closed connections are remembered, in place of a TIME-WAIT state. */
const REMEMBERED = 4096;

export interface AcceptorEvents {
  transmit(packet: Buffer): void;
  /** A SYN for a new connection, which waits for its `accept`, `reset` or `drop`. */
  connection(connection: TcpConnection, packet: IpPacket, syn: Segment): TcpEvents;
  /** Whether whoever decides on connections has fallen behind, so that new ones must wait. */
  busy(): boolean;
  /** A SYN was turned away at one of `TCP_LIMITS`. */
  overflow(): void;
  /** Asks for `flush` to be called soon. */
  wake(): void;
}

interface Entry {
  key: string;
  connection: TcpConnection;
  /** The sequence number of its SYN. */
  sequence: number;
}

/** The TCP connections of one device, to any address and port. */
export class TcpAcceptor {
  /** When `flush` must be called next, if nothing wakes it sooner. It may be early. */
  deadline = NEVER;
  readonly #entries = new Map<string, Entry>();
  readonly #opening = new Set<Entry>();
  readonly #closed = new Set<string>();
  readonly #pool: BufferPool = { spare: TCP_LIMITS.spareBytes };
  #woken = new Set<Entry>();

  constructor(
    private readonly mtu: number,
    private readonly events: AcceptorEvents,
  ) {}

  get size(): number {
    return this.#entries.size;
  }

  receive(packet: IpPacket, now: number): void {
    const segment = readSegment(packet);
    if (!segment) return;
    const key = `${segment.sourcePort} ${segment.destinationPort} ${packet.destination.toString('latin1')}`;
    const entry = this.#entries.get(key);
    const isSyn = (segment.flags & (SYN | ACK | RST | FIN)) === SYN;
    if (entry && isSyn && segment.sequence !== entry.sequence) {
      // The device has forgotten the connection that had these ports. Nobody else can send in its name.
      entry.connection.drop('reset');
      this.#forget(entry);
    } else if (entry) {
      entry.connection.receive(segment, now);
      return;
    }
    if (isSyn) this.#open(key, packet, segment);
    else if (segment.flags & RST) return;
    else if (!this.#closed.has(key)) this.#answer(packet, segment, segment.flags & ACK ? RST : RST | ACK);
    // The last acknowledgement of a connection that closed in good order was lost.
    else if (segment.flags & FIN) this.#answer(packet, segment, ACK);
  }

  /** Sends what is owed, and acts on the timers that are due. */
  flush(now: number): void {
    const due = now >= this.deadline;
    if (!due && !this.#woken.size) return;
    const entries = due ? this.#entries.values() : this.#woken;
    this.#woken = new Set();
    if (due) this.deadline = NEVER;
    for (const entry of entries) {
      const { connection } = entry;
      connection.flush(now);
      if (connection.state === 'closed') this.#forget(entry);
      else if (connection.state === 'open') this.#opening.delete(entry);
      this.deadline = Math.min(this.deadline, connection.deadline);
    }
  }

  /** Resets every connection, at the next `flush`. */
  resetAll(): void {
    for (const { connection } of this.#entries.values()) connection.reset();
  }

  #open(key: string, packet: IpPacket, syn: Segment): void {
    const full = this.#entries.size >= TCP_LIMITS.connections;
    if (full || this.#opening.size >= TCP_LIMITS.opening || this.events.busy()) {
      // A burst of handshakes soon passes, so there the device is left to repeat its SYN.
      if (full) this.#answer(packet, syn, RST | ACK);
      this.events.overflow();
      return;
    }
    const path = reversed(packet);
    const setup: TcpSetup = {
      syn,
      initialSequence: randomInt(2 ** 32),
      mss: this.mtu - headerBytes(path) - TCP_HEADER,
      pool: this.#pool,
      transmit: (segment) => this.events.transmit(writeSegment(path, segment)),
      wake: () => {
        this.#woken.add(entry);
        this.events.wake();
      },
    };
    const connection = new TcpConnection(setup, (made) => this.events.connection(made, packet, syn));
    const entry: Entry = { key, connection, sequence: syn.sequence };
    this.#closed.delete(key);
    this.#entries.set(key, entry);
    this.#opening.add(entry);
  }

  #forget(entry: Entry): void {
    if (this.#entries.get(entry.key) !== entry) return;
    this.#entries.delete(entry.key);
    this.#opening.delete(entry);
    if (!entry.connection.finished) return;
    if (this.#closed.size >= REMEMBERED) this.#closed.delete(this.#closed.values().next().value ?? '');
    this.#closed.add(entry.key);
  }

  #answer(packet: IpPacket, segment: Segment, flags: number): void {
    this.events.transmit(writeSegment(reversed(packet), answerTo(segment, flags)));
  }
}

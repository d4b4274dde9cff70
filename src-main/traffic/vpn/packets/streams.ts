import { now } from '../../../base/clock.ts';
import { asBuffer } from '../../../wire/content/codings.ts';
import type { TcpConnection, TcpEvents } from '../../../wire/tcp/connection.ts';
import { CREDIT_STEP, type Ends, movable, type Report, type StreamCommand } from './messages.ts';

/** A full segment is most likely followed by more, and the proxy's thread is woken once for a run of them. */
const GATHER = { fullBytes: 1200, segments: 48, ms: 2 };

/** Offers a connection to the proxy's thread. */
export interface Offer {
  peer: string;
  ends: Ends;
  connection: TcpConnection;
  /** Tells the device that the host cannot be reached. */
  unreachable(): void;
  /** The proxy's thread has dealt with the SYN, whether or not the device still wants the connection. */
  decided(): void;
}

/** The worker's half of the streams: it turns TCP's events into reports, and commands into calls. */
export class Streams {
  readonly #connections = new Map<number, TcpConnection>();
  readonly #undecided = new Map<number, Offer>();
  /** What has arrived and is yet to be reported, in one piece for each stream. */
  readonly #arrived = new Map<number, { chunks: Buffer[]; dueAt: number }>();
  #lastId = 0;

  constructor(private readonly report: (report: Report) => void) {}

  offer(offer: Offer): TcpEvents {
    const stream = ++this.#lastId;
    let room = 0;
    this.#connections.set(stream, offer.connection);
    this.#undecided.set(stream, offer);
    this.report({ type: 'syn', peer: offer.peer, stream, ends: offer.ends });
    return {
      open: () => this.report({ type: 'open', stream }),
      data: (bytes) => {
        const arrived = this.#arrived.get(stream) ?? { chunks: [], dueAt: now() + GATHER.ms };
        if (arrived.chunks.push(bytes) >= GATHER.segments || bytes.length < GATHER.fullBytes) arrived.dueAt = 0;
        this.#arrived.set(stream, arrived);
      },
      end: () => {
        this.#deliver(stream);
        this.report({ type: 'end', stream });
      },
      room: (count) => {
        room += count;
        if (room < CREDIT_STEP) return;
        this.report({ type: 'room', stream, count: room });
        room = 0;
      },
      closed: (fault) => {
        this.#deliver(stream);
        this.#connections.delete(stream);
        this.report({ type: 'closed', stream, fault });
      },
    };
  }

  run(command: StreamCommand): void {
    const offer = this.#undecided.get(command.stream);
    const connection = this.#connections.get(command.stream);
    if (this.#undecided.delete(command.stream)) offer?.decided();
    if (!connection) return;
    if (command.type === 'write') connection.write(asBuffer(command.bytes));
    else if (command.type === 'consume') connection.consume(command.count);
    else if (command.type === 'unreachable') {
      offer?.unreachable();
      connection.drop();
    } else if (command.type === 'close' && offer) connection.reset();
    else connection[command.type]();
  }

  /** Reports the bytes that are due, and says when the next will be. */
  flush(): number {
    const at = now();
    let deadline = Number.POSITIVE_INFINITY;
    for (const [stream, { dueAt }] of this.#arrived) {
      if (dueAt <= at) this.#deliver(stream);
      else deadline = Math.min(deadline, dueAt);
    }
    return deadline;
  }

  #deliver(stream: number): void {
    const arrived = this.#arrived.get(stream);
    if (!arrived) return;
    this.#arrived.delete(stream);
    this.report({ type: 'data', stream, bytes: movable(arrived.chunks) });
  }
}

import type { ByteString, Header } from '../../src-shared/model/index.ts';
import { countPassingBytes } from '../base/heap.ts';
import type { ChunkStart } from '../wire/http1/chunked.ts';
import type { ExchangeError } from './exchange-error.ts';

export type Trailers = readonly Header[] | undefined;

/** The consumer of a `Body`. Exactly one of `end` and `abort` is called, after every `write`. */
export interface BodySink {
  /** Answers false to get no more until it calls the body's `resume`. */
  write(bytes: Buffer, opens?: ChunkStart): boolean;
  /** `ending` is the sender's own last chunk and trailers. */
  end(trailers: Trailers, ending?: ByteString): void;
  abort(error: ExchangeError): void;
}

/** Sees a body as it is produced, and cannot slow it. */
export interface BodyObserver {
  write(bytes: Buffer): void;
  end?(trailers: Trailers): void;
  abort?(error: ExchangeError): void;
}

/** The producer of a `Body`, which is told when to go on and when to stop. */
export interface BodySource {
  /** More may be written, after a `write` that answered false. */
  resume(): void;
  /** The rest is not wanted. */
  cancel(error: ExchangeError): void;
  /** The sink has asked for more, or what was unread has been dropped. It is for a source that gives credit. */
  consumed?(): void;
}

interface Piece {
  bytes: Buffer;
  opens: ChunkStart | undefined;
}

/** A piece costs memory beyond its bytes, which bounds a body that comes a byte at a time. */
const PIECE_OVERHEAD = 256;
const HIGH_WATER = 64 * 1024;
const DISCARD: BodySink = { write: () => true, end() {}, abort() {} };

/**
 * A stream of bytes with one producer and one consumer, back-pressure, trailers and a typed failure. Unlike a
 * `Readable` it is synchronous, so a small message is whole by the time that its head is handled.
 * `body-streams.ts` converts to and from async iterables.
 */
export class Body {
  #queue: Piece[] = [];
  #queuedBytes = 0;
  #observers: BodyObserver[] = [];
  #sink: BodySink | undefined;
  #paused = false;
  #sourcePaused = false;
  #outcome: { trailers?: Trailers; ending?: ByteString; error?: ExchangeError } | undefined;
  #delivered = false;
  #kept: { pieces: Piece[]; room: number } | undefined;

  constructor(private readonly source?: BodySource) {}

  static of(bytes: Uint8Array, trailers?: Trailers): Body {
    const body = new Body();
    body.write(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
    body.end(trailers);
    return body;
  }

  /** Once all of it has been produced: how much is still to be read, and its trailers. */
  get whole(): { length: number; trailers: Trailers } | undefined {
    const outcome = this.#outcome;
    return outcome && !outcome.error ? { length: this.#queuedBytes, trailers: outcome.trailers } : undefined;
  }

  /** How many bytes wait to be read. */
  get unread(): number {
    return this.#queuedBytes;
  }

  /** About how much memory the unread bytes take. */
  get memory(): number {
    return this.#queuedBytes + this.#queue.length * PIECE_OVERHEAD;
  }

  get sink(): BodySink | undefined {
    return this.#sink;
  }

  /** Answers false when the producer should wait for its `resume`. */
  write(bytes: Buffer, opens?: ChunkStart): boolean {
    if (this.#outcome || bytes.length === 0) return true;
    countPassingBytes(bytes.length);
    for (const observer of this.#observers) observer.write(bytes);
    // An observer may have cancelled it.
    if (this.#outcome) return true;
    this.#queue.push({ bytes, opens });
    this.#queuedBytes += bytes.length;
    this.#deliver();
    const room = !this.#paused && this.#queuedBytes < HIGH_WATER;
    if (!room) this.#sourcePaused = true;
    return room;
  }

  end(trailers?: Trailers, ending?: ByteString): void {
    if (this.#outcome) return;
    this.#outcome = { trailers, ending };
    for (const observer of this.#observers) observer.end?.(trailers);
    this.#deliver();
  }

  /** Cuts the body. What was written before still reaches the sink. */
  abort(error: ExchangeError): void {
    if (this.#outcome) return;
    this.#outcome = { error };
    for (const observer of this.#observers) observer.abort?.(error);
    this.#deliver();
  }

  /** Shows an observer what has not been read yet, and all that follows. */
  observe(observer: BodyObserver): void {
    for (const { bytes } of this.#queue) observer.write(bytes);
    if (!this.#outcome) this.#observers.push(observer);
    else if (this.#outcome.error) observer.abort?.(this.#outcome.error);
    else observer.end?.(this.#outcome.trailers);
  }

  pipe(sink: BodySink): void {
    this.#sink = sink;
    this.resume();
  }

  resume(): void {
    this.#paused = false;
    this.#deliver();
    if (this.#sourcePaused && this.#sink && !this.#paused && !this.#outcome) {
      this.#sourcePaused = false;
      this.source?.resume();
    }
    this.source?.consumed?.();
  }

  /** Whether the body has a sink. */
  get piped(): boolean {
    return this.#sink !== undefined;
  }

  /** Lets the rest flow past the observers to nowhere. */
  discard(): void {
    this.pipe(DISCARD);
  }

  /** Stops the producer, drops what has not been read, and aborts the sink. */
  cancel(error: ExchangeError): void {
    const running = !this.#outcome;
    this.#queue = [];
    this.#queuedBytes = 0;
    this.abort(error);
    this.#outcome = { error };
    this.#deliver();
    if (running) this.source?.cancel(error);
    this.source?.consumed?.();
  }

  /** Keeps what is read from now on, up to `limit` bytes, for `rewind`. */
  keep(limit: number): void {
    this.#kept ??= { pieces: [], room: limit };
  }

  /** Takes the body from its sink. Answers whether it is back where `keep` was called, to be piped again. */
  rewind(): boolean {
    const kept = this.#kept;
    this.#sink = this.#kept = undefined;
    if (!kept || kept.room < 0) return false;
    this.#delivered = false;
    this.#queue = kept.pieces.concat(this.#queue);
    for (const { bytes } of kept.pieces) this.#queuedBytes += bytes.length;
    return true;
  }

  #deliver(): void {
    while (this.#sink && !this.#paused) {
      const piece = this.#queue.shift();
      if (!piece) break;
      this.#queuedBytes -= piece.bytes.length;
      if (this.#kept) {
        this.#kept.room -= Math.max(piece.bytes.length, PIECE_OVERHEAD);
        if (this.#kept.room < 0) this.#kept.pieces.length = 0;
        else this.#kept.pieces.push(piece);
      }
      const sink = this.#sink;
      if (!sink.write(piece.bytes, piece.opens) && this.#sink === sink) this.#paused = true;
    }
    if (!this.#sink || !this.#outcome || this.#queue.length || this.#delivered) return;
    this.#delivered = true;
    if (this.#outcome.error) this.#sink.abort(this.#outcome.error);
    else this.#sink.end(this.#outcome.trailers, this.#outcome.ending);
  }
}

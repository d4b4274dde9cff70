import { MAX_STREAM_ID } from './frames.ts';
import { flood, LIMITS } from './limits.ts';
import type { Stream } from './stream.ts';

const REMEMBERED_RESETS = 4096;

/** The open streams of a connection, and as much about the others as is needed to judge a frame for one. */
export class StreamTable {
  readonly open = new Map<number, Stream>();
  /** The highest ids that have been used by a client, which are odd, and promised by a server, which are even. */
  lastClientId = -1;
  lastPromisedId = 0;
  #fieldBytes = 0;
  readonly #reset = new Set<number>();
  /** The highest id that has been dropped from `#reset`. */
  #forgotten = 0;
  /** The latest run of ids that the client passed over. */
  #skipped = { after: 0, before: 0 };

  get exhausted(): boolean {
    return this.lastClientId >= MAX_STREAM_ID;
  }

  /** Takes a client's id into use, which closes the idle ones under it (RFC 9113 section 5.1.1). */
  use(id: number): void {
    if (id > this.lastClientId + 2) this.#skipped = { after: this.lastClientId, before: id };
    this.lastClientId = id;
  }

  /** Counts a field block, which is kept for as long as its stream is open. Throws if too much is. */
  countFields(stream: Stream, bytes: number): void {
    if (stream.closed) return;
    stream.fieldBytes += bytes;
    this.#fieldBytes += bytes;
    if (this.#fieldBytes > LIMITS.openFieldBytes) throw flood('large heads at once');
  }

  remove(stream: Stream): void {
    this.open.delete(stream.id);
    this.#fieldBytes -= stream.fieldBytes;
  }

  isIdle(id: number): boolean {
    return id > (id % 2 ? this.lastClientId : this.lastPromisedId);
  }

  wasSkipped(id: number): boolean {
    return id > this.#skipped.after && id < this.#skipped.before;
  }

  /** Whether we may have reset it, in which case frames that were already on their way are no fault. */
  wasReset(id: number): boolean {
    return id <= this.#forgotten || this.#reset.has(id);
  }

  noteReset(id: number): void {
    if (this.#reset.add(id).size <= REMEMBERED_RESETS) return;
    for (const old of this.#reset) {
      this.#forgotten = Math.max(this.#forgotten, old);
      this.#reset.delete(old);
      if (this.#reset.size <= REMEMBERED_RESETS / 2) break;
    }
  }
}

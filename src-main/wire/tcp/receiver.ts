import type { BufferSize } from './buffers.ts';
import type { Range } from './segment.ts';

/** Segments held out of order. A full window of ordinary ones is fewer, and tiny ones must not cost more. */
const MAX_HELD = 512;
const MAX_SACKS = 3;

interface Held {
  start: number;
  data: Buffer;
}

/** The receiving half of a connection. Positions count the stream's bytes from 0, and do not wrap. */
export class Receiver {
  /** The first position that has not arrived. A FIN takes one. */
  next = 0;
  ended = false;
  readonly #held: Held[] = [];
  #consumed = 0;
  #finAt: number | undefined;
  #latest = 0;
  #duplicate: Range | undefined;

  constructor(
    private readonly size: BufferSize,
    private readonly deliver: (data: Buffer) => void,
  ) {}

  /** The position past the last that there is room for. It never moves back. */
  get edge(): number {
    return this.#consumed + this.size.bytes;
  }

  get hasGaps(): boolean {
    return this.#held.length > 0;
  }

  /** The reader has taken this many of the bytes delivered. */
  consume(count: number): void {
    this.#consumed += count;
    this.size.grow(count);
  }

  /** Takes a segment, and says whether it was simply the next one. */
  accept(start: number, bytes: Buffer, fin: boolean): boolean {
    const end = start + bytes.length;
    if (bytes.length && end <= this.next) this.#duplicate = [start, end];
    if (this.ended) return false;
    const expected = start === this.next && end <= this.edge && !this.hasGaps;
    if (fin && end >= this.next && end <= this.edge) this.#finAt ??= end;
    const [from, to] = [Math.max(start, this.next), Math.min(end, this.#finAt ?? this.edge)];
    if (from < to) {
      const data = to - from === bytes.length ? bytes : bytes.subarray(from - start, to - start);
      if (from === this.next) this.#advance(data);
      else this.#hold(from, data);
    }
    if (this.next === this.#finAt) {
      this.next++;
      this.ended = true;
      this.#held.length = 0;
    }
    return expected;
  }

  /** The blocks to report: a duplicate once (RFC 2883), then the one that last grew (RFC 2018), then the highest. */
  takeSacks(): Range[] | undefined {
    if (!this.#duplicate && !this.hasGaps) return undefined;
    const blocks: Range[] = [];
    for (const { start, data } of this.#held) {
      const last = blocks.at(-1);
      if (last?.[1] === start) last[1] += data.length;
      else blocks.push([start, start + data.length]);
    }
    const isLatest = ([start, end]: Range): number => Number(start <= this.#latest && this.#latest < end);
    blocks.reverse().sort((a, b) => isLatest(b) - isLatest(a));
    if (this.#duplicate) blocks.unshift(this.#duplicate);
    this.#duplicate = undefined;
    return blocks.slice(0, MAX_SACKS);
  }

  #advance(data: Buffer): void {
    this.next += data.length;
    this.deliver(data);
    for (let first = this.#held[0]; first && first.start <= this.next; first = this.#held[0]) {
      this.#held.shift();
      const end = Math.max((this.#finAt ?? this.edge) - first.start, 0);
      const fresh = first.data.subarray(this.next - first.start, end);
      this.next += fresh.length;
      if (fresh.length) this.deliver(fresh);
    }
  }

  /** Keeps the parts of a segment that are not yet held, so that what is held never overlaps. */
  #hold(start: number, data: Buffer): void {
    const held = this.#held;
    const end = start + data.length;
    let at = held.findLastIndex((one) => one.start <= start) + 1;
    const before = held[at - 1];
    let from = Math.max(start, before ? before.start + before.data.length : 0);
    this.#latest = start;
    while (from < end && held.length < MAX_HELD) {
      const after = held[at];
      const to = Math.min(end, after?.start ?? end);
      // A part is copied, or a few bytes would keep their whole packet in memory.
      const part = to - from === data.length ? data : Buffer.from(data.subarray(from - start, to - start));
      if (part.length) held.splice(at++, 0, { start: from, data: part });
      from = after ? after.start + after.data.length : end;
      at++;
    }
  }
}

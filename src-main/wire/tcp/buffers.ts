/** Bytes that one direction of a connection may hold: at first, and at most. */
export const BUFFER = { initial: 64 * 1024, most: 512 * 1024 };

/** What the connections of one device may hold together, beyond the initial size of each. */
export interface BufferPool {
  spare: number;
}

/** The size of one direction's buffer. It grows as bytes pass, so that only busy connections draw on the pool. */
export class BufferSize {
  bytes = BUFFER.initial;

  constructor(private readonly pool: BufferPool) {}

  /** Returns how much it grew. */
  grow(passed: number): number {
    const more = Math.min(passed, BUFFER.most - this.bytes, this.pool.spare);
    this.pool.spare -= more;
    this.bytes += more;
    return more;
  }

  release(): void {
    this.pool.spare += this.bytes - BUFFER.initial;
    this.bytes = BUFFER.initial;
  }
}

/** Bytes in order, taken in pieces of any size. */
export class ByteQueue {
  length = 0;
  readonly #chunks: Buffer[] = [];
  #taken = 0;

  push(bytes: Buffer): void {
    if (bytes.length) this.#chunks.push(bytes);
    this.length += bytes.length;
  }

  /** Takes `count` bytes, which must be there. They are copied only if they span chunks. */
  take(count: number): Buffer {
    const pieces: Buffer[] = [];
    for (let missing = count; missing > 0 && this.#chunks[0]; ) {
      const chunk = this.#chunks[0];
      const piece = chunk.subarray(this.#taken, this.#taken + missing);
      pieces.push(piece);
      missing -= piece.length;
      this.#taken += piece.length;
      if (this.#taken < chunk.length) break;
      this.#chunks.shift();
      this.#taken = 0;
    }
    this.length -= count;
    return pieces.length === 1 && pieces[0] ? pieces[0] : Buffer.concat(pieces);
  }
}

/** Copying into new memory runs as slowly as 200 MB/s, since the system has to find each page. */
export const TURN_BYTES = 2 * 1024 * 1024;

/** Copies pieces into one buffer of their own, a little in each turn of the event loop, so that other traffic goes on. */
export class GradualJoin {
  /** Whole only once `pending` is unset. */
  readonly bytes: Buffer<ArrayBuffer>;
  /** Set while some is left to copy. A small join is over when the constructor returns. */
  pending: Promise<void> | undefined;
  #pieces: Uint8Array[];
  #index = 0;
  #copied = 0;

  constructor(pieces: readonly Uint8Array[]) {
    this.#pieces = [...pieces];
    this.bytes = Buffer.allocUnsafeSlow(sizeOf(pieces));
    if (!this.#copy(TURN_BYTES)) this.pending = this.#copyInTurns();
  }

  /** Copies all that is left, now. */
  finish(): void {
    this.#copy(Infinity);
  }

  async #copyInTurns(): Promise<void> {
    do await new Promise(setImmediate);
    while (!this.#copy(TURN_BYTES));
  }

  /** Says whether nothing is left. */
  #copy(limit: number): boolean {
    const end = this.#copied + limit;
    for (let piece = this.#pieces[this.#index]; piece; piece = this.#pieces[++this.#index]) {
      const room = end - this.#copied;
      if (piece.length > room) {
        this.bytes.set(piece.subarray(0, room), this.#copied);
        this.#copied = end;
        this.#pieces[this.#index] = piece.subarray(room);
        return false;
      }
      this.bytes.set(piece, this.#copied);
      this.#copied += piece.length;
    }
    this.#pieces = [];
    this.pending = undefined;
    return true;
  }
}

const sizeOf = (pieces: readonly Uint8Array[]): number => pieces.reduce((sum, { length }) => sum + length, 0);

/** `Buffer.concat` for the proxy's thread: it gives a promise where the copy takes more than one turn. */
export function joinBytes(pieces: readonly Uint8Array[]): Buffer | Promise<Buffer> {
  if (sizeOf(pieces) <= TURN_BYTES) return Buffer.concat(pieces);
  const { bytes, pending } = new GradualJoin(pieces);
  return pending?.then(() => bytes) ?? bytes;
}

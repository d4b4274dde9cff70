const MIN_TIMEOUT_MS = 200;
const MAX_TIMEOUT_MS = 10_000;
/** What the window keeps after a loss. It is CUBIC's figure, gentler than Reno's half, since Wi-Fi also loses by chance. */
const KEPT = 0.7;

/** The round-trip time, and the retransmission timeout that follows from it (RFC 6298). */
export class RoundTrip {
  smoothed = 0;
  least = Number.POSITIVE_INFINITY;
  #variation = 0;

  sample(milliseconds: number): void {
    const first = this.least === Number.POSITIVE_INFINITY;
    this.least = Math.min(this.least, milliseconds);
    this.#variation = first ? milliseconds / 2 : 0.75 * this.#variation + Math.abs(this.smoothed - milliseconds) / 4;
    this.smoothed = first ? milliseconds : 0.875 * this.smoothed + milliseconds / 8;
  }

  /** After this many timeouts in a row. */
  timeout(backoffs: number): number {
    return Math.min((this.smoothed + Math.max(4 * this.#variation, MIN_TIMEOUT_MS)) * 2 ** backoffs, MAX_TIMEOUT_MS);
  }
}

/** Slow start and congestion avoidance, in bytes (RFC 5681, RFC 6928). */
export class Congestion {
  window: number;
  #threshold = Number.POSITIVE_INFINITY;

  constructor(private readonly mss: number) {
    this.window = 10 * mss;
  }

  grow(delivered: number): void {
    this.window += this.window < this.#threshold ? delivered : (this.mss * delivered) / this.window;
  }

  /** Once for each window of data in which something was lost. */
  lose(): void {
    this.#threshold = Math.max(this.window * KEPT, 4 * this.mss);
    this.window = this.#threshold;
  }

  timeOut(): void {
    this.window = this.mss;
  }
}

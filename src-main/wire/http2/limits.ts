import { HTTP2_ERROR } from '../../../src-shared/model/index.ts';
import { MAX_HEAD_BYTES } from '../http1/parser.ts';
import { ConnectionError } from './frames.ts';

/** Bounds on what a peer can make grow. `docs/relay.md` lists them. */
export const LIMITS = {
  /** A decoded field block, counted as HTTP/1 would write it. */
  headBytes: MAX_HEAD_BYTES,
  /** A compressed field block, or any frame but DATA. HPACK can add a few bytes to each field. */
  blockBytes: MAX_HEAD_BYTES + MAX_HEAD_BYTES / 16,
  /** The decoded field blocks of all of a connection's open streams. */
  openFieldBytes: 24 * 1024 * 1024,
  continuations: 1200,
  /** The largest HPACK table that a peer is allowed to fill. */
  tableBytes: 1024 * 1024,
  settings: 256,
  openStreams: 10_000,
  debugBytes: 1024,
};

export const headTooLarge = (): ConnectionError =>
  new ConnectionError(HTTP2_ERROR.ENHANCE_YOUR_CALM, 'it sent a head of more than 1 MB', true);

export const flood = (what: string): ConnectionError =>
  new ConnectionError(HTTP2_ERROR.ENHANCE_YOUR_CALM, `it sent too many ${what}`);

/** A token bucket for frames that cost work and carry nothing. */
export class RateLimit {
  #tokens: number;
  #filledAt: number;

  constructor(
    private readonly burst: number,
    private readonly perSecond: number,
    private readonly clock: () => number,
  ) {
    this.#tokens = burst;
    this.#filledAt = clock();
  }

  /** Throws once the bucket is empty. `what` names the frames, in the plural. */
  spend(what: string, cost = 1): void {
    const at = this.clock();
    this.refund(((at - this.#filledAt) * this.perSecond) / 1000);
    this.#filledAt = at;
    this.#tokens -= cost;
    if (this.#tokens < 0) throw flood(what);
  }

  refund(tokens: number): void {
    this.#tokens = Math.min(this.#tokens + tokens, this.burst);
  }
}

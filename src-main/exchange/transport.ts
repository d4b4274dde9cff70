import type { Duplex } from 'node:stream';

/**
 * What a connection runs over: a duplex with two addresses, a half-close and a reset. A `net.Socket` is one, and so is
 * TLS over any other.
 *
 * It must allow half-open use: `end()` closes our side alone, and `end` is emitted when the peer closes its own. A reset
 * by the peer destroys it with an error whose code is `ECONNRESET`.
 */
export interface Transport extends Duplex {
  readonly localAddress?: string;
  readonly localPort?: number;
  readonly remoteAddress?: string;
  readonly remotePort?: number;
  /** Destroys it so that the peer sees a reset, and not an orderly close. */
  resetAndDestroy(): unknown;
  /** Emits `timeout` after this long with no bytes either way. 0 turns that off. */
  setTimeout(milliseconds: number, onTimeout?: () => void): this;
  /** Whether it keeps the process alive, where it can. */
  ref?(): unknown;
  unref?(): unknown;
}

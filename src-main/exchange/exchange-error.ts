import type { Failure, FailureCode, Header, Side } from '../../src-shared/model/index.ts';
import { messageOf } from '../../src-shared/user-error.ts';

interface Details extends Pick<Failure, 'hint' | 'phase'> {
  /** Breaks the client's connection or stream in this way, in place of answering with an error page. */
  abort?: 'close' | 'reset';
  /** The client closed its side in the middle of its body, and may still read a reply. */
  halfClosed?: boolean;
  /** The HTTP/2 error code to pass on with an abort. */
  h2Code?: number;
  /** The error page's status and extra headers, where the code does not imply them. */
  status?: number;
  headers?: readonly Header[];
  /** The request may be sent again: `always` if the origin says it did not act on it, or else only if idempotent. */
  retry?: 'always' | 'idempotent';
  cause?: unknown;
}

/** A transport failure on its way through the pipeline. */
export class ExchangeError extends Error {
  override readonly name = 'ExchangeError';

  constructor(
    readonly code: FailureCode,
    readonly side: Side,
    message: string,
    readonly details: Details = {},
  ) {
    super(message, { cause: details.cause });
  }

  /** Wraps anything that was thrown. What is not already a transport failure is a fault of ours. */
  static from(error: unknown): ExchangeError {
    if (error instanceof ExchangeError) return error;
    return new ExchangeError('internal', 'tapline', `Tapline failed to handle this exchange: ${messageOf(error)}`, {
      cause: error,
    });
  }

  get failure(): Failure {
    const { code, side, message, details } = this;
    return { code, side, message, hint: details.hint, phase: details.phase };
  }
}

export function clientGaveUp(how: string, abort: Details['abort'], h2Code?: number): ExchangeError {
  return new ExchangeError('client-gave-up', 'client', `The client ${how}.`, { abort, h2Code });
}

/** The failure for a connection that Tapline itself ended, as it does on quitting. */
export function interrupted(): ExchangeError {
  return new ExchangeError('interrupted', 'tapline', 'Tapline closed the connection.', { abort: 'reset' });
}

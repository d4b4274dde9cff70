import type { FailureCode, Phase } from '../../../../src-shared/model/index.ts';
import { codeOf, messageOf } from '../../../../src-shared/user-error.ts';
import { ExchangeError } from '../../../exchange/exchange-error.ts';
import type { ClientRequest } from './options.ts';
import type { ClientResponse } from './response.ts';

/** A response whose status is outside 2xx. Its body can still be read. */
export class StatusError extends Error {
  override readonly name = 'StatusError';
  readonly code = 'bad-status';

  constructor(
    readonly request: ClientRequest,
    readonly response: ClientResponse,
  ) {
    // The query and any login are left out, since messages end up in logs.
    const place = request.url.replace(/[?#].*/s, '').replace(/\/\/[^/]*@/, '//');
    super(`${request.method} ${place} was answered with ${`${response.status} ${response.statusText}`.trim()}.`);
  }
}

/** A request that got no response, or only part of one. */
export class TransportError extends Error {
  override readonly name = 'TransportError';
  /** The phase that was under way. */
  readonly phase: Phase | undefined;

  constructor(
    readonly code: FailureCode | 'bad-encoding',
    readonly request: ClientRequest,
    cause: unknown,
  ) {
    super(messageOf(cause), { cause });
    this.phase = cause instanceof ExchangeError ? cause.details.phase : undefined;
  }
}

/** What was thrown on a request's way, as its caller should see it. */
export function publicError(thrown: unknown, request: ClientRequest): unknown {
  if (thrown instanceof ExchangeError) return new TransportError(thrown.code, request, thrown);
  return codeOf(thrown) === 'bad-encoding' ? new TransportError('bad-encoding', request, thrown) : thrown;
}

import type { FailureCode } from '../../../../src-shared/model/index.ts';
import { codeOf, UserError } from '../../../../src-shared/user-error.ts';
import { ExchangeError } from '../../../exchange/exchange-error.ts';
import type { LiveExchange } from '../../../exchange/live-exchange.ts';

const BAD_USAGE = 2;
const RECEIVE_ERROR = 56;

const BY_FAILURE: Partial<Record<FailureCode, number>> = {
  'dns-failed': 6,
  'connect-refused': 7,
  'connect-unreachable': 7,
  'bad-response': 8,
  'bad-request': 26,
  'connect-timeout': 28,
  'first-byte-timeout': 28,
  'total-timeout': 28,
  'tls-failed': 35,
  'tls-version': 35,
  'too-many-redirects': 47,
  'origin-closed': 52,
  'cert-expired': 60,
  'cert-not-yet-valid': 60,
  'cert-wrong-host': 60,
  'cert-self-signed': 60,
  'cert-unknown-issuer': 60,
  'cert-invalid': 60,
};

const BY_USER_ERROR: Record<string, number> = {
  'bad-scheme': 1,
  'bad-url': 3,
  'bad-proxy': 5,
  status: 22,
  output: 23,
  file: 26,
  'option-syntax': 49,
  'client-certificate': 58,
  'bad-encoding': 61,
  cacert: 77,
};

/** Runs a step, and gives any `UserError` of its this code, which decides the exit code. */
export function coded<Result>(code: string, step: () => Result): Result {
  try {
    return step();
  } catch (error) {
    throw error instanceof UserError ? new UserError(error.message, code) : error;
  }
}

/** curl's exit code for an error, given the exchange that was under way. */
export function exitCodeOf(error: UserError | ExchangeError, live: LiveExchange | undefined): number {
  if (!(error instanceof ExchangeError)) return BY_USER_ERROR[error.code] ?? BAD_USAGE;
  const { code, cause, details } = error;
  if (code === 'proxy-failed' || code === 'proxy-auth-failed') {
    if (cause instanceof ExchangeError) return cause.code === 'dns-failed' ? 5 : exitCodeOf(cause, live);
    if (cause instanceof UserError) return exitCodeOf(cause, live);
    return details.phase === 'tunnel' && live?.origin?.record.route?.startsWith('SOCKS') ? 97 : RECEIVE_ERROR;
  }
  if (code === 'origin-closed' && live?.exchange.response) return 18;
  if (code === 'origin-reset' && details.h2Code !== undefined) return 92;
  // A redirect to what is not an http URL.
  if (code === 'bad-response' && cause) return BY_USER_ERROR[codeOf(cause) ?? ''] ?? 3;
  return BY_FAILURE[code] ?? RECEIVE_ERROR;
}

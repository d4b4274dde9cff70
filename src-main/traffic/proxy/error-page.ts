import type { FailureCode } from '../../../src-shared/model/index.ts';
import { answer } from '../../exchange/answer.ts';
import type { ExchangeError } from '../../exchange/exchange-error.ts';
import type { Response } from '../../exchange/request.ts';

const STATUSES: Partial<Record<FailureCode, number>> = {
  'bad-request': 400,
  refused: 403,
  'connect-timeout': 504,
  'first-byte-timeout': 504,
  'total-timeout': 504,
  loop: 508,
};

/** The error response that a client gets when its exchange fails. It is plain text, since it may quote what a peer sent. */
export function errorPage({ code, message, details }: ExchangeError): Response {
  const text = `Tapline: ${message}\n${details.hint ? `${details.hint}\n` : ''}(${code})\n`;
  return answer(details.status ?? STATUSES[code] ?? 502, 'text/plain; charset=utf-8', text, [
    ['X-Content-Type-Options', 'nosniff'],
    ['X-Tapline-Error', code],
    ...(details.headers ?? []),
  ]);
}

import { setTimeout as sleep } from 'node:timers/promises';
import { type FailureCode, type Header, headerValue } from '../../../../src-shared/model/index.ts';
import { drain } from '../../../exchange/drain.ts';
import { ExchangeError } from '../../../exchange/exchange-error.ts';
import type { Send } from '../outgoing.ts';

const FIRST_DELAY_MS = 250;
const MAX_DELAY_MS = 60_000;
const IDEMPOTENT = /^(?:GET|HEAD|OPTIONS|TRACE|PUT|DELETE)$/;
/** Nothing was sent, so any method may be tried again. */
const UNSENT: FailureCode[] = ['dns-failed', 'connect-refused', 'connect-unreachable', 'connect-timeout'];
const UNANSWERED: FailureCode[] = ['origin-closed', 'origin-reset', 'first-byte-timeout'];

export const isTransient = (status: number): boolean => [408, 429, 500, 502, 503, 504].includes(status);

/** The milliseconds that `Retry-After` asks for. */
export function retryAfter(headers: readonly Header[]): number | undefined {
  const value = headerValue(headers, 'retry-after') ?? '';
  const wait = /^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now();
  return wait >= 0 ? wait : undefined;
}

/** Tries again after a passing fault, but never repeats what the origin may have acted on unless that is harmless. */
export function retry(retries: number, signal: AbortSignal, send: Send): Send {
  return async (outgoing) => {
    const idempotent = IDEMPOTENT.test(outgoing.head.method);
    for (let attempt = 0; attempt < retries; attempt++) {
      let delay = Math.min(FIRST_DELAY_MS * 2 ** attempt, MAX_DELAY_MS);
      try {
        const reply = await send(outgoing);
        const { status, headers } = reply.head;
        const declined = status === 429 || status === 503;
        delay = retryAfter(headers) ?? delay;
        if (!(declined || (idempotent && isTransient(status))) || delay > MAX_DELAY_MS) return reply;
        await drain(reply.body);
      } catch (error) {
        const { code } = ExchangeError.from(error);
        if (!UNSENT.includes(code) && !(idempotent && UNANSWERED.includes(code))) throw error;
      }
      await sleep(delay, undefined, { signal }).catch(() => signal.throwIfAborted());
    }
    return send(outgoing);
  };
}

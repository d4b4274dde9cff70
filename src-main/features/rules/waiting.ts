import { setTimeout as sleep } from 'node:timers/promises';
import { headerTokens } from '../../../src-shared/model/index.ts';
import { now } from '../../base/clock.ts';
import { clientGaveUp, type ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveExchange } from '../../exchange/live-exchange.ts';
import { CONTINUE, type Request } from '../../exchange/request.ts';
import { isEndless } from './messages/whole-body.ts';

/** Resolves once the monotonic clock has reached `due`, and rejects if `signal` aborts first. */
export async function sleepUntil(due: number, signal: AbortSignal): Promise<void> {
  // A timer counts from the start of the loop's turn, and so can fire early. One of over 24 days fires at once.
  while (now() < due) await sleep(Math.min(Math.ceil(due - now()), 2 ** 31 - 1), undefined, { signal });
}

/** Waits at least this long, unless the exchange is abandoned. */
export function wait(ms: number, live: LiveExchange): Promise<void> {
  return sleepUntil(now() + ms, live.signal).catch((error: unknown) => Promise.reject(live.aborted ?? error));
}

/** Calls back when the client leaves. With nothing being sent to it, closing its side is all the sign there will be. */
export function onClientGone(live: LiveExchange, listener: (error: ExchangeError) => void): void {
  live.onAbort(listener);
  live.onClientClose(() => listener(clientGaveUp('closed the connection while a rule held its exchange', 'close')));
}

/** Takes the whole upload before a rule answers, as a server would: some clients fail on a reply that comes sooner. */
export function takeUpload({ head, body, live }: Request): Promise<void> | undefined {
  if (!body || body.piped) return undefined;
  body.discard();
  if (body.whole || isEndless(head.headers)) return undefined;
  if (!live.exchange.interim && headerTokens(head.headers, 'expect').includes('100-continue')) live.interim(CONTINUE);
  return new Promise((resolve, reject) => body.observe({ write() {}, end: () => resolve(), abort: reject }));
}

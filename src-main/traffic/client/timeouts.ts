import { now } from '../../base/clock.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveExchange } from '../../exchange/live-exchange.ts';
import { seconds } from '../../net/sockets/deadline.ts';

export const totalTimeout = (limit: number): ExchangeError =>
  new ExchangeError('total-timeout', 'client', `The request took more than ${seconds(limit)} in all.`);

export const cancelled = (cause?: unknown): ExchangeError =>
  new ExchangeError('cancelled', 'client', 'The request was cancelled.', { cause });

/** Abandons an exchange whose origin stays silent for `limit` once it has the request. It gives the way to stop that. */
export function limitFirstByte(live: LiveExchange, limit: number): () => void {
  const check = (): void => {
    const { send } = live.exchange.timings;
    const waited = send && live.phase === 'wait' ? now() - (live.began + send[0] + send[1]) : 0;
    if (waited < limit) timer = setTimeout(check, limit - waited);
    else {
      const message = `The origin had not begun to answer ${seconds(limit)} after the request was sent.`;
      live.abort(new ExchangeError('first-byte-timeout', 'client', message));
    }
  };
  let timer = limit ? setTimeout(check, limit) : undefined;
  return () => clearTimeout(timer);
}

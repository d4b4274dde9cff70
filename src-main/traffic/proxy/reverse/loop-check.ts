import { randomBytes } from 'node:crypto';
import { editHead, type RequestHead } from '../../../../src-shared/model/index.ts';
import { ExchangeError } from '../../../exchange/exchange-error.ts';
import type { LiveExchange } from '../../../exchange/live-exchange.ts';
import type { Next } from '../../../exchange/request.ts';
import type { Target } from './target.ts';

const HEADER = 'Tapline-Loop-Check';
/** So many like requests, each arriving after the last was sent on and none answered, may be one going round. */
const SUSPICIOUS_TURNS = 64;

/** A base path is added at each turn, so only the end of the path stays the same. */
const likenessOf = ({ method, target }: RequestHead): string => method + target.slice(target.lastIndexOf('/'));

/**
 * Refuses a request that a listener's target sends back to it by way of another program. A `Via` header would alter
 * every request, so only one in a suspicious series gets a header, by which it is known if it returns.
 */
export function refusingLoops(next: Next, { authority }: Target): Next {
  const token = randomBytes(8).toString('hex');
  const series = new Map<string, { turns: number; last: LiveExchange }>();
  const loop = (): ExchangeError =>
    new ExchangeError('loop', 'tapline', `This request would loop: ${authority} sends it back to this listener.`, {
      hint: "Change the reverse listener's target, or stop that server from forwarding to the listener.",
    });

  function isSuspicious(likeness: string, live: LiveExchange): boolean {
    const known = series.get(likeness);
    if (known && !known.last.origin) return false;
    const turns = (known?.turns ?? 0) + 1;
    series.set(likeness, { turns, last: live });
    return turns % SUSPICIOUS_TURNS === 0;
  }

  return (request) => {
    const { head, live } = request;
    if (head.headers.some(([, value]) => value.includes(token))) {
      const error = loop();
      live.fail(error);
      return Promise.reject(error);
    }
    const likeness = likenessOf(head);
    if (!isSuspicious(likeness, live)) return next(request).finally(() => series.delete(likeness));
    live.change(`${HEADER} was added, since ${SUSPICIOUS_TURNS} unanswered requests like this one may be a loop.`);
    const marked = editHead(head, { headers: [...head.headers, [HEADER, token]] });
    return next({ ...request, head: marked }).finally(() => series.delete(likeness));
  };
}

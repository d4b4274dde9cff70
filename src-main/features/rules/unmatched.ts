import type { Verification } from '../../../src-shared/api/rules.ts';
import type { Subject } from '../../../src-shared/filter/index.ts';
import { formatCount } from '../../../src-shared/quantities.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { RuleList } from './rule-list.ts';

/** Notes a request that no rule answered or routed and, in strict mode, fails it. */
export function refuseUnmatched(list: RuleList, subject: Subject): void {
  const nearest = list.miss(subject);
  if (!list.strict) return;
  const { request, url } = subject.exchange;
  const message = `Strict mode is on, and no rule answers ${request.method} ${url}.`;
  // Clients retry a 502 or a 503, and would only bury the cause.
  throw new ExchangeError('refused', 'tapline', nearest ? `${message} ${nearest}` : message, { status: 501 });
}

/** What a verification found, a line each. */
export function describeVerification({ unused, unmatched, unmatchedCount }: Verification): string {
  const unlisted = unmatchedCount - unmatched.length;
  return [
    ...unused.map(
      ({ rule, times, hits }) => `Unused: ${rule} expected ${formatCount(times, 'request')} and got ${hits}.`,
    ),
    ...unmatched.map(({ method, url, nearest = '' }) => `Unmatched: ${method} ${url}. ${nearest}`.trimEnd()),
    ...(unlisted > 0 ? [`Unmatched: ${formatCount(unlisted, 'more request')}.`] : []),
  ].join('\n');
}

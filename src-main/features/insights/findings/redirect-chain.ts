import { type Exchange, headerValue, readable } from '../../../../src-shared/model/index.ts';
import { formatCount, formatDuration } from '../../../../src-shared/quantities.ts';
import { Cost } from '../cost.ts';
import { type Caller, ensure } from '../rows.ts';
import { type Detector, pathOf } from './detector.ts';

const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const MIN_TIMES = 3;
const FOLLOWED_WITHIN_MS = 5000;

interface Hop {
  exchange: Exchange;
  end: number;
  to: string;
  /** Equal for redirects that one change in the client would end. */
  pattern: string;
  caller: Caller;
}

function targetOf({ url, response }: Exchange): string | undefined {
  const headers = response?.headers ?? [];
  const location = headerValue(headers, 'location');
  // Chrome lists its own upgrades to HTTPS as redirects.
  if (!location || headerValue(headers, 'non-authoritative-reason')) return undefined;
  try {
    return new URL(readable(location), url).href.split('#', 1)[0];
  } catch {
    return undefined;
  }
}

/** A permanent redirect that moves a prefix or adds a slash is one fault, whatever the rest of the URL. */
function patternOf(from: string, to: string, status: number): string {
  if (to === from.replace(/^http:/, 'https:')) return 'https';
  if (status !== 301 && status !== 308) return `${from} ${to}`;
  if (to === from.replace(/\?|$/, '/$&')) return 'slash';
  const [before, after] = [from.split('/'), to.split('/')];
  while (before.length > 3 && after.length > 3 && before.at(-1) === after.at(-1)) {
    before.pop();
    after.pop();
  }
  return `${before.join('/')} ${after.join('/')}`;
}

function describe({ exchange, to, caller }: Hop): string {
  const elsewhere = to.startsWith(`${caller.origin}/`) ? '' : new URL(to).origin;
  return `${pathOf(exchange.url)} to ${elsewhere}${pathOf(to)}`;
}

export const redirectChain: Detector = ({ details }) => {
  /** By client and target. */
  const awaited = new Map<string, Hop[]>();
  const followed = new Map<string, Hop[]>();
  return {
    see({ summary, caller, end }) {
      const { id, startedAt, url, method, status = 0 } = summary;
      const hops = awaited.size > 0 ? awaited.get(`${caller.client} ${url}`) : undefined;
      while (hops?.[0] && startedAt - hops[0].end > FOLLOWED_WITHIN_MS) hops.shift();
      const hop = hops?.shift();
      if (hop) ensure(followed, `${hop.caller.index} ${hop.pattern}`, (): Hop[] => []).push(hop);
      if (hops?.length === 0) awaited.delete(`${caller.client} ${url}`);

      // A form's POST is answered with a redirect by design.
      const byDesign = method !== 'GET' && method !== 'HEAD' && status !== 308;
      const exchange = REDIRECTS.has(status) && !byDesign ? details.sent(id) : undefined;
      const to = exchange && targetOf(exchange);
      if (!to) return;
      const next = { exchange, end, to, pattern: patternOf(exchange.url, to, status), caller };
      ensure(awaited, `${caller.client} ${to}`, (): Hop[] => []).push(next);
    },
    *finish() {
      const cases = new Map<Caller, { cost: Cost; example: Hop; times: number }>();
      for (const hops of [...followed.values()].sort((a, b) => b.length - a.length)) {
        const [example] = hops;
        if (!example || hops.length < MIN_TIMES) break;
        const { cost } = ensure(cases, example.caller, () => ({ cost: new Cost(), example, times: hops.length }));
        for (const { exchange } of hops) cost.addWhole(exchange);
      }
      for (const [caller, { cost, example, times }] of cases) {
        const share = times === cost.count ? 'all' : formatCount(times);
        yield {
          caller,
          cost,
          summary: `${formatCount(cost.count, 'redirect')} were followed and took ${formatDuration(cost.ms)}, summed, ${share} like the one from ${describe(example)}.`,
          costOf: 'in the redirects',
          fix: {
            text: 'Ask for the final URL in the first place: check the base URL’s scheme, host and trailing slash. Most HTTP libraries do not remember a redirect, even a permanent one.',
          },
        };
      }
    },
  };
};

import { type Exchange, headerValue, readable } from '../../../../src-shared/model/index.ts';
import { formatCount, formatDuration } from '../../../../src-shared/quantities.ts';
import { ensure, type Talker } from '../rows.ts';
import { Tally } from '../tally.ts';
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
  talker: Talker;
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

function describe({ exchange, to, talker }: Hop): string {
  const elsewhere = to.startsWith(`${talker.origin}/`) ? '' : new URL(to).origin;
  return `${pathOf(exchange.url)} to ${elsewhere}${pathOf(to)}`;
}

export const redirectChain: Detector = ({ evidence }) => {
  /** By client and target. */
  const awaited = new Map<string, Hop[]>();
  const followed = new Map<string, Hop[]>();
  return {
    see({ summary, talker, end }) {
      const { id, startedAt, url, method, status = 0 } = summary;
      const hops = awaited.size > 0 ? awaited.get(`${talker.client} ${url}`) : undefined;
      while (hops?.[0] && startedAt - hops[0].end > FOLLOWED_WITHIN_MS) hops.shift();
      const hop = hops?.shift();
      if (hop) ensure(followed, `${hop.talker.index} ${hop.pattern}`, (): Hop[] => []).push(hop);
      if (hops?.length === 0) awaited.delete(`${talker.client} ${url}`);

      // A form's POST is answered with a redirect by design.
      const byDesign = method !== 'GET' && method !== 'HEAD' && status !== 308;
      const exchange = REDIRECTS.has(status) && !byDesign ? evidence.sent(id) : undefined;
      const to = exchange && targetOf(exchange);
      if (!to) return;
      const next = { exchange, end, to, pattern: patternOf(exchange.url, to, status), talker };
      ensure(awaited, `${talker.client} ${to}`, (): Hop[] => []).push(next);
    },
    *finish() {
      const cases = new Map<Talker, { tally: Tally; example: Hop; times: number }>();
      for (const hops of [...followed.values()].sort((a, b) => b.length - a.length)) {
        const [example] = hops;
        if (!example || hops.length < MIN_TIMES) break;
        const { tally } = ensure(cases, example.talker, () => ({ tally: new Tally(), example, times: hops.length }));
        for (const { exchange } of hops) tally.addWhole(exchange);
      }
      for (const [talker, { tally, example, times }] of cases) {
        const share = times === tally.count ? 'all' : formatCount(times);
        yield {
          talker,
          tally,
          summary: `${formatCount(tally.count, 'redirect')} were followed and took ${formatDuration(tally.ms)}, ${share} like the one from ${describe(example)}.`,
          costOf: 'in the redirects',
          fix: {
            text: 'Ask for the final URL in the first place: check the base URL’s scheme, host and trailing slash. Most HTTP libraries do not remember a redirect, even a permanent one.',
          },
        };
      }
    },
  };
};

import { type Exchange, headerTokens, headerValue, headerValues } from '../../../../src-shared/model/index.ts';
import { formatBytes, formatCount } from '../../../../src-shared/quantities.ts';
import { Cost } from '../cost.ts';
import { MAX_SUSPECTS } from '../detail-reader.ts';
import { type Caller, endOf, ensure } from '../rows.ts';
import { type Advice, fixFor } from './advice.ts';
import { commonest, countWere, type Detector, increment, pathOf } from './detector.ts';

const MIN_BYTES = 10 * 1024;

const KEEP_A_CACHE: Advice = {
  dart: {
    text: 'dart:io has no HTTP cache. Use cached_network_image for pictures and dio_cache_interceptor for API calls, or send If-None-Match yourself.',
  },
  okhttp: {
    text: 'OkHttp has no cache until it is given one.',
    code: 'OkHttpClient.Builder().cache(Cache(File(cacheDir, "http"), 50L * 1024 * 1024)).build()',
  },
  urlsession: { text: 'Give the session a larger URLCache, and leave requestCachePolicy at .useProtocolCachePolicy.' },
  curl: { text: 'Use --etag-save and --etag-compare, or --time-cond.' },
  other: { text: 'Keep the body with its ETag or Last-Modified, and send If-None-Match or If-Modified-Since.' },
};

const GIVE_A_VALIDATOR = {
  text: 'Have the server send an ETag, or Cache-Control with a max-age, and give the client a cache that honours them.',
};

/** A million URLs fit in memory as small numbers. Two that collide are told apart by their heads. */
function hashOf(url: string, seed: number): number {
  let hash = seed;
  for (let at = 0; at < url.length; at++) hash = Math.imul(hash ^ url.charCodeAt(at), 16777619);
  return hash >> 1;
}

/** Whether either end asked for a fresh copy on purpose, or the client did send a validator. */
function isExcused({ request, response }: Exchange): boolean {
  if (headerValue(request.headers, 'if-none-match') || headerValue(request.headers, 'if-modified-since')) return true;
  if (headerTokens(request.headers, 'cache-control').some((token) => token.startsWith('no-'))) return true;
  return headerTokens(response?.headers ?? [], 'cache-control').includes('no-store');
}

function isCacheable({ response, startedAt }: Exchange): boolean {
  const headers = response?.headers ?? [];
  if (headerValue(headers, 'etag') || headerValue(headers, 'last-modified')) return true;
  const maxAge = headerTokens(headers, 'cache-control').find((token) => token.startsWith('max-age='));
  if (maxAge) return /=[1-9]/.test(maxAge);
  return Date.parse(headerValue(headers, 'expires') ?? '') > startedAt;
}

/** What tells one user from another, and whatever else the server says that a cache must tell apart. */
function askerOf({ request, response }: Exchange): string[][] {
  const names = ['user-agent', 'authorization', 'cookie', ...headerTokens(response?.headers ?? [], 'vary')];
  return names.map((name) => headerValues(request.headers, name));
}

export const notCached: Detector = ({ details }) => {
  const firsts = new Map<number, number>();
  const suspects = new Map<number, { caller: Caller; ids: number[] }>();
  let count = 0;
  return {
    see({ summary: { id, url, size, method, status, state }, caller }) {
      if (size < MIN_BYTES || method !== 'GET' || status !== 200 || state !== 'done' || count > MAX_SUSPECTS) return;
      const first = ensure(firsts, hashOf(url, caller.index), () => id);
      if (first === id) return;
      const found = ensure(suspects, first, () => ({ caller, ids: [first] }));
      if (found.caller === caller) found.ids.push(id);
      count++;
    },
    *finish() {
      const cases = new Map<Caller, { cost: Cost; paths: Map<string, number>; cacheable: number }>();
      for (const { caller, ids } of suspects.values()) {
        const downloaded = new Map<string, { id: number; end: number }>();
        for (const id of ids) {
          const exchange = details.sent(id);
          const digest = exchange && details.digest(exchange, 'response');
          if (!digest) continue;
          const { url, client, startedAt } = exchange;
          const key = JSON.stringify([digest, url, client, askerOf(exchange)]);
          const first = ensure(downloaded, key, () => ({ id, end: endOf(exchange) }));
          // While the first is in flight there is nothing to keep yet.
          if (startedAt <= first.end || isExcused(exchange)) continue;
          const found = ensure(cases, caller, () => ({ cost: new Cost(), paths: new Map(), cacheable: 0 }));
          found.cost.addWhole(exchange, exchange.bodies.response?.size);
          found.cost.ids.push(first.id);
          found.cacheable += Number(isCacheable(exchange));
          increment(found.paths, pathOf(url));
        }
      }
      for (const [caller, { cost, paths, cacheable }] of cases) {
        const [path, times = 0] = commonest(paths) ?? [];
        const clientAtFault = cacheable * 2 >= cost.count;
        const cause = clientAtFault
          ? 'The server allows caching, but the client sent no validator.'
          : 'The server gives no ETag, Last-Modified or max-age.';
        const where = paths.size === 1 ? path : `${formatCount(times)} of them ${path}`;
        yield {
          caller,
          cost,
          summary: `${countWere(cost.count, 'download')} of a body that the client had already received, ${formatBytes(cost.bytes)} in all: ${where}. ${cause}`,
          costOf: 'in the repeats',
          fix: clientAtFault ? fixFor(KEEP_A_CACHE, caller.userAgent) : GIVE_A_VALIDATOR,
        };
      }
    },
  };
};

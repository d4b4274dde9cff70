import { type Exchange, headerValue } from '../../../../src-shared/model/index.ts';
import { formatCount, formatDuration } from '../../../../src-shared/quantities.ts';
import { Cost, median } from '../cost.ts';
import { type DetailReader, MAX_SUSPECTS } from '../detail-reader.ts';
import { type Caller, ensure } from '../rows.ts';
import { type Advice, fixFor } from './advice.ts';
import { commonest, countWere, type Detector, increment, pathOf } from './detector.ts';

/** From start to start. Anything slower may be polling. */
const MOMENTS_MS = 750;
/** Quicker polling shows by its timer: this many requests, with pauses that are this long and nearly equal. */
const MIN_POLLS = 4;
const MIN_POLL_PAUSE_MS = 180;
const POLL_JITTER = 0.25;
const SWEEP_EVERY = 4096;
/** Bursts followed at once for one URL. */
const MAX_OPEN = 100;
/** Headers that differ on every request and do not change its meaning. */
const TRACING =
  /^(date|baggage|b3|newrelic|trace(parent|state)|sentry-trace|x-(b3|datadog)-.*|.*(request|correlation|trace)-?id)$/i;
const TOKEN_PATH = /\/(token|refresh|refresh[-_]?token|token[-_]?refresh)s?\/?$/i;

const SHARE_THE_ANSWER: Advice = {
  dart: {
    text: 'Keep the Future of a request in flight and give it to later callers. A request made in build() is sent again at every rebuild: make it in initState() or in a provider.',
  },
  okhttp: {
    text: 'Keep the Deferred of a request in flight and give it to later callers, or share the flow with shareIn().',
  },
  urlsession: { text: 'Keep the Task of a request in flight in an actor, and let later callers await its value.' },
  other: { text: 'Let later callers wait for the request in flight, and keep its answer for a moment.' },
};

const REFRESH_ONCE: Advice = {
  dart: {
    text: 'Refresh once and let the other callers await the same Future. With Dio, use a QueuedInterceptor.',
    code: 'Future<Token>? _refreshing;\n\nFuture<Token> refresh() =>\n    _refreshing ??= _refresh().whenComplete(() => _refreshing = null);',
  },
  okhttp: { text: 'Refresh under a lock in your Authenticator, and first check whether another call already has.' },
  urlsession: { text: 'Keep the refresh Task in an actor, and let every caller await that one.' },
  other: { text: 'Refresh once, and let the other callers wait for that answer.' },
};

interface Sighting {
  id: number;
  begin: number;
  end: number;
  /** How many requests that could have changed its answer came before it. */
  era: number;
}

/** Requests of one method, URL and length, each close on the one before. */
interface Burst {
  caller: Caller;
  method: string;
  requestSize: number;
  activity: Sighting[];
  until: number;
}

const reads = (method: string): boolean => method === 'GET' || method === 'HEAD';

/** Equal for the same request, and absent where the capture does not hold enough to tell. */
function fingerprint(exchange: Exchange, details: DetailReader): string | undefined {
  const { method, headers } = exchange.request;
  const bodyUnknown = !reads(method) && !exchange.bodies.request && headerValue(headers, 'content-length') !== '0';
  if (exchange.source === 'import' && (bodyUnknown || headers.length === 0)) return undefined;
  const digest = details.digest(exchange, 'request');
  return digest && `${digest} ${JSON.stringify(headers.filter(([name]) => !TRACING.test(name)))}`;
}

function refreshesToken(exchange: Exchange, details: DetailReader): boolean {
  if (reads(exchange.request.method)) return false;
  return TOKEN_PATH.test(pathOf(exchange.url)) || /refresh_?token/i.test(`${details.start(exchange, 'request', 4096)}`);
}

/** The beat is kept from end to start by a loop that sleeps, and from start to start by an interval timer. */
function isPolling(activity: readonly Sighting[]): boolean {
  if (activity.length < MIN_POLLS) return false;
  const since = (edge: 'begin' | 'end'): number[] =>
    activity.slice(1).map(({ begin }, index) => begin - (activity[index]?.[edge] ?? begin));
  const steady = (gaps: number[]): boolean => {
    const usual = median(gaps) ?? 0;
    return gaps.filter((gap) => Math.abs(gap - usual) <= usual * POLL_JITTER).length * 3 >= gaps.length * 2;
  };
  const pauses = since('end');
  return (median(pauses) ?? 0) >= MIN_POLL_PAUSE_MS && (steady(pauses) || steady(since('begin')));
}

/** The requests that repeat an earlier one to no purpose. */
function* repeats({ activity }: Burst, details: DetailReader): Generator<[repeat: Exchange, original: number]> {
  const latest = new Map<string, Sighting & { exchange: Exchange; answer?: string }>();
  const polling = isPolling(activity);
  for (const sighting of activity) {
    const exchange = details.sent(sighting.id);
    const print = exchange && fingerprint(exchange, details);
    if (!print) continue;
    const earlier = latest.get(print);
    const answer = details.digest(exchange, 'response');
    latest.set(print, { ...sighting, exchange, answer });
    if (!earlier || (earlier.era !== sighting.era && !refreshesToken(exchange, details))) continue;
    // An importer gives an entry with no date that of the one before.
    if (exchange.source === 'import' && exchange.startedAt === earlier.exchange.startedAt) continue;
    // After an error or a challenge it is a retry, and with a new answer it was worth asking. A 202 says to ask again.
    const status = earlier.exchange.response?.status ?? 0;
    const soon = sighting.begin - earlier.begin <= MOMENTS_MS && status >= 200 && status < 300;
    const nothingNew = answer && answer === earlier.answer && !polling && status !== 202;
    const inVain = soon && (nothingNew || refreshesToken(exchange, details));
    if (inVain || sighting.begin < earlier.end) yield [exchange, earlier.id];
  }
}

function stillOpen(recent: Map<string, Burst[]>, at: number): Map<string, Burst[]> {
  const kept = new Map<string, Burst[]>();
  recent.forEach((bursts, url) => {
    if (bursts.some(({ until }) => until >= at)) kept.set(url, bursts);
  });
  return kept;
}

export const duplicateRequest: Detector = ({ details }) => {
  /** By URL. */
  let recent = new Map<string, Burst[]>();
  const bursts: Burst[] = [];
  const writes = new Map<Caller, { all: number; kinds: number; key: string }>();
  let seen = 0;
  let suspects = 0;
  return {
    see({ summary, caller, end }) {
      const { id, startedAt: begin, method, requestSize, url, state, type } = summary;
      if (method === 'OPTIONS' || type === 'sse' || suspects > MAX_SUSPECTS) return;
      const write = ensure(writes, caller, () => ({ all: 0, kinds: 0, key: '' }));
      if (!reads(method)) {
        const key = `${method} ${requestSize} ${url}`;
        write.all++;
        // A write's own repeats do not excuse each other.
        if (write.key !== key) write.kinds++;
        write.key = key;
      }
      if (state !== 'done' || end === Infinity) return;
      if (++seen % SWEEP_EVERY === 0) recent = stillOpen(recent, begin);
      const sighting = { id, begin, end, era: reads(method) ? write.all : write.kinds };
      const until = Math.max(end, begin + MOMENTS_MS);
      const open = recent.get(url)?.filter((one) => one.until >= begin);
      const burst = open?.find(
        (one) => one.caller === caller && one.method === method && one.requestSize === requestSize,
      );
      if (!burst) {
        const begun = { caller, method, requestSize, activity: [sighting], until };
        recent.set(url, open ? [...open.slice(-MAX_OPEN), begun] : [begun]);
      } else if (++suspects <= MAX_SUSPECTS) {
        if (burst.activity.push(sighting) === 2) bursts.push(burst);
        burst.until = Math.max(burst.until, until);
      }
    },
    *finish() {
      type Case = { caller: Caller; tokens: boolean; cost: Cost; paths: Map<string, number> };
      const cases = new Map<string, Case>();
      for (const burst of bursts) {
        const { caller } = burst;
        for (const [exchange, original] of repeats(burst, details)) {
          const tokens = refreshesToken(exchange, details);
          const blank = (): Case => ({ caller, tokens, cost: new Cost(), paths: new Map() });
          const { cost, paths } = ensure(cases, `${caller.index} ${tokens}`, blank);
          cost.addWhole(exchange, exchange.bodies.response?.size);
          cost.ids.push(original);
          increment(paths, `${exchange.request.method} ${pathOf(exchange.url)}`);
        }
      }
      for (const { caller, tokens, cost, paths } of cases.values()) {
        const [path, count = 0] = commonest(paths) ?? [];
        const what = tokens
          ? `${countWere(cost.count, 'token refresh', 'token refreshes')} sent while the same refresh was in flight or had just ended`
          : `${formatCount(cost.count, 'request')} repeated one that was in flight or had just been answered`;
        const where = paths.size === 1 ? path : `${formatCount(count)} of them ${path}`;
        yield {
          caller,
          cost,
          summary: `${what}, and took ${formatDuration(cost.ms)}, summed: ${where}.`,
          costOf: 'in the repeats',
          fix: fixFor(tokens ? REFRESH_ONCE : SHARE_THE_ANSWER, caller.userAgent),
        };
      }
    },
  };
};

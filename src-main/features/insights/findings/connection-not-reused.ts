import { formatCount, formatDuration } from '../../../../src-shared/quantities.ts';
import type { ConnectionFacts } from '../connection-facts.ts';
import { Cost } from '../cost.ts';
import { type Caller, ensure, setupTime } from '../rows.ts';
import { familyOf, fixFor } from './advice.ts';
import { KEEP_ALIVE, SHARE_A_CLIENT } from './connection-advice.ts';
import { type Context, commonest, type Detection, type Detector, increment } from './detector.ts';
import { type ConnectionUse, type Redial, redials } from './redials.ts';

/** Fewer than this many, or than this share of the requests, is a server's limit or a pool's churn. */
const MIN_AVOIDABLE = 3;
const MIN_SHARE = 0.1;
/** A close this soon after the last response was caused by it, and not by an idle timer. */
const PROMPT_MS = 1000;
/** Dart's idle timer is 15 s. A tunnel that lasted this long was kept by a shared client. */
const DART_KEPT_MS = 10_000;

interface Usage {
  requests: number;
  dials: number;
  connections: Map<number, ConnectionUse>;
}

/** What had become of the earlier connection. `open` was neither closed nor used, and `unknown` is another tool's. */
type ClosedBy = 'client' | 'origin' | 'open' | 'unknown';

const CAUSES: Record<ClosedBy, string> = {
  client: 'The client closed them after use.',
  origin: 'The server closed them after use.',
  open: 'The client left them open and never used them again.',
  unknown: 'The file does not say which side closed them.',
};

interface ClassifiedRedial extends Redial {
  closedBy: ClosedBy;
  /** How long the earlier connection lasted after its last exchange. Infinite if it was never seen to close. */
  keptMs: number;
  client: ConnectionFacts;
}

function classify(
  { earlier, dial }: Redial,
  facts: Map<number, ConnectionFacts>,
  imported: boolean,
): ClassifiedRedial[] {
  const origin = facts.get(earlier.connection) ?? {};
  const client = facts.get(earlier.clientConnection ?? 0) ?? {};
  const closedAt = Math.min(origin.closedAt ?? Infinity, client.closedAt ?? Infinity);
  const keptMs = closedAt - earlier.lastEnd;
  const as = (closedBy: ClosedBy): ClassifiedRedial[] => [{ earlier, dial, closedBy, keptMs, client }];
  if (imported) return as('unknown');
  // A close takes a moment to be seen, so the next exchange may have begun by then.
  if (closedAt > dial.end || (keptMs > PROMPT_MS && closedAt > dial.begin)) return as('open');
  const by = origin.closedBy ?? client.closedBy;
  return keptMs <= PROMPT_MS && (by === 'client' || by === 'origin') ? as(by) : [];
}

/**
 * Through a proxy, Dart opens a tunnel for each request even with a shared client, and leaves it idle. Under another
 * name it still shows by offering no ALPN.
 */
function mayBeDartsTunnel({ origin, userAgent }: Caller, { client }: ClassifiedRedial): boolean {
  if (!origin.startsWith('https:')) return false;
  const family = familyOf(userAgent);
  if (family === 'dart' || familyOf(client.userAgent ?? '') === 'dart') return true;
  return family === 'other' && client.alpnOffered?.length === 0;
}

function dartRemark({ host }: Caller, tunnels: readonly ClassifiedRedial[]): string {
  const opened = `${formatCount(tunnels.length, 'connection')} to ${host} ${tunnels.length === 1 ? 'was' : 'were'}`;
  const quirk = 'Through any proxy Dart opens a tunnel per request, even with a shared client';
  if (tunnels.every(({ closedBy, keptMs }) => closedBy === 'open' && keptMs >= DART_KEPT_MS && keptMs < Infinity))
    return `${opened} opened beside an idle one. ${quirk}, which keeps them open as this one did. That is no fault.`;
  return `${opened} opened after an earlier one fell idle, and it is not certain that the app is at fault. ${quirk}; a shared client keeps each for 15 s, and this capture does not show them closed at once.`;
}

function detect(caller: Caller, usage: Usage, imported: boolean, context: Context): Detection | undefined {
  const { requests, dials } = usage;
  const pairs = redials([...usage.connections.values()]);
  const enough = (count: number): boolean => count >= Math.max(MIN_AVOIDABLE, requests * MIN_SHARE);
  if (!enough(pairs.length)) return undefined;
  const ids = imported ? [] : pairs.flatMap(({ earlier }) => [earlier.connection, earlier.clientConnection ?? 0]);
  const facts = context.connections(ids);
  const classified = pairs.flatMap((pair) => classify(pair, facts, imported));
  const closed = classified.filter(({ closedBy }) => closedBy === 'client' || closedBy === 'origin');
  const unclosed = classified.filter(({ closedBy }) => closedBy === 'open' || closedBy === 'unknown');
  const tunnels = unclosed.filter((pair) => mayBeDartsTunnel(caller, pair));
  // A pool that races or keeps partitions leaves connections idle too, and a file's ids may be guesses. So each request
  // that did reuse a connection clears one suspect, and the rest must be most of the connections.
  const doubtful = unclosed.filter((pair) => !mayBeDartsTunnel(caller, pair)).slice(requests - dials);
  const avoidable = doubtful.length + closed.length >= dials / 2 ? [...closed, ...doubtful] : closed;
  if (!enough(avoidable.length)) {
    if (enough(tunnels.length)) context.remark(dartRemark(caller, tunnels));
    return undefined;
  }

  const cost = new Cost();
  const closers = new Map<ClosedBy, number>();
  for (const { dial, closedBy } of avoidable) {
    cost.add(dial.id, dial.begin, dial.setupMs);
    increment(closers, closedBy);
  }
  const [closedBy = 'unknown', count = 0] = commonest(closers) ?? [];
  const cause =
    count === cost.count ? CAUSES[closedBy] : CAUSES[closedBy].replace('them', `${formatCount(count)} of them`);
  const named = familyOf(caller.userAgent) === 'other' ? avoidable[0]?.client.userAgent : undefined;
  return {
    caller,
    cost,
    summary: `${formatCount(requests, 'request')} opened ${formatCount(dials, 'connection')}, and spent ${formatDuration(cost.ms)}, summed, setting up ${formatCount(cost.count)} that an earlier connection could have spared. ${cause.replace('them', 'the earlier ones')}`,
    costOf: 'of DNS, connect and TLS',
    fix: closedBy === 'origin' ? KEEP_ALIVE : fixFor(SHARE_A_CLIENT, named ?? caller.userAgent),
  };
}

export const connectionNotReused: Detector = (context) => {
  const usages = new Map<Caller, Usage>();
  const imported = new Set<Caller>();
  return {
    see({ summary, caller, begin, end }) {
      const { id, originConnectionId, clientConnectionId, timings, state, status } = summary;
      const usage = ensure(usages, caller, () => ({ requests: 0, dials: 0, connections: new Map() }));
      if (summary.source === 'import') imported.add(caller);
      // A dial that failed opened nothing.
      if (status === undefined && state === 'failed' && !timings.send) return;
      usage.requests++;
      if (originConnectionId === undefined) return;
      const use = ensure<number, ConnectionUse>(usage.connections, originConnectionId, (connection) => ({
        connection,
        clientConnection: clientConnectionId,
        dial: undefined,
        lastEnd: end,
      }));
      use.lastEnd = state === 'done' && status !== 101 ? Math.max(use.lastEnd, end) : Infinity;
      if (summary.reused !== false || !timings.connect) return;
      // A file that does not time the wait for a response has not measured its phases: its `connect` is a placeholder.
      if (summary.source === 'import' && !timings.wait) return;
      usage.dials++;
      use.dial = { id, begin, end, setupMs: setupTime(timings) };
    },
    finish: () => [...usages].flatMap(([caller, usage]) => detect(caller, usage, imported.has(caller), context) ?? []),
  };
};

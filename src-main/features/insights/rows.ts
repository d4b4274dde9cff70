import { SETUP_PHASES, type Timings, timeBeforeStart } from '../../../src-shared/model/index.ts';
import type { CaptureReader, Criteria, Summary } from '../../capture/store/capture-reader.ts';
import { detached } from '../../capture/store/query/columns.ts';
import { ruleTimeOf } from './rule-time.ts';

/** One program on one device, talking to one origin. */
export interface Caller {
  readonly index: number;
  readonly client: string;
  readonly userAgent: string;
  /** As `https://api.test:8443`. */
  readonly origin: string;
  readonly host: string;
}

/** An HTTP exchange's summary, with who sent it and when it ran. */
export interface Row {
  summary: Summary;
  caller: Caller;
  /** Epoch milliseconds: when the request came or, if that was earlier, when its connection was dialled. */
  begin: number;
  /** Infinite when the exchange has not ended, or the file does not say. */
  end: number;
  /** The part of its duration that Tapline's rules account for, and not the network or the server. */
  ruleMs: number;
}

/** A capture file, and which of its exchanges to read. */
export interface Scope {
  path: string;
  criteria: Criteria;
}

/** Other tools' files list exchanges roughly in order of time, so that order is restored this many at a time. */
const SORTED_AT_ONCE = 2048;

export function setupTime(timings: Timings): number {
  let total = 0;
  for (const phase of SETUP_PHASES) total += timings[phase]?.[1] ?? 0;
  return total;
}

/** When an exchange ended, in epoch milliseconds. Its duration includes any set-up before `startedAt`. */
export function endOf({ startedAt, duration, timings }: Pick<Summary, 'startedAt' | 'duration' | 'timings'>): number {
  return duration === undefined ? Infinity : startedAt + duration - timeBeforeStart(timings);
}

/** Empty for a URL that names no origin, such as `data:`. */
function originOf(url: string): string {
  if (!url.startsWith('http')) return '';
  const end = url.indexOf('/', 'https://'.length);
  return end < 0 ? url : url.slice(0, end);
}

class Callers {
  readonly #byOrigin = new Map<string, Map<string, Map<string, Caller>>>();
  #count = 0;

  of(origin: string, { client, userAgent = '', host }: Summary): Caller {
    const known = this.#byOrigin.get(origin)?.get(client)?.get(userAgent);
    if (known) return known;
    const caller = {
      index: this.#count++,
      client: detached(client),
      userAgent: detached(userAgent),
      origin: detached(origin),
      host: detached(host),
    };
    const clients = ensure(this.#byOrigin, caller.origin, () => new Map<string, Map<string, Caller>>());
    ensure(clients, caller.client, () => new Map<string, Caller>()).set(caller.userAgent, caller);
    return caller;
  }
}

/** The map's value for a key, made if there is none. */
export function ensure<Key, Value>(map: Map<Key, Value>, key: Key, make: (key: Key) => Value): Value {
  let value = map.get(key);
  if (value === undefined) {
    value = make(key);
    map.set(key, value);
  }
  return value;
}

/** Visits the HTTP exchanges that meet the criteria, in order of time. `checkCancelled` may throw to stop. */
export function scan(
  reader: CaptureReader,
  criteria: Criteria,
  checkCancelled: () => void,
  visit: (row: Row) => void,
): void {
  const callers = new Callers();
  const rows: Row[] = [];
  const drain = (): void => {
    checkCancelled();
    for (const row of rows.sort((a, b) => a.begin - b.begin)) visit(row);
    rows.length = 0;
  };
  for (const summary of reader.summaries(criteria)) {
    const origin = summary.kind === 'http' && originOf(summary.url);
    if (!origin) continue;
    const { startedAt, timings } = summary;
    const begin = startedAt + Math.min(0, (timings.dns ?? timings.connect)?.[0] ?? 0);
    const end = endOf(summary);
    if (
      rows.push({ summary, caller: callers.of(origin, summary), begin, end, ruleMs: ruleTimeOf(reader, summary) }) ===
      SORTED_AT_ONCE
    )
      drain();
  }
  drain();
}

import {
  CHANGE_KINDS,
  type ChangeKind,
  type Comparison,
  type EndpointChange,
  type EndpointFigures,
} from '../../../src-shared/api/insights.ts';
import { withReader } from '../../capture/store/capture-reader.ts';
import { detached } from '../../capture/store/query/columns.ts';
import { median } from './cost.ts';
import { type Row, type Scope, scan } from './rows.ts';

const MAX_CHANGES = 500;
const MAX_IDS = 1000;
/** A median must grow by the factor and by the amount, or it is noise. */
const SLOWER = { factor: 1.5, amount: 50 };
const LARGER = { factor: 1.25, amount: 1024 };

/** A path segment, less any extension, that is a number, a UUID or a long run of hex. */
const IDENTIFIER = /\/(\d+|[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|[\da-f]{16,})(?=\/|$|\.[a-z]\w*$)/gi;

function endpointOf({ summary: { method, url, operation }, caller }: Row): string {
  const query = url.indexOf('?');
  const path = url.slice(caller.origin.length, query < 0 ? undefined : query).replace(IDENTIFIER, '/{id}');
  return `${method} ${caller.host}${path}${operation ? ` (${operation})` : ''}`;
}

class Samples {
  count = 0;
  readonly statuses = new Set<string>();
  readonly durations: number[] = [];
  readonly sizes: number[] = [];
  readonly ids: number[] = [];
}

function endpointsIn({ path, criteria }: Scope, checkCancelled: () => void): Map<string, EndpointFigures> {
  const endpoints = new Map<string, Samples>();
  withReader(path, (reader) =>
    scan(reader, criteria, checkCancelled, (row) => {
      const { id, state, status, duration, size } = row.summary;
      const endpoint = endpointOf(row);
      const samples = endpoints.get(endpoint) ?? new Samples();
      if (samples.count++ === 0) endpoints.set(detached(endpoint), samples);
      if (samples.ids.length < MAX_IDS) samples.ids.push(id);
      if (state === 'failed') samples.statuses.add('failed');
      if (state !== 'done' || status === undefined) return;
      samples.statuses.add(String(status));
      if (duration !== undefined && !row.summary.mocked) samples.durations.push(duration - row.ruleMs);
      // A 304 has no body to compare.
      if (status !== 304) samples.sizes.push(size);
    }),
  );
  return new Map(
    [...endpoints].map(([endpoint, { count, statuses, durations, sizes, ids }]) => [
      endpoint,
      { count, statuses: [...statuses].sort(), duration: median(durations), size: median(sizes), exchanges: ids },
    ]),
  );
}

const grew = (before: number | undefined, after: number | undefined, { factor, amount }: typeof SLOWER): boolean =>
  before !== undefined && after !== undefined && after >= before * factor && after - before >= amount;

function kindsOf(before: EndpointFigures | undefined, after: EndpointFigures | undefined): ChangeKind[] {
  if (!before || !after) return [before ? 'gone' : 'added'];
  const kinds: ChangeKind[] = [];
  const ended = before.statuses.length > 0 && after.statuses.length > 0;
  if (ended && before.statuses.join() !== after.statuses.join()) kinds.push('status');
  if (grew(before.duration, after.duration, SLOWER)) kinds.push('slower');
  if (grew(before.size, after.size, LARGER)) kinds.push('larger');
  return kinds;
}

/** What changed between two captures, endpoint by endpoint. It blocks; `checkCancelled` may throw to stop it. */
export function compare(scopes: { before: Scope; after: Scope }, checkCancelled: () => void): Comparison {
  const [earlier, later] = [endpointsIn(scopes.before, checkCancelled), endpointsIn(scopes.after, checkCancelled)];
  const all = [...new Set([...earlier.keys(), ...later.keys()])].sort().map((endpoint): EndpointChange => {
    const [before, after] = [earlier.get(endpoint), later.get(endpoint)];
    return { endpoint, kinds: kindsOf(before, after), before, after };
  });
  const changes = CHANGE_KINDS.flatMap((kind) => all.filter(({ kinds }) => kinds[0] === kind));
  return {
    changes: changes.slice(0, MAX_CHANGES),
    unchanged: all.length - changes.length,
    omitted: Math.max(0, changes.length - MAX_CHANGES),
  };
}

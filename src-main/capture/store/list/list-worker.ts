import type { RowWindow } from '../../../../src-shared/api/traffic.ts';
import { BODY_PARTS, type BodyPart, type Connection, type Exchange } from '../../../../src-shared/model/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { type Job, serve } from '../../../base/workers/serve.ts';
import { readRows } from '../query/rows.ts';
import { CaptureIndex, type ViewSpec } from './capture-index.ts';
import type { ColumnCache } from './column-cache.ts';
import { cachesOf, type Listing } from './listing.ts';
import { paths } from './paths.ts';
import { search, select } from './scans.ts';
import { TimeSlice } from './time-slice.ts';

export interface ExchangeWithConnections {
  exchange: Exchange;
  clientConnection?: Connection;
  originConnection?: Connection;
}

export interface WholeExchange extends ExchangeWithConnections {
  /** As stored, so still in their content encoding unless `BodyInfo.decoded`. */
  bodies: Partial<Record<BodyPart, Uint8Array>>;
}

interface ViewRequest {
  path: string;
  view: ViewSpec;
  /** Whether it reads heads or bodies. */
  deep: boolean;
}

const indexes = new Map<string, CaptureIndex>();
/** Counts releases by path, so that a request under way does not open a released file again. */
const releases = new Map<string, number>();

function indexOf(path: string): CaptureIndex {
  const index = indexes.get(path) ?? new CaptureIndex(path);
  indexes.set(path, index);
  return index;
}

function forget(path: string): void {
  indexes.get(path)?.close();
  indexes.delete(path);
}

/** Brings some caches up to date and answers from them. It starts over if the index is dropped meanwhile. */
async function upToDate<T>(
  path: string,
  job: Job,
  filter: string | undefined,
  plan: (index: CaptureIndex) => [caches: ColumnCache[], answer: () => T],
): Promise<T> {
  const released = releases.get(path);
  const slice = new TimeSlice(filter);
  try {
    while (releases.get(path) === released) {
      const index = indexOf(path);
      const [caches, answer] = plan(index);
      index.slotTable.extend();
      const { count } = index.slotTable;
      while (!index.closed) {
        job.throwIfCancelled();
        if (caches.every((cache) => cache.step(count))) return answer();
        if (slice.due) await slice.yield();
      }
    }
    throw new UserError('The capture was closed.', 'cancelled');
  } finally {
    slice.end();
  }
}

function listed<T>(
  { path, view, deep }: ViewRequest,
  job: Job,
  answer: (listing: Listing, index: CaptureIndex) => T,
): Promise<T> {
  return upToDate(path, job, deep ? view.filter : undefined, (index) => {
    const listing = index.listing(view);
    const refreshed = (): T => {
      listing.refresh();
      return answer(listing, index);
    };
    return [cachesOf(listing.parts), refreshed];
  });
}

const idsOf = ({ slots }: Listing, { slotTable }: CaptureIndex, from: number, to: number): number[] =>
  Array.from(slots.subarray(from, to), (slot) => slotTable.idAt(slot));

function exchange({ path, id }: { path: string; id: number }): ExchangeWithConnections | undefined {
  const { reader } = indexOf(path);
  const found = reader.exchange(id);
  if (!found) return undefined;
  const clientConnection = reader.connection(found.clientConnectionId);
  return { exchange: found, clientConnection, originConnection: reader.connection(found.originConnectionId) };
}

const functions = {
  rows: (request: ViewRequest & { offset: number | 'end'; limit: number; headers: string[] }, job: Job) =>
    listed(request, job, (listing, index): RowWindow => {
      const { shown, span } = listing;
      const offset = request.offset === 'end' ? Math.max(0, shown.count - request.limit) : request.offset;
      const rows = readRows(
        index.reader.source,
        idsOf(listing, index, offset, offset + request.limit),
        request.headers,
      );
      return { offset, rows, shown, total: { ...index.stats.total }, span };
    }),
  ids: (request: ViewRequest & { from: number; to: number }, job: Job) =>
    listed(request, job, (listing, index) => idsOf(listing, index, request.from, request.to)),
  locate: (request: ViewRequest & { id: number }, job: Job) =>
    listed(request, job, ({ slots }, { slotTable }) => slots.indexOf(slotTable.slotOf(request.id))),
  overview: (request: ViewRequest & { slices: number }, job: Job) =>
    listed(request, job, (listing) => listing.overview(request.slices)),
  sources: ({ path, byApp }: { path: string; byApp: boolean }, job: Job) =>
    upToDate(path, job, undefined, ({ sources }) => [[sources], () => sources.counts(byApp)]),
  exchange,
  whole(request: { path: string; id: number }): WholeExchange | undefined {
    const found = exchange(request);
    if (!found) return undefined;
    const bodies: WholeExchange['bodies'] = {};
    for (const part of BODY_PARTS) {
      const info = found.exchange.bodies[part];
      if (info) bodies[part] = indexOf(request.path).reader.wholeBody(request.id, part, info.stored);
    }
    return { ...found, bodies };
  },
  paths,
  select,
  search,
  /** Without `ids`, anything may have changed. */
  changed({ path, ids }: { path: string; ids?: number[] }): void {
    if (!ids || indexes.get(path)?.invalidate(ids) === false) forget(path);
  },
  release(path: string): void {
    releases.set(path, (releases.get(path) ?? 0) + 1);
    forget(path);
  },
};

export type ListWorker = typeof functions;
serve(functions, () => {
  for (const index of indexes.values()) index.close();
});

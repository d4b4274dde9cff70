import { z } from 'zod';
import type { ResourceType } from '../filter/resource-type.ts';
import type { Connection, Exchange, Marks, Timings } from '../model/index.ts';
import { MARK_COLORS } from '../model/index.ts';
import { call } from './call.ts';

export type { ResourceType } from '../filter/resource-type.ts';

/** What the list shows of an exchange. */
export interface Row
  extends Marks,
    Pick<
      Exchange,
      'id' | 'kind' | 'source' | 'state' | 'startedAt' | 'duration' | 'url' | 'client' | 'reused' | 'mocked'
    >,
    Pick<Exchange, 'clientConnectionId' | 'originConnectionId' | 'messageCount' | 'repeats' | 'app' | 'reportedError'> {
  method: string;
  host: string;
  /** Path and query. */
  path: string;
  protocol: string;
  type: ResourceType;
  status?: number;
  failure?: Pick<NonNullable<Exchange['failure']>, 'code' | 'message'>;
  /** Bytes of the response's body. */
  size: number;
  requestSize: number;
  timings: Timings;
  changed: boolean;
  /** A GraphQL operation's name. */
  operation?: string;
  /** The values of the header columns asked for, in their order. */
  headers?: (string | undefined)[];
}

export const SORT_KEYS = [
  'id',
  'status',
  'method',
  'host',
  'path',
  'protocol',
  'type',
  'client',
  'app',
  'size',
  'duration',
  'dns',
  'connect',
  'tls',
  'wait',
  'connection',
  'startedAt',
] as const;

/** `live`, the capture being recorded, or the id of an opened one. */
export const captureId = z.string().default('live');
export const exchangeId = z.number().int().positive();
export const exchangeRef = z.object({ capture: captureId, id: exchangeId });

/** `req.header.NAME` or `res.header.NAME`. */
const headerKey = z.string().regex(/^(req|res)\.header\..+/);

/** Some of a capture's exchanges: those that meet every condition given. */
export const selection = z.object({
  capture: captureId,
  filter: z.string().default(''),
  /** Epoch milliseconds, compared with `startedAt`. */
  range: z.tuple([z.number(), z.number()]).optional(),
  ids: z.array(exchangeId).optional(),
});
export type Selection = z.output<typeof selection>;

/** A selection in an order. The engine keeps its ids up to date, so any window of it is cheap to fetch. */
export const view = selection.extend({
  sort: z
    .object({ key: z.union([z.enum(SORT_KEYS), headerKey]), descending: z.boolean() })
    .default({ key: 'id', descending: false }),
  /** Keeps the exchanges of one origin connection together. */
  groupByConnection: z.boolean().default(false),
});
export type View = z.input<typeof view>;

export interface Totals {
  count: number;
  bytes: number;
}

export interface RowWindow {
  offset: number;
  rows: Row[];
  /** Of the view, and of the whole capture. */
  shown: Totals;
  total: Totals;
  /** From the view's first start to its last end, in epoch milliseconds. */
  span?: [number, number];
}

export interface SourceCount {
  client: string;
  /** Only if `byApp` was asked for, and the process is known. */
  app?: string;
  host: string;
  count: number;
  failed: number;
}

/** The exchanges at or under one path, such as `/v1/users`. */
export interface PathCount {
  path: string;
  count: number;
  failed: number;
  /** Whether any of them has a longer path. */
  hasChildren: boolean;
}

/** The busiest paths one segment below a parent, and how many others there are. */
export interface PathLevel {
  paths: PathCount[];
  more: number;
}

/** Exchanges begun in equal slices of time, for the strip above the list. */
export interface Overview {
  span: [number, number];
  counts: number[];
  failed: number[];
}

export interface SearchHit {
  row: Row;
  where: 'url' | 'req.header' | 'res.header' | 'req.body' | 'res.body' | 'message';
  /** The first match there, with some text on each side. */
  before: string;
  match: string;
  after: string;
}

export const trafficApi = {
  /** A window of a view. An `offset` of `end` gives its last rows. */
  'traffic.rows': call(
    z.object({
      view,
      offset: z.union([z.number().int().min(0), z.literal('end')]),
      limit: z.number().int().min(0).max(1000),
      headers: z.array(headerKey).default([]),
    }),
  ).returns<RowWindow>(),
  /** The ids at positions `from` up to but not including `to`. */
  'traffic.ids': call(z.object({ view, from: z.number().int().min(0), to: z.number().int().min(0) })).returns<
    number[]
  >(),
  /** An exchange's position in a view, or -1. */
  'traffic.locate': call(z.object({ view, id: exchangeId })).returns<number>(),
  'traffic.sources': call(z.object({ capture: captureId, byApp: z.boolean().default(false) })).returns<SourceCount[]>(),
  /** For each branch, the paths just below `parent` among the exchanges that match `filter`. The top's `parent` is empty. */
  'traffic.paths': call(
    z.object({ capture: captureId, branches: z.array(z.object({ filter: z.string(), parent: z.string() })).max(200) }),
  ).returns<PathLevel[]>(),
  'traffic.overview': call(z.object({ selection, slices: z.number().int().min(1).max(1000) })).returns<
    Overview | undefined
  >(),
  'traffic.exchange': call(exchangeRef).returns<
    { exchange: Exchange; clientConnection?: Connection; originConnection?: Connection } | undefined
  >(),
  /** Sets marks. `null` removes one. */
  'traffic.mark': call(
    z.object({
      selection,
      pinned: z.boolean().optional(),
      color: z.enum(MARK_COLORS).nullish(),
      comment: z.string().max(10_000).nullish(),
    }),
  ).returns(),
  'traffic.delete': call(selection).returns<{ count: number; undo: string }>(),
  'traffic.undoDelete': call(z.object({ capture: captureId, undo: z.string() })).returns(),
  /** Reports through `traffic.found` under the caller's `job` name, and resolves when done or cancelled. */
  'traffic.search': call(
    z.object({
      job: z.string(),
      selection,
      text: z.string().min(1),
      regex: z.boolean().default(false),
      matchCase: z.boolean().default(false),
    }),
  ).returns<{ hits: number; stopped?: 'cancelled' | 'limit' }>(),
  'traffic.cancelSearch': call(z.object({ job: z.string() })).returns(),
};

export interface TrafficEvents {
  /** Sent once for each batch that reached the file. `ids` names what changed; without it, anything may have. */
  'traffic.changed': {
    capture: string;
    ids?: number[];
    /** Those of `ids` that have just ended. */
    ended?: number[];
  };
  'traffic.found': { job: string; hits: SearchHit[]; done: number; total: number };
}

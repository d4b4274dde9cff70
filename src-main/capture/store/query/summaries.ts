import type { ResourceType } from '../../../../src-shared/filter/resource-type.ts';
import type { Exchange, FailureCode } from '../../../../src-shared/model/index.ts';
import type { Source } from '../file/open.ts';
import { unpackTimings } from '../file/timings.ts';
import { type Cell, integer, json, readColumns, text, texts } from './columns.ts';
import { WITH_DETAILS } from './exchanges.ts';
import { stateSql } from './key-columns.ts';

/** The fields of an exchange that are stored apart from its heads. Times are rounded to microseconds. */
export interface Summary
  extends Pick<Exchange, 'id' | 'kind' | 'source' | 'state' | 'startedAt' | 'duration' | 'timings' | 'url' | 'client'>,
    Pick<Exchange, 'clientConnectionId' | 'originConnectionId' | 'reused' | 'app' | 'reportedError'> {
  method: string;
  host: string;
  protocol: string;
  type: ResourceType;
  /** The response's media type. */
  mime?: string;
  status?: number;
  /** Bytes of the response's body. */
  size: number;
  requestSize: number;
  error?: FailureCode;
  mocked: boolean;
  changed: boolean;
  operation?: string;
  userAgent?: string;
  /** The response's `Content-Encoding`. */
  encoding?: string;
}

const columnsOf = (source: Source) => ({
  id: integer('id'),
  traits: texts(
    'kind',
    'source',
    stateSql(source),
    'method',
    'protocol',
    'type',
    'mime',
    'encoding',
    'error',
    'status',
    'reused',
    'mocked',
    'changed',
  ),
  parties: texts('client', 'user_agent', 'host', 'operation', 'app', 'reported_error'),
  started: integer('started_us'),
  duration: integer('duration_us'),
  timings: json('timings'),
  url: text('url'),
  clientConnection: integer('client_connection'),
  originConnection: integer('origin_connection'),
  size: integer('size'),
  requestSize: integer('request_size'),
});
type Columns = ReturnType<typeof columnsOf>;

/** Reads the summaries of these exchanges. `ids` must be in rising order. */
export function readSummaries(source: Source, ids: readonly number[]): Summary[] {
  const columns = columnsOf(source);
  const [first = 0, last = 0] = [ids[0], ids.at(-1)];
  const scope = last - first + 1 === ids.length ? { from: first, to: last } : { ids };
  const read = readColumns(source.db, Object.values(columns), scope, WITH_DETAILS);
  const cells = Object.fromEntries(Object.keys(columns).map((name, index) => [name, read[index]])) as {
    [Name in keyof Columns]: Cell<Columns[Name]>[];
  };
  return cells.timings.map((timings, row): Summary => {
    const [
      kind,
      origin,
      state,
      method = '',
      protocol = '',
      type,
      mime,
      encoding,
      error,
      status,
      reused,
      mocked,
      changed,
    ] = cells.traits[row] ?? [];
    const [client = '', userAgent, host = '', operation, app, reportedError] = cells.parties[row] ?? [];
    const duration = cells.duration[row] ?? undefined;
    return {
      id: cells.id[row] ?? 0,
      kind: kind as Summary['kind'],
      source: origin as Summary['source'],
      state: state as Summary['state'],
      startedAt: (cells.started[row] ?? 0) / 1000,
      duration: duration === undefined ? undefined : duration / 1000,
      timings: Array.isArray(timings) ? unpackTimings(timings) : {},
      url: cells.url[row] ?? '',
      client,
      clientConnectionId: cells.clientConnection[row] ?? undefined,
      originConnectionId: cells.originConnection[row] ?? undefined,
      reused: reused === undefined ? undefined : reused === '1',
      method,
      host,
      protocol,
      type: type as ResourceType,
      mime,
      status: status === undefined ? undefined : Number(status) || 0,
      size: cells.size[row] ?? 0,
      requestSize: cells.requestSize[row] ?? 0,
      error: error as FailureCode | undefined,
      mocked: mocked === '1',
      changed: changed === '1',
      operation,
      app,
      reportedError,
      userAgent,
      encoding,
    };
  });
}

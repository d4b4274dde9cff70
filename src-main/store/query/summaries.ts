import type { ResourceType } from '../../../src-shared/filter/resource-type.ts';
import type { Exchange, FailureCode } from '../../../src-shared/model/index.ts';
import type { Source } from '../file/open.ts';
import { unpackTimings } from '../file/tables.ts';
import { integer, json, readColumns, text } from './columns.ts';
import { WITH_DETAILS } from './exchanges.ts';
import { stateSql } from './key-columns.ts';

/** What can be read of an exchange without parsing its heads. Times are rounded to microseconds. */
export interface Summary
  extends Pick<Exchange, 'id' | 'kind' | 'source' | 'state' | 'startedAt' | 'duration' | 'timings' | 'url' | 'client'>,
    Pick<Exchange, 'clientConnectionId' | 'originConnectionId' | 'reused'> {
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

const TEXTS = [
  'kind',
  'source',
  'url',
  'client',
  'method',
  'host',
  'protocol',
  'type',
  'mime',
  'error',
  'operation',
  'user_agent',
  'encoding',
].map(text);
const NUMBERS = [
  'id',
  'started_us',
  'duration_us',
  'status',
  'size',
  'request_size',
  'client_connection',
  'origin_connection',
  'reused',
  'mocked',
  'changed',
].map(integer);

export function readSummaries(source: Source, ids: readonly number[]): Summary[] {
  const columns = [json('timings'), text(stateSql(source)), ...TEXTS, ...NUMBERS];
  const [first = 0, last = 0] = [ids[0], ids.at(-1)];
  const scope = last - first + 1 === ids.length ? { from: first, to: last } : { ids };
  const cells = readColumns(source.db, columns, scope, WITH_DETAILS);
  const [
    timings = [],
    state,
    kind,
    origin,
    url,
    client,
    method,
    host,
    protocol,
    type,
    mime,
    error,
    operation,
    agent,
    encoding,
    id,
    started,
    duration,
    status,
    size,
    requestSize,
    clientConnection,
    originConnection,
    reused,
    mocked,
    changed,
  ] = cells;
  return timings.map((numbers, row): Summary => {
    const at = <T>(column: unknown[] | undefined): T => (column?.[row] ?? undefined) as T;
    const took = at<number | undefined>(duration);
    const wasReused = at<number | undefined>(reused);
    return {
      id: at(id),
      kind: at(kind),
      source: at(origin),
      state: at(state),
      startedAt: at<number>(started) / 1000,
      duration: took === undefined ? undefined : took / 1000,
      timings: Array.isArray(numbers) ? unpackTimings(numbers) : {},
      url: at(url),
      client: at(client),
      clientConnectionId: at(clientConnection),
      originConnectionId: at(originConnection),
      reused: wasReused === undefined ? undefined : wasReused === 1,
      method: at(method),
      host: at(host),
      protocol: at(protocol),
      type: at(type),
      mime: at(mime),
      status: at(status),
      size: at(size),
      requestSize: at(requestSize),
      error: at(error),
      mocked: at(mocked) === 1,
      changed: at(changed) === 1,
      operation: at(operation),
      userAgent: at(agent),
      encoding: at(encoding),
    };
  });
}

import type { Row } from '../../../../src-shared/api/traffic.ts';
import { resourceType } from '../../../../src-shared/filter/resource-type.ts';
import { type Exchange, headerValues, hostOf, readable } from '../../../../src-shared/model/index.ts';
import type { Source } from '../file/open.ts';
import { slices } from './columns.ts';
import { EXCHANGES_AT_ONCE, readExchanges, type StoredExchange } from './exchanges.ts';

/** The value of a `req.header.NAME` or `res.header.NAME` column, with repeats joined. */
export function headerColumn(exchange: Exchange, key: string): string | undefined {
  const head = key.startsWith('req') ? exchange.request : exchange.response;
  const values = headerValues(head?.headers ?? [], key.slice('req.header.'.length).toLowerCase());
  return values.length > 0 ? readable(values.join(', ')) : undefined;
}

export function rowOf({ exchange: e, operation }: StoredExchange, headers: readonly string[] = []): Row {
  return {
    id: e.id,
    kind: e.kind,
    source: e.source,
    state: e.state,
    startedAt: e.startedAt,
    duration: e.duration,
    timings: e.timings,
    url: e.url,
    client: e.client,
    app: e.app,
    method: e.request.method,
    host: hostOf(e.request),
    path: readable(e.request.target),
    protocol: e.request.version,
    type: resourceType(e),
    status: e.response?.status,
    failure: e.failure && { code: e.failure.code, message: e.failure.message },
    reportedError: e.reportedError,
    size: e.bodies.response?.size ?? 0,
    requestSize: e.bodies.request?.size ?? 0,
    reused: e.reused,
    mocked: e.mocked,
    changed: Boolean(e.changes?.length),
    clientConnectionId: e.clientConnectionId,
    originConnectionId: e.originConnectionId,
    messageCount: e.messageCount,
    repeats: e.repeats,
    pinned: e.pinned,
    color: e.color,
    comment: e.comment,
    operation,
    headers: headers.length > 0 ? headers.map((key) => headerColumn(e, key)) : undefined,
  };
}

/** Rows in the order of their ids here. */
export function readRows(source: Source, ids: readonly number[], headers: readonly string[]): Row[] {
  const rows = new Map<number, Row>();
  for (const some of slices(ids, EXCHANGES_AT_ONCE)) {
    for (const stored of readExchanges(source, some)) rows.set(stored.exchange.id, rowOf(stored, headers));
  }
  return ids.flatMap((id) => rows.get(id) ?? []);
}

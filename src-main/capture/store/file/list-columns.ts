import { resourceType } from '../../../../src-shared/filter/resource-type.ts';
import { type Exchange, hostOf, mediaType, readable } from '../../../../src-shared/model/index.ts';
import { toListText } from './list-text.ts';
import type { Bindable } from './sqlite.ts';

/** Milliseconds as whole microseconds, which are smaller in the file than fractions and quicker to read. */
export const microseconds = (ms: number | undefined): number | undefined =>
  ms === undefined ? undefined : Math.round(ms * 1000);

const bit = (value: boolean | undefined): number | undefined => (value === undefined ? undefined : Number(value));

/** The GraphQL operation of the request, and the error that a 2xx response reports. */
interface FromBodies {
  operation?: string;
  error?: string;
}

/** How each column of the `exchanges` table derives from an exchange. */
export const LIST_COLUMNS: Record<string, (exchange: Exchange, fromBodies: FromBodies) => Bindable> = {
  id: (e) => e.id,
  state: (e) => e.state,
  started_us: (e) => microseconds(e.startedAt) || 0,
  duration_us: (e) => microseconds(e.duration),
  size: (e) => e.bodies.response?.size || 0,
  status: (e) => e.response?.status,
  method: (e) => toListText(e.request.method),
  host: (e) => toListText(hostOf(e.request)),
  url: (e) => toListText(e.url),
  path: (e) => toListText(readable(e.request.target)),
  type: resourceType,
  client: (e) => toListText(e.client),
  protocol: (e) => toListText(e.request.version),
  scheme: (e) => e.request.scheme,
  kind: (e) => e.kind,
  source: (e) => e.source,
  mime: (e) => toListText((e.response && mediaType(e.response.headers)) || undefined),
  request_size: (e) => e.bodies.request?.size || 0,
  dns_us: (e) => microseconds(e.timings.dns?.[1]),
  connect_us: (e) => microseconds(e.timings.connect?.[1]),
  tls_us: (e) => microseconds(e.timings.tls?.[1]),
  wait_us: (e) => microseconds(e.timings.wait?.[1]),
  client_connection: (e) => e.clientConnectionId,
  origin_connection: (e) => e.originConnectionId,
  reused: (e) => bit(e.reused),
  mocked: (e) => bit(e.mocked),
  changed: (e) => (e.changes?.length ? 1 : undefined),
  error: (e) => e.failure?.code,
  operation: (_, { operation }) => toListText(operation),
  pinned: (e) => bit(e.pinned),
  color: (e) => e.color,
  comment: (e) => toListText(e.comment),
  reported_error: (_, { error }) => toListText(error),
  app: (e) => toListText(e.app),
};

/** The columns that a later write of the same exchange must not overwrite: the user's marks, and a stream's error. */
export const KEPT_COLUMNS = ['pinned', 'color', 'comment', 'reported_error'];

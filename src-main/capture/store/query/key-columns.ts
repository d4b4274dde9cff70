import type { FlagName, KeyName } from '../../../../src-shared/filter/keys.ts';
import { type FilterNode, termsOf } from '../../../../src-shared/filter/syntax.ts';
import type { Source } from '../file/open.ts';
import { type Column, integer, text } from './columns.ts';

/** Where the host ends in the URL. An IPv6 address has brackets there. */
const AFTER_HOST = "instr(url, '://') + 3 + length(host) + 2 * (instr(host, ':') > 0)";
export const PORT_SQL = `iif(substr(url, ${AFTER_HOST}, 2) GLOB ':[0-9]',
  CAST(substr(url, ${AFTER_HOST} + 1, 5) AS INTEGER), iif(scheme = 'https', 443, 80))`;

/** The list column behind each filter key. The keys with none need the exchange's heads or bodies. */
const KEY_COLUMNS: Record<KeyName, Column | undefined> = {
  method: text('method'),
  url: text('url'),
  host: text('host'),
  port: integer(PORT_SQL),
  path: text('path'),
  query: text("iif(instr(path, '?'), substr(path, instr(path, '?') + 1), NULL)"),
  scheme: text('scheme'),
  status: integer('status'),
  type: text('type'),
  mime: text('mime'),
  protocol: text('protocol'),
  client: text('client'),
  app: text('app'),
  source: text('source'),
  operation: text('operation'),
  size: integer('size'),
  'req.size': integer('request_size'),
  duration: integer('duration_us'),
  dns: integer('dns_us'),
  connect: integer('connect_us'),
  tls: integer('tls_us'),
  wait: integer('wait_us'),
  error: text('error'),
  comment: text('comment'),
  color: text('color'),
  id: integer('id'),
  connection: integer('origin_connection'),
  'client.connection': integer('client_connection'),
  'req.header': undefined,
  'res.header': undefined,
  'req.body': undefined,
  'res.body': undefined,
  body: undefined,
};

export const columnOf = (key: KeyName): Column | undefined => KEY_COLUMNS[key];

/** Whether a filter reads heads or bodies, and so takes far longer than one on list columns. */
export const isDeep = (filter: FilterNode): boolean =>
  termsOf(filter).some((term) => term.type === 'key' && !columnOf(term.key));

export const isHeaderKey = (key: string): boolean => key.includes('.header.');

export const stateSql = ({ recording }: Source): string =>
  recording ? 'state' : "iif(state = 'pending', 'interrupted', state)";

/** Whether an exchange failed other than by being stopped, as `wasStopped` judges that. */
export const FAULT_SQL =
  "(state = 'failed' AND error IS NOT 'cancelled' AND NOT (error IS 'client-gave-up' AND type = 'sse'))";

export function flagSql(flag: FlagName, source: Source): string {
  switch (flag) {
    case 'failed':
    case 'pending':
    case 'interrupted':
      return `${stateSql(source)} = '${flag}'`;
    case 'error':
      return `status >= 400 OR ${FAULT_SQL} OR reported_error IS NOT NULL`;
    case 'websocket':
    case 'tunnel':
    case 'handshake':
      return `kind = '${flag}'`;
    case 'mocked':
    case 'changed':
    case 'reused':
    case 'pinned':
      return flag;
  }
}

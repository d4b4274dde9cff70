import {
  type Exchange,
  FAILURE_CODES,
  type Header,
  headerValues,
  MARK_COLORS,
  mediaType,
  type Phase,
  parseAuthority,
  readable,
  wasStopped,
} from '../model/index.ts';
import { RESOURCE_TYPES, resourceType } from './resource-type.ts';
import type { Subject } from './subject.ts';

/** What must have arrived, beyond the request's head, before a term can be judged. `end` is the exchange's end. */
export type Need = 'requestBody' | 'response' | 'responseBody' | 'end';

/** What a filter key reads from an exchange. A term matches if any one of several values does, and never if absent. */
export type Value = string | number | undefined | readonly (string | undefined)[];

export interface FilterKey {
  description: string;
  example: string;
  kind: 'text' | 'status' | 'count' | 'bytes' | 'time';
  /** Its values are names, which hold no comma: `=` ignores letter case too, and `a,b` means either. */
  caseless?: boolean;
  needs?: readonly Need[];
  /** Offered by completion. */
  values?: readonly string[];
  /** `header` is the NAME of a header key, in lower case, or empty. */
  read(subject: Subject, header: string): Value;
}

export interface FilterFlag {
  description: string;
  needs?: readonly Need[];
  holds(exchange: Exchange): boolean;
}

type Extras = Pick<FilterKey, 'caseless' | 'needs' | 'values'>;

const key =
  (kind: FilterKey['kind']) =>
  (description: string, example: string, read: FilterKey['read'], extras?: Extras): FilterKey => ({
    kind,
    description,
    example,
    read,
    caseless: extras?.values !== undefined,
    ...extras,
  });
const text = key('text');
const count = key('count');
const bytes = key('bytes');
const time = key('time');

const RESPONSE: Extras = { needs: ['response'] };
const END: Extras = { needs: ['end'] };

/** Times compare in whole microseconds, as a capture's list holds them. */
const rounded = (ms: number | undefined): number | undefined =>
  ms === undefined ? undefined : Math.round(ms * 1000) / 1000;

const phase = (name: Phase, description: string): FilterKey =>
  time(description, `${name}>100ms`, (s) => rounded(s.exchange.timings[name]?.[1]), RESPONSE);

function fields(name: string, headers: readonly Header[] = [], trailers?: readonly Header[]): string[] {
  const all = trailers ? [...headers, ...trailers] : headers;
  return (name ? headerValues(all, name) : all.map((field) => `${field[0]}: ${field[1]}`)).map(readable);
}

/** The path alone and with its query, since a `path` term may match either. */
export function pathForms(path: string): Value {
  const mark = path.indexOf('?');
  return mark < 0 ? path : [path, path.slice(0, mark)];
}

function portOf({ scheme, authority }: Exchange['request']): number {
  const usual = scheme === 'https' ? 443 : 80;
  return parseAuthority(authority, usual)?.port ?? usual;
}

function query({ path }: Subject): Value {
  const mark = path.indexOf('?');
  return mark < 0 ? undefined : path.slice(mark + 1);
}

/** Every key but `is`. Parsing, matching, help and completion all come from here. */
export const FILTER_KEYS = {
  method: text('Request method', 'method=POST', (s) => s.exchange.request.method, {
    values: ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS', 'CONNECT'],
  }),
  url: text('Whole URL, without a default port', 'url:/users/*/posts', (s) => s.exchange.url),
  host: text('Host, and its port if you give one', 'host=api.example.com', (s) => s.host, { caseless: true }),
  port: count('Port of the origin', 'port=3000', ({ exchange: { request } }) => portOf(request)),
  path: text('Path, with or without its query', 'path=/login', (s) => pathForms(s.path)),
  query: text('Query, after the question mark', 'query:page=2', query),
  scheme: text('http or https', 'scheme=http', (s) => s.exchange.request.scheme, { values: ['http', 'https'] }),
  status: key('status')('Response status, or a class of them', 'status:4xx', (s) => s.exchange.response?.status, {
    ...RESPONSE,
    values: ['2xx', '3xx', '4xx', '5xx'],
  }),
  type: text('Kind of content', 'type=json', (s) => resourceType(s.exchange), { ...RESPONSE, values: RESOURCE_TYPES }),
  mime: text(
    'Media type of the response',
    'mime=image/png',
    ({ exchange: { response } }) => (response && mediaType(response.headers)) || undefined,
    RESPONSE,
  ),
  protocol: text('HTTP version that the client spoke', 'protocol=HTTP/2', (s) => s.exchange.request.version, {
    values: ['HTTP/1.0', 'HTTP/1.1', 'HTTP/2'],
  }),
  client: text('IP address of the client', 'client=192.168.1.20', (s) => s.exchange.client),
  app: text('Process that sent it, on this computer', 'app:node', (s) => s.exchange.app),
  source: text('Where the request came from', 'source=composer', (s) => s.exchange.source, {
    values: ['proxy', 'composer', 'replay', 'import'],
  }),
  operation: text('Name of the GraphQL operation', 'operation=GetUser', (s) => s.operation, { needs: ['requestBody'] }),
  size: bytes('Size of the response body as it passed', 'size>1mb', (s) => s.exchange.bodies.response?.size ?? 0, END),
  'req.size': bytes('Size of the request body', 'req.size>10kb', (s) => s.exchange.bodies.request?.size ?? 0, {
    needs: ['requestBody'],
  }),
  duration: time('Time from start to end', 'duration>500ms', (s) => rounded(s.exchange.duration), END),
  dns: phase('dns', 'Time to resolve the host'),
  connect: phase('connect', 'Time to connect'),
  tls: phase('tls', 'Time of the TLS handshake'),
  wait: phase('wait', 'Time until the first byte of the response'),
  'req.header': text('A request header, as req.header.NAME', 'req.header.authorization:bearer', (s, name) =>
    fields(name, s.exchange.request.headers, s.exchange.requestTrailers),
  ),
  'res.header': text(
    'A response header, as res.header.NAME',
    'res.header.cache-control:no-store',
    (s, name) => fields(name, s.exchange.response?.headers, s.exchange.responseTrailers),
    RESPONSE,
  ),
  'req.body': text('Decoded request body', 'req.body:password', (s) => s.requestBody, { needs: ['requestBody'] }),
  'res.body': text('Decoded response body', 'res.body:"not found"', (s) => s.responseBody, {
    needs: ['response', 'responseBody'],
  }),
  body: text('Either decoded body', 'body~/token_\\w+/', (s) => [...s.requestBody, ...s.responseBody], {
    needs: ['requestBody', 'response', 'responseBody'],
  }),
  error: text('Code of the failure', 'error:cert', (s) => s.exchange.failure?.code, { ...END, values: FAILURE_CODES }),
  comment: text('Your comment', 'comment:bug', (s) => s.exchange.comment),
  color: text('Your colour mark', 'color=red', (s) => s.exchange.color, { values: MARK_COLORS }),
  id: count('Number of the exchange', 'id>=120', (s) => s.exchange.id),
  connection: count('Number of the origin connection', 'connection=7', (s) => s.exchange.originConnectionId, RESPONSE),
  'client.connection': count(
    'Number of the client connection',
    'client.connection=6',
    (s) => s.exchange.clientConnectionId,
  ),
} satisfies Record<string, FilterKey>;
export type KeyName = keyof typeof FILTER_KEYS;

const flag = (description: string, holds: FilterFlag['holds'], extras?: Extras): FilterFlag => ({
  description,
  holds,
  ...extras,
});

/** The values of `is:`. */
export const FILTER_FLAGS = {
  failed: flag('Ended in a transport failure', (e) => e.state === 'failed', END),
  error: flag(
    'Failed without being stopped, has a status from 400, or reports an error inside a 200 or a message',
    (e) =>
      (e.state === 'failed' && !wasStopped(e.failure, resourceType(e) === 'sse')) ||
      (e.response?.status ?? 0) >= 400 ||
      e.reportedError !== undefined,
    END,
  ),
  pending: flag('Still under way', (e) => e.state === 'pending'),
  interrupted: flag('Under way when its recording stopped', (e) => e.state === 'interrupted', END),
  mocked: flag('Answered by a rule', (e) => e.mocked === true, RESPONSE),
  changed: flag('Altered by Tapline', (e) => Boolean(e.changes?.length), RESPONSE),
  reused: flag('Sent on an origin connection used before', (e) => e.reused === true, RESPONSE),
  websocket: flag('A WebSocket', (e) => e.kind === 'websocket'),
  tunnel: flag('Passed without being read', (e) => e.kind === 'tunnel'),
  handshake: flag('A failed TLS handshake of a client', (e) => e.kind === 'handshake'),
  pinned: flag('Pinned by you', (e) => e.pinned === true),
} satisfies Record<string, FilterFlag>;
export type FlagName = keyof typeof FILTER_FLAGS;

export const isKeyName = (name: string): name is KeyName => Object.hasOwn(FILTER_KEYS, name);
export const isFlagName = (name: string): name is FlagName => Object.hasOwn(FILTER_FLAGS, name);

export interface KeyHelp {
  name: string;
  description: string;
  example: string;
}

/** A line for each key and each value of `is:`. */
export const FILTER_HELP: readonly KeyHelp[] = [
  ...Object.entries(FILTER_KEYS).map(([name, { description, example }]) => ({ name, description, example })),
  ...Object.entries(FILTER_FLAGS).map(([name, { description }]) => ({
    name: `is:${name}`,
    description,
    example: `is:${name}`,
  })),
];

import {
  DEFAULT_PORT,
  type Endpoint,
  formatAuthority,
  headerTokens,
  parseAuthority,
  type RequestHead,
  type ResponseHead,
  type Scheme,
} from '../../src-shared/model/index.ts';
import { excerpt } from '../wire/http1/fields.ts';
import type { Body } from './body.ts';
import { type Buffered, peek } from './body-streams.ts';
import { ExchangeError } from './exchange-error.ts';
import type { MirroredClient } from './http2/client-stream.ts';
import type { Http2Connection } from './http2/connection.ts';
import type { LiveExchange } from './live-exchange.ts';

/** Where a request is sent, which inside a tunnel need not be the host that it names. */
export interface Destination extends Endpoint {
  /** `https` if Tapline speaks TLS to it. */
  scheme: Scheme;
  /** The name to ask for and verify, where the client's SNI differs from `host`. */
  servername?: string;
}

/** The origin connections that a request may use: those of its client's connection, or of the client stack. */
export interface Origins {
  send(request: Request): Promise<Response>;
  /** Has HTTP/2 origins told this client's SETTINGS, and the client told theirs. */
  mirror?(client: Http2Connection & MirroredClient): void;
}

/** A request as the pipeline carries it. Its head is never changed in place: `editHead` gives an edited copy. */
export interface Request {
  head: RequestHead;
  body?: Body;
  destination: Destination;
  origins: Origins;
  live: LiveExchange;
}

export interface Response {
  head: ResponseHead;
  /** After a protocol switch and in a tunnel, everything that the origin sends. */
  body?: Body;
  /** Present after a protocol switch and in a tunnel. It takes everything that the client sends. */
  upgrade?(fromClient: Body): void;
}

export type Next = (request: Request) => Promise<Response>;

/**
 * One step of the pipeline. It answers, or asks `next`, and rejects with an `ExchangeError`. A stage that drops a
 * response cancels or discards its body.
 */
export type Stage = (request: Request, next: Next) => Promise<Response>;

export const CONTINUE: ResponseHead = { version: 'HTTP/1.1', status: 100, reason: 'Continue', headers: [] };

/** The destination that a head names. */
export function destinationOf({ scheme, authority }: Pick<RequestHead, 'scheme' | 'authority'>): Destination {
  const endpoint = parseAuthority(authority, DEFAULT_PORT[scheme]);
  if (!endpoint) throw new ExchangeError('bad-request', 'client', `${excerpt(authority)} is not a host and port.`);
  return { scheme, host: endpoint.host, port: endpoint.port };
}

/** `host` or `host:port`, for a message. */
export const nameOf = (destination: Destination): string =>
  formatAuthority(destination, DEFAULT_PORT[destination.scheme]);

/** `peek` for a request's body. A client that waits for `100 Continue` is given one, since no origin has been asked. */
export function peekRequest({ head, body, live }: Request, limit: number): Promise<Buffered> {
  if (!body) return Promise.resolve({ bytes: Buffer.alloc(0), trailers: undefined });
  if (!body.whole && !live.exchange.interim && headerTokens(head.headers, 'expect').includes('100-continue'))
    live.interim(CONTINUE);
  return peek(body, limit);
}

import type { RequestHead, Scheme } from '../../../src-shared/model/index.ts';
import type { Destination, Origins } from '../../exchange/request.ts';
import type { ParsedRequest } from '../../wire/http1/parse-head.ts';

/** A request's destination, and the head to send to it. */
export interface Route {
  head: RequestHead;
  destination: Destination;
  /** How that head differs from the client's, where the user should be told. */
  change?: string;
}

/** Takes the connection over, with the bytes that were read after the head, as a CONNECT does. */
export type Takeover = (taken: Buffer[]) => void;

/** How a connection came in: at the proxy's port, inside a tunnel, or at a reverse listener. */
export interface Ingress {
  /** The scheme and authority of a request that names none. */
  scheme: Scheme;
  authority: string;
  origins: Origins;
  /** Throws an `ExchangeError` to refuse the request. `absolute` says that it named its origin in full. */
  route(request: Pick<ParsedRequest, 'head' | 'absolute'>): Route;
  /** Handles an HTTP/1 CONNECT, and throws as `route` does. Without it, one is relayed like any request. */
  connect?(head: RequestHead): Takeover;
}

import { type ExchangeSource, editHead, type RequestHead, type ResponseHead } from '../../../src-shared/model/index.ts';
import type { Auth } from '../../../src-shared/request-options.ts';
import type { Body } from '../../exchange/body.ts';
import type { LiveExchange } from '../../exchange/live-exchange.ts';
import type { Destination } from '../../exchange/request.ts';
import type { Upload } from '../../exchange/upload/upload.ts';
import type { Settings } from './settings.ts';

/** A request that is ready to send, any number of times. Each attempt makes an exchange and a pipeline `Request`. */
export interface Outgoing {
  head: RequestHead;
  destination: Destination;
  upload?: Upload;
  auth: Auth;
  settings: Settings;
  source?: ExchangeSource;
  /** The exchange that it repeats or was edited from. */
  parentId?: number;
  /** Redirects treat the request as having this method, and leave its own as it is: curl's `-X`. */
  redirectsAs?: string;
}

export interface Reply {
  head: ResponseHead;
  /** Still in its content encoding. It must be read, discarded or cancelled. */
  body?: Body;
  live: LiveExchange;
  /** Resolves when the exchange has ended, well or not. */
  ended: Promise<void>;
}

/** Sends a request, or rejects with an `ExchangeError`. Redirects, retries, auth and cookies each wrap a `Send`. */
export type Send = (outgoing: Outgoing) => Promise<Reply>;

export function withHeaders(outgoing: Outgoing, headers: RequestHead['headers']): Outgoing {
  return { ...outgoing, head: editHead(outgoing.head, { headers }) };
}

import { editHead, type RequestHead, type ResponseHead } from '../../../src-shared/model/index.ts';
import type { Body } from '../../exchange/body.ts';
import type { LiveExchange } from '../../exchange/live-exchange.ts';
import type { Destination } from '../../exchange/request.ts';
import type { Upload } from '../../exchange/upload/upload.ts';

/** A request of Tapline's own. Each time that it is sent makes an exchange. */
export interface Outgoing {
  head: RequestHead;
  destination: Destination;
  upload?: Upload;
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

/** The client's layers wrap one of these in another. It rejects with an `ExchangeError`. */
export type Send = (outgoing: Outgoing) => Promise<Reply>;

export function withHeaders(outgoing: Outgoing, headers: RequestHead['headers']): Outgoing {
  return { ...outgoing, head: editHead(outgoing.head, { headers }) };
}

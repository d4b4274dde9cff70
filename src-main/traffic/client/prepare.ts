import { headerValue, type RequestHead, withHeader } from '../../../src-shared/model/index.ts';
import type { Auth, RequestDescription } from '../../../src-shared/request-description.ts';
import { parseRequestUrl, type RequestUrl } from '../../../src-shared/request-url.ts';
import { type Destination, destinationOf } from '../../exchange/request.ts';
import { bytesUpload, type Upload } from '../../exchange/upload/upload.ts';
import { toOriginForm } from '../../wire/http1/origin-form.ts';
import { compose, wireHeaders } from './compose.ts';
import { type Outgoing, withHeaders } from './outgoing.ts';
import type { Settings } from './settings.ts';
import { describedUpload } from './upload/described.ts';

/** A request as it was captured. */
export interface Captured {
  head: RequestHead;
  /** Still in its content encoding. A large one can be an `Upload`, which is opened for each attempt. */
  body?: Uint8Array | Upload;
  /** Where the head does not name it. */
  destination?: Destination;
}

/** `user:password@` in a URL is Basic, unless the request has credentials of its own. */
export const authOf = (auth: Auth, { login }: RequestUrl): Auth =>
  login && (auth.type === 'auto' || auth.type === 'none') ? { type: 'basic', ...login } : auth;

export async function prepareDescribed(
  { method, url: typed, headers, body, auth }: RequestDescription,
  settings: Settings,
): Promise<{ outgoing: Outgoing; auth: Auth }> {
  const url = parseRequestUrl(typed);
  const upload = await describedUpload(body, headerValue(headers, 'content-type'));
  return {
    outgoing: compose({ method, url, headers: wireHeaders(headers), upload }, settings),
    auth: authOf(auth, url),
  };
}

/** Changes nothing, unless a stated length is not the body's, as in some imported files. */
export function prepareCaptured({ head, body, destination = destinationOf(head) }: Captured): Outgoing {
  const chunked = headerValue(head.headers, 'transfer-encoding') !== undefined;
  const given = body instanceof Uint8Array ? bytesUpload(body) : body;
  const upload = given?.length === 0 || !given ? (chunked ? bytesUpload(new Uint8Array()) : undefined) : given;
  const outgoing = { head: toOriginForm(head), destination, upload };
  const stated = headerValue(head.headers, 'content-length');
  const length = upload ? upload.length : 0;
  if (chunked || stated === undefined || length === undefined || Number.parseInt(stated, 10) === length)
    return outgoing;
  return withHeaders(outgoing, withHeader(outgoing.head.headers, 'Content-Length', String(length)));
}

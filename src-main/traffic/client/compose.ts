import { type Header, headerValue, onWire, withHeader, withoutHeaders } from '../../../src-shared/model/index.ts';
import type { RequestUrl } from '../../../src-shared/request-url.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { destinationOf } from '../../exchange/request.ts';
import { heldTo, type Upload } from '../../exchange/upload/upload.ts';
import { checkHeader, checkMethod } from './checks.ts';
import type { Outgoing } from './outgoing.ts';
import type { Settings } from './settings.ts';

export interface Composition {
  method: string;
  url: RequestUrl;
  /** As they go on the wire: see `wireHeaders`. */
  headers: readonly Header[];
  upload?: Upload;
}

type Additions = Partial<Pick<Settings, 'userAgent' | 'decompress' | 'omitHeaders' | 'protocol'>>;

export const wireHeaders = (typed: readonly Header[]): Header[] => typed.map(([name, value]) => [name, onWire(value)]);

/** The headers with those that frame the body. A stated length is corrected, since an edit leaves it stale. */
function framed(
  { method, url, headers, upload }: Composition,
  { protocol }: Additions,
  omitted: string[],
): readonly Header[] {
  if (headerValue(headers, 'transfer-encoding') !== undefined)
    return withoutHeaders(headers, upload ? 'content-length' : 'transfer-encoding');
  const stated = headerValue(headers, 'content-length') !== undefined;
  const customary = /^(?:POST|PUT|PATCH)$/.test(method) && !omitted.includes('content-length');
  if (!upload) return stated || customary ? withHeader(headers, 'Content-Length', '0') : headers;
  if (upload.length !== undefined) return withHeader(headers, 'Content-Length', String(upload.length));
  // Where the protocol is still open, chunks are chosen once it has turned out to be HTTP/1.
  const http1 = protocol === 'http1' || (url.scheme === 'http' && protocol !== 'http2');
  return stated || !http1 ? headers : [...headers, ['Transfer-Encoding', 'chunked']];
}

/** A stream's length cannot be corrected, so it has to be as stated. */
function asStated(upload: Upload | undefined, headers: readonly Header[]): Upload | undefined {
  const stated = headerValue(headers, 'content-length');
  if (!upload || upload.length !== undefined || stated === undefined) return upload;
  if (!/^\s*\d+\s*$/.test(stated)) throw new UserError(`The Content-Length "${stated}" is not a number of bytes.`);
  return heldTo(Number(stated), upload);
}

function withBoundary(headers: readonly Header[], upload: Upload | undefined): readonly Header[] {
  const boundary = /; boundary=.*/.exec(upload?.type ?? '')?.[0];
  const stated = headerValue(headers, 'content-type');
  if (!boundary || !stated || /;\s*boundary=/i.test(stated)) return headers;
  return withHeader(headers, 'Content-Type', stated + boundary);
}

/** Checks a request, and adds the headers that it lacks in their usual spelling, on which some devices insist. */
export function compose(composition: Composition, additions: Additions): Outgoing {
  const { method, url, headers: own, upload } = composition;
  checkMethod(method);
  const omitted = additions.omitHeaders?.map((name) => name.toLowerCase()) ?? [];
  const lacking = (name: string, value: string | false | undefined): Header[] => {
    const lower = name.toLowerCase();
    return value && !omitted.includes(lower) && headerValue(own, lower) === undefined ? [[name, onWire(value)]] : [];
  };
  const headers = [
    ...lacking('Host', url.authority),
    ...lacking('User-Agent', additions.userAgent),
    ...lacking('Accept', '*/*'),
    ...lacking('Accept-Encoding', additions.decompress && 'gzip, deflate, br, zstd'),
    ...withBoundary(own, upload),
    ...lacking('Content-Type', upload?.type),
  ];
  for (const header of headers) checkHeader(header);
  const { scheme, authority, target } = url;
  const all = framed({ ...composition, headers }, additions, omitted);
  return {
    head: { method, scheme, authority, target, version: 'HTTP/1.1', headers: all },
    destination: destinationOf(url),
    upload: asStated(upload, all),
  };
}

import { type Header, headerValue, onWire, withHeader, withoutHeaders } from '../../../src-shared/model/index.ts';
import type { Auth } from '../../../src-shared/request-options.ts';
import type { RequestUrl } from '../../../src-shared/request-url.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { destinationOf } from '../../exchange/request.ts';
import { heldTo, type Upload } from '../../exchange/upload/upload.ts';
import { checkHeader, checkMethod } from './checks.ts';
import type { Outgoing } from './outgoing.ts';
import { settingsOf } from './settings.ts';

export const wireHeaders = (typed: readonly Header[]): Header[] => typed.map(([name, value]) => [name, onWire(value)]);

/** The headers with those that frame the body. A stated length is corrected, since an edit leaves it stale. */
function framed(
  { head: { method, scheme }, upload, settings: { protocol } }: Outgoing,
  headers: readonly Header[],
  omitted: string[],
): readonly Header[] {
  if (headerValue(headers, 'transfer-encoding') !== undefined)
    return withoutHeaders(headers, upload ? 'content-length' : 'transfer-encoding');
  const stated = headerValue(headers, 'content-length') !== undefined;
  const customary = /^(?:POST|PUT|PATCH)$/.test(method) && !omitted.includes('content-length');
  if (!upload) return stated || customary ? withHeader(headers, 'Content-Length', '0') : headers;
  if (upload.length !== undefined) return withHeader(headers, 'Content-Length', String(upload.length));
  // Where the protocol is still open, chunks are chosen once it has turned out to be HTTP/1.
  const http1 = protocol === 'http1' || (scheme === 'http' && protocol !== 'http2');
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

/** `user:password@` in a URL is Basic, unless the request has credentials of its own. */
export const authOf = (auth: Auth, { login }: RequestUrl): Auth =>
  login && (auth.type === 'auto' || auth.type === 'none') ? { type: 'basic', ...login } : auth;

/** A request with only the given headers, which are wire bytes. `compose` adds the rest. */
export function requestTo(
  method: string,
  url: RequestUrl,
  headers: readonly Header[],
  { auth = { type: 'auto' }, settings = settingsOf(), ...rest }: Partial<Outgoing> = {},
): Outgoing {
  const { scheme, authority, target } = url;
  const head = { method, scheme, authority, target, version: 'HTTP/1.1', headers } as const;
  return { head, destination: destinationOf(url), auth: authOf(auth, url), settings, ...rest };
}

/** Checks a request, and adds the headers that it lacks in their usual spelling, on which some devices insist. */
export function compose(outgoing: Outgoing): Outgoing {
  const { head, upload, settings } = outgoing;
  const own = head.headers;
  checkMethod(head.method);
  const omitted = settings.omitHeaders?.map((name) => name.toLowerCase()) ?? [];
  const lacking = (name: string, value: string | false | undefined): Header[] => {
    const lower = name.toLowerCase();
    return value && !omitted.includes(lower) && headerValue(own, lower) === undefined ? [[name, onWire(value)]] : [];
  };
  const headers = [
    ...lacking('Host', head.authority),
    ...lacking('User-Agent', settings.userAgent),
    ...lacking('Accept', '*/*'),
    ...lacking('Accept-Encoding', settings.decompress && 'gzip, deflate, br, zstd'),
    ...withBoundary(own, upload),
    ...lacking('Content-Type', upload?.type),
  ];
  for (const header of headers) checkHeader(header);
  const all = framed(outgoing, headers, omitted);
  return { ...outgoing, head: { ...head, headers: all }, upload: asStated(upload, all) };
}

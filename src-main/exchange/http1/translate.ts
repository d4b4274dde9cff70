import { STATUS_CODES } from 'node:http';
import {
  type Header,
  headerTokens,
  headerValue,
  headerValues,
  type RequestHead,
  type ResponseHead,
  withHeader,
  withoutHeaders,
} from '../../../src-shared/model/index.ts';
import { chooseFraming, type Framing } from '../../wire/http1/framing.ts';
import type { Body } from '../body.ts';

export interface Framed<Head> {
  head: Head;
  framing: Framing;
}

const isHttp1 = (version: string): boolean => /^HTTP\/1/i.test(version);

/** The framing that headers state, if they state one. */
function stated(headers: readonly Header[]): Framing | undefined {
  const { framing } = chooseFraming({ headers, doubtful: false }, []);
  return framing === 'unknown' || framing === 'unstated' ? undefined : framing;
}

/** Gives a body that has no framing one: a length if all of it is at hand, or else chunks. */
function withFraming(headers: readonly Header[], body: Body | undefined): { headers: Header[]; framing: Framing } {
  const whole = body ? body.whole : { length: 0, trailers: undefined };
  if (whole && !whole.trailers)
    return { headers: withHeader(headers, 'Content-Length', String(whole.length)), framing: whole.length };
  const codings = [...headerTokens(headers, 'transfer-encoding'), 'chunked'].join(', ');
  return { headers: withHeader(headers, 'Transfer-Encoding', codings), framing: 'chunked' };
}

/** A request as an HTTP/1 origin gets it. One that arrived as HTTP/1 and was not edited is left alone. */
export function requestToHttp1(head: RequestHead, body: Body | undefined): Framed<RequestHead> {
  if (head.raw !== undefined) return { head, framing: body ? (stated(head.headers) ?? 'close') : 0 };
  let { headers, version } = head;
  if (!isHttp1(version)) {
    version = 'HTTP/1.1';
    // RFC 9113 section 8.2.3: the crumbs of a cookie become one field again.
    const cookies = headerValues(headers, 'cookie');
    if (cookies.length > 1) headers = withHeader(headers, 'cookie', cookies.join('; '));
    if (!body && /^(?:POST|PUT|PATCH)$/.test(head.method)) headers = withHeader(headers, 'Content-Length', '0');
  }
  if (headerValue(headers, 'host') === undefined) headers = [['Host', head.authority.replace(/^.*@/, '')], ...headers];
  const framing = stated(headers);
  const framed = body && framing === undefined ? withFraming(headers, body) : { headers, framing: framing ?? 0 };
  return { head: { ...head, version, headers: framed.headers }, framing: framed.framing };
}

/**
 * A response as an HTTP/1 client gets it. `bodiless` is for a head that is never followed by a body, and `chunks`
 * says whether the client understands them.
 */
export function responseToHttp1(
  head: ResponseHead,
  body: Body | undefined,
  bodiless: boolean,
  chunks: boolean,
): Framed<ResponseHead> {
  if (head.raw !== undefined) return { head, framing: bodiless ? 0 : (stated(head.headers) ?? 'close') };
  const line = isHttp1(head.version)
    ? head
    : { ...head, version: 'HTTP/1.1', reason: head.reason || (STATUS_CODES[head.status] ?? '') };
  const framing = bodiless ? 0 : stated(head.headers);
  const { headers, framing: chosen } =
    framing === undefined ? withFraming(head.headers, body) : { headers: head.headers, framing };
  if (chosen !== 'chunked' || (chunks && line.version !== 'HTTP/1.0'))
    return { head: { ...line, headers }, framing: chosen };
  return {
    head: { ...line, headers: withHeader(withoutHeaders(headers, 'transfer-encoding'), 'Connection', 'close') },
    framing: 'close',
  };
}

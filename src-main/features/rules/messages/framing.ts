import {
  editHead,
  type Header,
  headerValue,
  isNamed,
  withHeader,
  withoutHeaders,
} from '../../../../src-shared/model/index.ts';
import { Body, type Trailers } from '../../../exchange/body.ts';
import type { Response } from '../../../exchange/request.ts';
import { isBodiless } from '../../../wire/http1/framing.ts';

export const FRAMING = ['content-length', 'transfer-encoding'];
const CHECKSUMS = ['content-md5', 'digest', 'content-digest', 'repr-digest'];

/** A new body, and headers that are true of it. With trailers it is left to be sent in chunks. */
export function reframed(
  given: readonly Header[],
  bytes: Uint8Array,
  trailers?: Trailers,
): { headers: Header[]; body: Body } {
  const headers = trailers
    ? withoutHeaders(given, ...FRAMING, ...CHECKSUMS)
    : withHeader(withoutHeaders(given, 'transfer-encoding', ...CHECKSUMS), 'Content-Length', String(bytes.length));
  return { headers, body: Body.of(bytes, trailers) };
}

/** Edited headers for a body that stays as it is, whatever the edit did to those that frame it. */
export function framedAs(edited: readonly Header[], before: readonly Header[]): Header[] {
  return FRAMING.reduce(
    (headers, name) => {
      const field = before.find((header) => isNamed(header, name));
      return field ? withHeader(headers, ...field) : withoutHeaders(headers, name);
    },
    [...edited],
  );
}

/** A 205 is framed as if it could have a body, and must have none (RFC 9110 section 15.3.6). */
export const forbidsBody = (method: string, status: number): boolean => isBodiless(method, status) || status === 205;

/** A change of status or method can leave a head that promises a body where there is none, or the reverse. */
export function withHonestFraming(response: Response, method: string): Response {
  const { head, body, upgrade } = response;
  if (upgrade) return response;
  const bare = withoutHeaders(head.headers, ...FRAMING);
  let headers: Header[];
  if (head.status === 204) headers = bare;
  else if (body || isBodiless(method, head.status) || headerValue(head.headers, 'content-length') === '0') {
    return response;
  } else headers = withHeader(bare, 'Content-Length', '0');
  return { ...response, head: editHead(head, { headers }) };
}

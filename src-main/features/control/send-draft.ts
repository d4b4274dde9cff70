import type { SendRequest } from '../../../src-shared/api/control.ts';
import { type Draft, draft } from '../../../src-shared/draft/draft.ts';
import { headerValue } from '../../../src-shared/model/index.ts';

export const jsonHeaders = (headers: SendRequest['headers']): SendRequest['headers'] =>
  headerValue(headers, 'content-type') === undefined ? [...headers, ['Content-Type', 'application/json']] : headers;

/** A program's request as the composer takes it. It neither reads nor fills the user's cookie jar. */
export function draftOf(request: SendRequest): Draft {
  const { method, url, body, bodyBase64, json, followRedirects, insecure, timeout } = request;
  const headers = json === undefined ? request.headers : jsonHeaders(request.headers);
  const text = json === undefined ? body : JSON.stringify(json);
  const bytes = bodyBase64 === undefined ? undefined : Buffer.from(bodyBase64, 'base64').toString('latin1');
  return draft.parse({
    method,
    url,
    headers: headers.map(([name, value]) => ({ name, value })),
    body: text !== undefined ? { type: 'text', text } : bytes !== undefined ? { type: 'file', bytes } : {},
    settings: {
      followRedirects,
      cookies: false,
      ...(insecure !== undefined && { insecure }),
      ...(timeout !== undefined && { totalTimeout: timeout * 1000 }),
    },
  });
}

import {
  type Header,
  headerValue,
  onWire,
  readable,
  withHeader,
  withoutHeaders,
} from '../../../../src-shared/model/index.ts';
import type { Reply } from '../../../../src-shared/rules/index.ts';
import { responseHead } from '../../../exchange/answer.ts';
import { Body } from '../../../exchange/body.ts';
import type { Response } from '../../../exchange/request.ts';
import { bytesOf } from './content.ts';
import { FRAMING } from './framing.ts';

export const headersOnWire = (headers: readonly Header[]): Header[] =>
  headers.map(([name, value]) => [onWire(name), onWire(value)]);

export const readableHeaders = (headers: readonly Header[]): [string, string][] =>
  headers.map(([name, value]) => [readable(name), readable(value)]);

/** Prepares a made-up response once, and gives a function that makes a copy to send. */
export function replier(reply: Reply): () => Response {
  const { status, reason, json } = reply;
  let headers = headersOnWire(reply.headers);
  if (json !== undefined && headerValue(headers, 'content-type') === undefined) {
    headers.push(['Content-Type', 'application/json']);
  }
  const bytes = bytesOf(reply, headers);
  if (status === 204 || status === 304) headers = withoutHeaders(headers, ...FRAMING);
  else headers = withHeader(withoutHeaders(headers, 'transfer-encoding'), 'Content-Length', String(bytes.length));
  const head = { ...responseHead(status, headers), ...(reason !== undefined && { reason: onWire(reason) }) };
  return () => ({ head, body: bytes.length ? Body.of(bytes) : undefined });
}

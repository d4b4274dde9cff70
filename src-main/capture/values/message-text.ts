import { type ByteString, type Exchange, type Header, mediaType } from '../../../src-shared/model/index.ts';
import { bodySource } from '../decode/stored-body.ts';

/** A larger body is not searched for values to link. */
export const MAX_LINKED_BYTES = 8 * 1024 * 1024;

/** A response as values are taken from it. The body is without its content coding. */
export interface ResponseText {
  headers: readonly Header[];
  body: ByteString;
}

/** The parts of a request that can carry a value. Its host is not one, so a value never decides where a request goes. */
export interface RequestText extends ResponseText {
  target: ByteString;
}

type Bytes = Partial<Record<'request' | 'response', Uint8Array>>;

export const isMedia = (type: string): boolean => /^(?:image\/(?!svg)|audio\/|video\/|font\/)/.test(type);

function bodyText(exchange: Exchange, part: 'request' | 'response', stored?: Uint8Array): ByteString {
  if (!stored?.length || stored.length > MAX_LINKED_BYTES || isMedia(mediaType(exchange[part]?.headers ?? [])))
    return '';
  const { bytes } = bodySource(exchange, part, stored, MAX_LINKED_BYTES + 1);
  return bytes.length > MAX_LINKED_BYTES ? '' : bytes.toString('latin1');
}

export function requestText(exchange: Exchange, bytes: Bytes): RequestText {
  const { target, headers } = exchange.request;
  return { target, headers, body: bodyText(exchange, 'request', bytes.request) };
}

export function responseText(exchange: Exchange, bytes: Bytes): ResponseText {
  return { headers: exchange.response?.headers ?? [], body: bodyText(exchange, 'response', bytes.response) };
}

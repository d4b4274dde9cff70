import {
  type BodyPart,
  type Exchange,
  type Message,
  mediaType,
  type RequestHead,
  type ResponseHead,
  withHeader,
} from '../../../src-shared/model/index.ts';
import { asBuffer, contentCodings, decodeBody } from '../../wire/content/index.ts';
import type { BodySource } from './body.ts';
import { decodeTransfer, type Part } from './multipart.ts';
import type { Named } from './protocols/protocol.ts';

/** The head that goes with a body. A rule may have replaced one and not the other. */
export function headOf(exchange: Exchange, part: BodyPart): RequestHead | ResponseHead | undefined {
  return exchange[part] ?? (part === 'forwarded' ? exchange.request : exchange.response);
}

/** The part under which a body is stored. If a rule edited only the head, both versions share one body. */
export function storedPart({ bodies }: Exchange, part: BodyPart): BodyPart {
  if (bodies[part]) return part;
  return part === 'forwarded' || part === 'request' ? 'request' : 'response';
}

/** A stored body with its content codings undone, up to `limit` bytes. The viewers, search and the diff all start here. */
export function bodySource(exchange: Exchange, part: BodyPart, stored: Uint8Array, limit?: number): BodySource {
  const info = exchange.bodies[storedPart(exchange, part)];
  const sent = headOf(exchange, part)?.headers ?? [];
  const headers = info?.mediaType && !mediaType(sent) ? withHeader(sent, 'Content-Type', info.mediaType) : sent;
  const { bytes, decoded, problem, warning } = decodeBody(stored, headers, info, limit);
  const arriving = exchange.state === 'pending';
  return {
    bytes,
    headers,
    target: exchange.request.target,
    side: part === 'request' || part === 'forwarded' ? 'request' : 'response',
    partial: exchange.state !== 'done' || info?.missing !== undefined || problem !== undefined,
    codings: decoded && !info?.decoded ? contentCodings(headers) : [],
    warning: arriving && problem === 'cut' ? undefined : warning,
  };
}

/** The payload of a WebSocket message or a server-sent event, as a body. With `named`, the payload inside its protocol. */
export function messageSource(message: Message, index: number, named?: Named): BodySource {
  const isText = message.type === 'text' || message.type === 'event';
  const type = named?.mediaType ?? (isText && 'text/plain; charset=utf-8');
  return {
    bytes: named?.payload ?? asBuffer(message.data),
    headers: type ? [['Content-Type', type]] : [],
    target: `/message-${index + 1}`,
    side: message.from === 'client' ? 'request' : 'response',
    partial: message.data.length < message.size,
    textMessage: isText,
  };
}

/** One part of a multipart body, as a body, with its transfer encoding undone. */
export function partSource({ side, partial }: BodySource, part: Part, index: number): BodySource {
  return {
    side,
    partial,
    headers: part.headers,
    target: `/part-${index + 1}`,
    encoded: part.bytes,
    ...decodeTransfer(part),
  };
}

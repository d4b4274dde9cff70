import { isUtf8 } from 'node:buffer';
import type {
  ExchangeDetail,
  ExchangeSummary,
  Payload,
  StreamMessage,
} from '../../../src-shared/api/exchange-shapes.ts';
import {
  type BodyPart,
  type Header,
  type Message,
  type RequestHead,
  type ResponseHead,
  readable,
  urlOf,
} from '../../../src-shared/model/index.ts';
import { formatBytes } from '../../../src-shared/quantities.ts';
import { type BodySource, identify, isText, utf8Of } from '../../capture/decode/body.ts';
import { bodySource, messageSource, storedPart } from '../../capture/decode/stored-body.ts';
import type { Entry } from '../../capture/formats/entry.ts';

const pairs = (headers: readonly Header[]): [string, string][] =>
  headers.map(([name, value]) => [readable(name), readable(value)]);

/** The start of UTF-8 text, without half a character at its end. */
const startOf = (text: Buffer, bytes: number): string =>
  new TextDecoder('utf-8', { ignoreBOM: true }).decode(text.subarray(0, bytes), { stream: true });

function payloadOf(source: BodySource, maxBytes: number, note?: string): Payload {
  const body = identify(source);
  // A multipart body has no one charset. Like any body that the viewers call binary, it is text if it is valid UTF-8.
  const decodable = isText(body) && body.kind !== 'multipart';
  const text = decodable || isUtf8(body.bytes);
  const bytes = decodable ? utf8Of(body) : body.bytes;
  const cut =
    bytes.length > maxBytes && `Only the first ${formatBytes(maxBytes)} of ${formatBytes(bytes.length)} are given.`;
  return {
    ...(text ? { body: startOf(bytes, maxBytes) } : { body: null, bodyBase64: bytes.toString('base64', 0, maxBytes) }),
    bodyNote: [note, source.warning, cut].filter(Boolean).join(' ') || undefined,
  };
}

/** An exchange as programs get it, with readable heads and decoded bodies. */
export function publicDetail(
  summary: ExchangeSummary,
  { exchange, bytes }: Pick<Entry, 'exchange' | 'bytes'>,
  maxBodyBytes: number,
): ExchangeDetail {
  function messageOf({ version, headers }: RequestHead | ResponseHead, part: BodyPart, trailers?: readonly Header[]) {
    const stored = storedPart(exchange, part);
    const info = exchange.bodies[stored];
    const missing = info?.missing && `The capture holds ${formatBytes(info.stored)} of ${formatBytes(info.size)}.`;
    const unfinished = stored !== 'request' && exchange.state !== 'done' ? `The exchange is ${exchange.state}.` : '';
    const source = bodySource(exchange, part, bytes[stored] ?? Buffer.alloc(0));
    const payload = payloadOf(source, maxBodyBytes, missing || unfinished);
    return { version, headers: pairs(headers), trailers: trailers && pairs(trailers), ...payload };
  }
  const requestOf = (head: RequestHead, part: BodyPart): ExchangeDetail['request'] => ({
    method: head.method,
    url: part === 'request' ? exchange.url : urlOf(head),
    ...messageOf(head, part, exchange.requestTrailers),
  });
  const responseOf = (head: ResponseHead, part: BodyPart): NonNullable<ExchangeDetail['response']> => ({
    status: head.status,
    reason: readable(head.reason),
    ...messageOf(head, part, exchange.responseTrailers),
  });
  const { request, response, forwarded, original, failure, parentId, bodies } = exchange;
  const sent = forwarded ?? (bodies.forwarded && request);
  const answered = original ?? (bodies.original && response);
  return {
    ...summary,
    url: exchange.url,
    request: requestOf(request, 'request'),
    response: response ? responseOf(response, 'response') : null,
    forwarded: sent && requestOf(sent, 'forwarded'),
    original: answered && responseOf(answered, 'original'),
    failure,
    notes: exchange.notes?.map(({ message }) => message) ?? [],
    changes: exchange.changes?.map(({ message, rule }) => ({ message, rule: rule?.name })) ?? [],
    parentId,
    messageCount: exchange.messageCount ?? 0,
    pinned: exchange.pinned ?? false,
    color: exchange.color ?? null,
    comment: exchange.comment ?? null,
  };
}

export function publicMessage(message: Message): StreamMessage {
  const { from, at, type, event, data, size } = message;
  const { bytes, partial } = messageSource(message, 0);
  const text = type === 'text' || type === 'event';
  return {
    ...{ from, at: new Date(at).toISOString(), type, event },
    ...(text ? { body: bytes.toString() } : { body: null, bodyBase64: bytes.toString('base64') }),
    bodyNote: partial ? `The capture holds ${formatBytes(data.length)} of ${formatBytes(size)}.` : undefined,
  };
}

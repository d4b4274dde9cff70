import type { MessageRow, MessageView } from '../../../src-shared/api/details.ts';
import type { Message } from '../../../src-shared/model/index.ts';
import { asBuffer } from '../../wire/content/index.ts';
import type { BodySource } from '../decode/body.ts';
import { decodeFormat } from '../decode/formats/formats.ts';
import { JsonValue } from '../decode/json-value.ts';
import { looksLikeText } from '../decode/kind.ts';
import { apiOf, assembleEvents } from '../decode/models/replies.ts';
import { GRAPHQL_WS } from '../decode/protocols/graphql-ws.ts';
import type { Packet } from '../decode/protocols/packets.ts';
import type { Protocol } from '../decode/protocols/protocol.ts';
import { readPacket } from '../decode/protocols/protocols.ts';
import { searchTexts } from '../decode/search-texts.ts';
import { messageSource } from '../decode/stored-body.ts';
import { messageError } from '../store/file/message-errors.ts';

const PREVIEW = 200;
const BEFORE_MATCH = 24;
/** A larger payload is decoded only when it is opened. */
const MAX_DECODED_BYTES = 64 * 1024;

/** RFC 6455, section 7.4.1. */
const CLOSE_CODES: Record<number, string> = {
  1000: 'normal closure',
  1001: 'going away',
  1002: 'protocol error',
  1003: 'unsupported data',
  1007: 'invalid data',
  1008: 'policy violation',
  1009: 'message too big',
  1010: 'extension required',
  1011: 'server error',
};

/** A close frame's code and reason. Nothing for any other message. */
export function closeText({ type, data }: Message): string | undefined {
  if (type !== 'close' || data.length < 2) return undefined;
  const bytes = asBuffer(data);
  const code = bytes.readUInt16BE();
  return `${code}${CLOSE_CODES[code] ? ` (${CLOSE_CODES[code]})` : ''} ${bytes.toString('utf8', 2)}`.trim();
}

function excerpt(text: string, pattern?: RegExp): string {
  const start = Math.max(0, (pattern ? text.search(pattern) : 0) - BEFORE_MATCH);
  const shown = text.slice(start, start + PREVIEW).replace(/\s+/g, ' ');
  return (start > 0 ? '…' : '') + shown.replace(/[\p{Cc}\p{Bidi_Control}\ufffd]/gu, '·');
}

function previewOf(message: Message, source: BodySource, view: MessageView, pattern?: RegExp): string {
  const { bytes } = source;
  const hex = (): string => bytes.toString('hex', 0, 48).replace(/..\B/g, '$& ');
  if (view === 'hex') return hex();
  const small = view === 'decoded' && bytes.length <= MAX_DECODED_BYTES;
  const known = closeText(message) ?? (small ? decodeFormat(source).decoded?.json : undefined);
  const matching = pattern && [known ?? '', ...searchTexts(source)].find((text) => pattern.test(text));
  if (matching || known) return excerpt(matching || (known ?? ''), pattern);
  const text = bytes.toString('utf8', 0, PREVIEW * 4).slice(0, PREVIEW);
  const isText = ['text', 'event'].includes(message.type) || (looksLikeText(text) && !text.includes('\ufffd'));
  return isText || view === 'text' ? excerpt(text) : hex();
}

/** What one event of a language model's stream adds to the reply. The events' own starts all look alike. */
function fragmentOf({ type, data }: Message): string | undefined {
  if (type !== 'event' || data.length > MAX_DECODED_BYTES) return undefined;
  const events = [{ value: JsonValue.of(data) }];
  const api = apiOf(events);
  const parts = api ? assembleEvents(api, events, true).reply.parts : [];
  return excerpt(parts.map(({ text, name }) => text || name).join('')).trim() || undefined;
}

/** One line of the list of messages. Its preview shows where `pattern` matches. */
export function rowOf(packet: Packet, view: MessageView, protocol?: Protocol, pattern?: RegExp): MessageRow {
  const { message, index, offset } = packet;
  const { data, ...facts } = message;
  const { named, problem } = readPacket(message, protocol);
  const error = messageError(message, protocol === GRAPHQL_WS);
  return {
    ...facts,
    index,
    preview: previewOf(message, messageSource(message, index, named), view, pattern),
    subject: fragmentOf(message),
    cut: data.length < message.size,
    ...(error && { error }),
    ...(problem && { problem }),
    ...(protocol && { packet: offset }),
    ...(named && {
      name: named.name.slice(0, PREVIEW),
      subject: named.subject?.slice(0, PREVIEW),
      facts: named.facts?.map((fact) => fact.slice(0, PREVIEW)),
    }),
  };
}

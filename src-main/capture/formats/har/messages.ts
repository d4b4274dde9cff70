import { isUtf8 } from 'node:buffer';
import type { Message } from '../../../../src-shared/model/index.ts';
import { asBuffer } from '../../../wire/content/index.ts';
import type { Entry } from '../entry.ts';
import { fromBase64 } from '../foreign/body.ts';
import { amountOf, countOf, type Fields, fieldsOf, instantOf, listOf, textOf } from '../input/loose.ts';

const OPCODES = { text: 1, binary: 2, close: 8, ping: 9, pong: 10 } as const;
const CONTROL_FRAMES = '_webSocketControlFrames';
const FRAME_TYPES = ['text', 'binary', 'close', 'ping', 'pong'] as const;

/** In Chrome's shape: text as it is, anything else in base64, and `time` in epoch seconds. */
function writeMessage(message: Message): Fields {
  const data = asBuffer(message.data);
  const textual = message.type === 'text' || message.type === 'event';
  const plain = textual && isUtf8(data);
  return {
    ...(message.type === 'event'
      ? { eventName: message.event ?? '', eventId: message.eventId ?? '' }
      : { type: message.from === 'client' ? 'send' : 'receive', opcode: OPCODES[message.type] }),
    time: Math.round(message.at * 1000) / 1e6,
    data: data.toString(plain ? 'utf8' : 'base64'),
    _encoding: textual && !plain ? 'base64' : undefined,
    _size: message.size === data.length ? undefined : message.size,
    _compressed: message.compressed,
    _injected: message.injected,
    _dropped: message.dropped,
  };
}

/**
 * An entry's lists of messages as pieces of JSON, each list after a comma. The main list is never held whole.
 * Readers of `_webSocketMessages` expect only data, so control frames go apart, each with its place among all.
 */
export function* messageLists({ exchange, messages }: Entry): Generator<string> {
  const main = exchange.kind !== 'http' ? '_webSocketMessages' : '_eventSourceMessages';
  const others: Record<string, Fields[]> = {};
  let written = 0;
  let index = 0;
  for (const message of messages) {
    const isData = message.type === 'text' || message.type === 'binary';
    const list = isData ? '_webSocketMessages' : message.type === 'event' ? '_eventSourceMessages' : CONTROL_FRAMES;
    const fields = writeMessage(message);
    if (list === main) yield (written++ ? ',' : `,"${main}":[`) + JSON.stringify(fields);
    else {
      others[list] ??= [];
      others[list].push(list === CONTROL_FRAMES ? { ...fields, index } : fields);
    }
    index++;
  }
  if (written > 0) yield ']';
  else if (exchange.kind === 'websocket') others[main] = [];
  for (const [name, list] of Object.entries(others)) yield `,"${name}":${JSON.stringify(list)}`;
}

function timeOf(value: unknown): number | undefined {
  const amount = amountOf(value);
  // Seconds, unless that would be thousands of years away.
  return instantOf(amount !== undefined && amount < 1e11 ? Math.round(amount * 1e6) / 1e3 : value);
}

function readMessage(fields: Fields, type: Message['type'], startedAt: number): Message {
  const text = textOf(fields.data) ?? '';
  const encoded = (fields._encoding ?? fields.encoding) === 'base64' || (type !== 'text' && type !== 'event');
  const data = (encoded ? fromBase64(text) : undefined) ?? Buffer.from(text);
  return {
    from: /^(send|sent|out)/i.test(textOf(fields.type) ?? '') ? 'client' : 'origin',
    at: timeOf(fields.time) ?? startedAt,
    type,
    data,
    size: countOf(fields._size) ?? data.length,
    compressed: typeof fields._compressed === 'boolean' ? fields._compressed : undefined,
    injected: typeof fields._injected === 'boolean' ? fields._injected : undefined,
    dropped: fields._dropped === true || undefined,
    event: textOf(fields.eventName) || undefined,
    eventId: textOf(fields.eventId) || undefined,
  };
}

/** HTTP Toolkit keeps the close frame's code and reason on the entry. */
function readClose(close: Fields, at: number): Message[] {
  const code = countOf(close.code);
  if (!code || code > 0xffff) return [];
  const data = Buffer.concat([Buffer.from([code >> 8, code & 0xff]), Buffer.from(textOf(close.reason) ?? '')]);
  return [{ from: 'origin', at: timeOf(close.time ?? close.timestamp) ?? at, type: 'close', data, size: data.length }];
}

export function readMessages(entry: Fields, startedAt: number): Message[] {
  const frame = (fields: Fields): Message =>
    readMessage(fields, FRAME_TYPES.find((type) => OPCODES[type] === countOf(fields.opcode)) ?? 'text', startedAt);
  const data = listOf(entry._webSocketMessages).map(fieldsOf).map(frame).reverse();
  const messages: Message[] = [];
  for (const control of listOf(entry._webSocketControlFrames).map(fieldsOf)) {
    const before = Math.min(data.length, (countOf(control.index) ?? Infinity) - messages.length);
    if (before > 0) for (const message of data.splice(-before).reverse()) messages.push(message);
    messages.push(frame(control));
  }
  return messages.concat(
    data.reverse(),
    readClose(fieldsOf(entry._webSocketClose), startedAt),
    listOf(entry._eventSourceMessages).map((event) => readMessage(fieldsOf(event), 'event', startedAt)),
  );
}

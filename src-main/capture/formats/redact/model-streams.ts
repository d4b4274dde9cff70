import { type Header, type Message, onWire, readable } from '../../../../src-shared/model/index.ts';
import { asBuffer } from '../../../wire/content/index.ts';
import type { ByteSpan } from '../../decode/formats/format.ts';
import { JsonValue } from '../../decode/json-value.ts';
import {
  type Assembled,
  apiOf,
  assembleEvents,
  assembleReply,
  MAX_MODEL_BYTES,
  mayBeModelStream,
  SNIFFED_EVENTS,
} from '../../decode/models/replies.ts';
import type { TextEdit } from './binary-formats.ts';

interface Replacement {
  span: ByteSpan;
  json: string;
}

/**
 * A secret in a model's reply is spread over many events, and shows only in the assembled text. This edits that text,
 * and gives the replacements that make the fragments add up to the result, by event.
 */
function replacements({ reply }: Assembled, edit: TextEdit): Map<number, Replacement[]> {
  const byEvent = new Map<number, Replacement[]>();
  for (const { text, fragments } of reply.parts) {
    const wire = onWire(text);
    const result = fragments.length > 1 ? edit(wire, '') : wire;
    if (result === wire) continue;
    const edited = readable(result);
    let same = 0;
    while (same < text.length && text[same] === edited[same]) same++;
    let tail = 0;
    while (tail < Math.min(text.length, edited.length) - same && text.at(-1 - tail) === edited.at(-1 - tail)) tail++;
    const moved = (at: number): number =>
      at <= same && at < text.length ? at : Math.max(at, text.length - tail) + edited.length - text.length;
    let start = 0;
    for (const { event, value } of fragments) {
      const end = start + (value.text?.length ?? 0);
      const now = edited.slice(moved(start), moved(end));
      if (now !== value.text)
        byEvent.set(event, [...(byEvent.get(event) ?? []), { span: value.span, json: JSON.stringify(now) }]);
      start = end;
    }
  }
  return byEvent;
}

function replaced(bytes: Buffer, all: Replacement[]): Buffer {
  const pieces: Buffer[] = [];
  let copied = 0;
  for (const { span, json } of all.sort((a, b) => a.span[0] - b.span[0])) {
    pieces.push(bytes.subarray(copied, span[0]), Buffer.from(json));
    copied = span[1];
  }
  return Buffer.concat([...pieces, bytes.subarray(copied)]);
}

/** A streamed reply's body with its assembled text edited. Any other body is given back as it is. */
export function editModelStream(bytes: Buffer, headers: readonly Header[], edit: TextEdit): Buffer {
  const assembled = mayBeModelStream({ bytes, headers }) ? assembleReply({ bytes, headers }) : undefined;
  const changes = assembled && replacements(assembled, edit);
  if (!assembled || !changes?.size) return bytes;
  if (!assembled.events[0]?.data) return replaced(bytes, [...changes.values()].flat());
  // An event's data may take several lines, so the stream is written out again.
  const events = assembled.events.map(({ data = Buffer.alloc(0), event, eventId }, index) => {
    const lines = replaced(asBuffer(data), changes.get(index) ?? []).toString();
    const fields = [event && `event: ${event}`, eventId && `id: ${eventId}`, lines.replace(/^|(?<=\n)/g, 'data: ')];
    return `${fields.filter(Boolean).join('\n')}\n\n`;
  });
  return Buffer.from(events.join(''));
}

/** Server-sent events with their assembled text edited, if they are a model's reply. Other messages pass as they are. */
export function* editModelEvents(messages: Iterable<Message>, edit: TextEdit): Generator<Message> {
  const events: { value: JsonValue }[] = [];
  let size = 0;
  for (const { type, data } of messages) {
    size += data.length;
    if (type !== 'event' || size > MAX_MODEL_BYTES || (events.length === SNIFFED_EVENTS && !apiOf(events))) break;
    events.push({ value: JsonValue.of(data) });
  }
  const api = apiOf(events);
  const changes = api && replacements(assembleEvents(api, events, true), edit);
  let index = 0;
  for (const message of messages) {
    const own = changes?.get(index++);
    const data = own && replaced(asBuffer(message.data), own);
    yield data ? { ...message, data, size: message.size + data.length - message.data.length } : message;
  }
}

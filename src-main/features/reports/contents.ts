import { formatJson } from '../../../src-shared/json/format.ts';
import { type BodyInfo, type BodyPart, type Header, mediaType, readable } from '../../../src-shared/model/index.ts';
import { formatBytes, formatCount, formatDuration } from '../../../src-shared/quantities.ts';
import { type BodySource, identify, isText, jsonOf } from '../../capture/decode/body.ts';
import { type Assembled, assembleReply, mayBeModelStream } from '../../capture/decode/models/replies.ts';
import { packetsOf } from '../../capture/decode/protocols/packets.ts';
import { protocolOf, readPacket } from '../../capture/decode/protocols/protocols.ts';
import { bodySource, messageSource, storedPart } from '../../capture/decode/stored-body.ts';
import type { Entry } from '../../capture/formats/entry.ts';
import { oneLine } from './plain-text.ts';
import type { RedactedCapture } from './redacted-capture.ts';

export interface BodyText {
  text: string;
  /** Why the text is not simply the bytes that were sent, in Tapline's own words. */
  remark?: string;
  isJson?: boolean;
}

export const fieldLines = (fields: readonly Header[] = []): string[] =>
  fields.map(([name, value]) => oneLine(readable(`${name}: ${value}`), Infinity));

/** The first line and the headers. Nothing if the exchange has no such head. */
export function headText({ exchange }: Entry, part: BodyPart): string | undefined {
  const head = exchange[part];
  if (!head) return undefined;
  const words =
    'status' in head
      ? [head.version, head.status, head.reason]
      : [head.method, head.target || head.authority, head.version];
  return [oneLine(readable(words.join(' ').trim()), Infinity), ...fieldLines(head.headers)].join('\n');
}

function replyText({ reply }: Assembled): string {
  const tokens = Object.entries(reply.tokens).map(([kind, count]) => `${count} ${kind}`);
  const facts = { model: reply.model, 'stop reason': reply.stopReason, error: reply.error, tokens: tokens.join(', ') };
  return [
    ...reply.parts.map(({ type, name, text }) => `[${name ? `${type} ${name}` : type}]\n${text}`),
    ...Object.entries(facts).flatMap(([name, value]) => (value ? `[${name}] ${value}` : [])),
  ].join('\n');
}

function sourceText(capture: RedactedCapture, source: BodySource): BodyText {
  const assembled = source.side === 'response' && mayBeModelStream(source) ? assembleReply(source) : undefined;
  if (assembled) {
    const remark = `A model's streamed reply, put together from ${formatCount(assembled.events.length, 'event')}.`;
    return { text: capture.withoutCopies(replyText(assembled)), remark };
  }
  const body = identify(source);
  const isMultipart = mediaType(source.headers).startsWith('multipart/');
  if (!body.decoded && !isText(body) && !isMultipart)
    return { text: '', remark: `${formatBytes(body.bytes.length)} of binary data, not shown.` };
  const text = capture.withoutCopies(jsonOf(body).toString());
  return {
    text,
    isJson: Boolean(body.decoded) || body.kind === 'json',
    remark: body.decoded && `Decoded from ${body.decoded.format}.`,
  };
}

const shortfall = ({ missing, size }: BodyInfo): string | undefined =>
  missing && `The capture holds only the start of this body of ${formatBytes(size)}.`;

/** A redacted entry's body as text. With `indent`, JSON is laid out. */
export function bodyText(
  capture: RedactedCapture,
  { exchange, bytes }: Entry,
  part: BodyPart,
  indent = false,
): BodyText {
  const stored = storedPart(exchange, part);
  const [info, content] = [exchange.bodies[stored], bytes[stored]];
  if (!info || (!info.size && !content?.length)) return { text: '' };
  if (!content?.length) {
    const remark = `A body of ${formatBytes(info.size)} is left out: it was not recorded, or cannot be searched for secrets.`;
    return { text: '', remark };
  }
  const { text, remark, isJson } = sourceText(capture, bodySource(exchange, part, content));
  const remarks = [remark, shortfall(info)].filter(Boolean);
  return { text: indent && isJson ? formatJson(text) : text, isJson, remark: remarks.join(' ') || undefined };
}

/** Whether there are messages that the response's body does not already show, as it does an event stream's. */
export const hasMessages = ({ exchange, bytes }: Entry): boolean =>
  Boolean(exchange.messageCount) && !(exchange.kind === 'http' && bytes.response?.length);

/** A redacted entry's messages, a line each, as their protocol names them. */
export function* messageLines(capture: RedactedCapture, entry: Entry): Generator<string> {
  const { exchange, messages } = entry;
  const protocol = protocolOf(exchange, messages);
  for (const { message } of packetsOf(messages, protocol)) {
    const { from, at, type, data, size, event, dropped, injected } = message;
    const { named } = readPacket(message, protocol);
    let payload = size > 0 && data.length === 0 ? `[${formatBytes(size)}, left out]` : '';
    if (type === 'close' && data.length >= 2) {
      const frame = Buffer.from(data);
      payload = `${frame.readUInt16BE()} ${frame.toString('utf8', 2)}`;
    } else if (data.length > 0) {
      const { text, remark } = sourceText(capture, messageSource(message, 0, named));
      payload = text || `[${remark ?? 'empty'}]`;
    }
    const title = capture.withoutCopies([named?.name ?? event ?? type, named?.subject].filter(Boolean).join(' '));
    const mark = dropped ? ' (dropped by a rule)' : injected ? ' (sent by Tapline)' : '';
    const line = `+${formatDuration(Math.max(0, at - exchange.startedAt))} ${from} ${title}${mark}: ${payload}`;
    yield oneLine(line, Infinity);
  }
}

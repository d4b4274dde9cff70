import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import {
  type BodyPart,
  type Exchange,
  type Header,
  type RequestHead,
  type ResponseHead,
  readable,
} from '../../../src-shared/model/index.ts';
import { formatCount } from '../../../src-shared/quantities.ts';
import { type Body, isText, WHOLE_TEXT_BYTES } from '../decode/body.ts';
import { decodeFormat } from '../decode/formats/formats.ts';
import { looksLikeText } from '../decode/kind.ts';
import { packetsOf } from '../decode/protocols/packets.ts';
import { protocolOf, readPacket } from '../decode/protocols/protocols.ts';
import { headOf, messageSource, storedPart } from '../decode/stored-body.ts';
import type { CaptureReader } from '../store/capture-reader.ts';
import { characterStart } from './find.ts';
import { closeText } from './message-row.ts';
import { replyText } from './model-view.ts';
import type { OpenBody } from './open-body.ts';
import type { ProtoFile } from './protobuf/schema.ts';

const fieldLines = (fields: readonly Header[] = []): string =>
  fields.map(([name, value]) => `${readable(name)}: ${readable(value)}\n`).join('');

/** An edited head keeps no pseudo-headers, since they are derived as it is sent. This derives those that it had before. */
function withPseudo(head: RequestHead | ResponseHead, before?: RequestHead | ResponseHead): RequestHead | ResponseHead {
  if (head.pseudo || !before?.pseudo || head.version !== before.version) return head;
  const now: Record<string, string> =
    'status' in head
      ? { ':status': String(head.status) }
      : { ':method': head.method, ':scheme': head.scheme, ':authority': head.authority, ':path': head.target };
  return { ...head, pseudo: before.pseudo.map(([name, value]) => [name, now[name] ?? value]) };
}

function headText(head: RequestHead | ResponseHead): string {
  if (head.raw !== undefined) return head.raw.split(/\r?\n/).map(readable).join('\n');
  const start =
    'status' in head
      ? [head.version, head.status, head.reason]
      : [head.method, head.target || head.authority, head.version];
  return `${readable(start.join(' ').trim())}\n${fieldLines(head.pseudo)}${fieldLines(head.headers)}\n`;
}

/** The hash lets a comparison tell apart bodies that it cannot show. */
function standIn({ bytes }: Body, what: string): string {
  return `[${what}: ${formatCount(bytes.length, 'byte')}, SHA-256 ${createHash('sha256').update(bytes).digest('hex')}]`;
}

async function bodyText(open: OpenBody, form: 'source' | 'pretty', protos: ProtoFile[]): Promise<string> {
  const { body } = open;
  const isProtobuf = form === 'pretty' && (body.kind === 'protobuf' || body.kind === 'grpc');
  if (form === 'pretty' && open.model?.assembled?.streamed) return replyText(open.model.view);
  if (!isText(body) && !isProtobuf && !(form === 'pretty' && body.decoded)) return standIn(body, 'A binary body');
  const { bytes } = await open.text({ form: isProtobuf ? 'protobuf' : form }, protos);
  if (bytes.length <= WHOLE_TEXT_BYTES) return bytes.toString();
  return `${bytes.toString('utf8', 0, characterStart(bytes, WHOLE_TEXT_BYTES))}\n${standIn(body, 'Only the start is shown')}`;
}

/** What one side sent on a WebSocket, or on a raw stream in a known protocol, a message to a line. */
export function conversationText(reader: CaptureReader, exchange: Exchange, part: BodyPart): string {
  const { id, kind } = exchange;
  const protocol = protocolOf(exchange, reader.messages(id));
  if (kind !== 'websocket' && !protocol) return '';
  const from = part === 'request' || part === 'forwarded' ? 'client' : 'origin';
  let text = '';
  for (const { message, index } of packetsOf(reader.messages(id), protocol)) {
    if (message.from !== from) continue;
    const { named } = readPacket(message, protocol);
    const source = messageSource(message, index, named);
    const plain = source.bytes.toString();
    const payload =
      closeText(message) ??
      decodeFormat(source).decoded?.json ??
      (isUtf8(source.bytes) && looksLikeText(plain) ? plain : source.bytes.toString('hex'));
    text += `[${[message.dropped && 'dropped', named?.name ?? message.type, named?.subject].filter(Boolean).join(' ')}] ${payload}\n`;
    if (text.length > WHOLE_TEXT_BYTES) return `${text.slice(0, WHOLE_TEXT_BYTES)}\n[Later messages are not shown]`;
  }
  return text;
}

/** One side of an exchange as text: 1xx replies, head, decoded body or `conversation`, and trailers. */
export async function transcriptOf(
  exchange: Exchange,
  part: BodyPart,
  open: OpenBody,
  form: 'source' | 'pretty',
  protos: ProtoFile[],
  conversation: string,
): Promise<string> {
  const head = headOf(exchange, part);
  const isRequest = part === 'request' || part === 'forwarded';
  const failure = part === 'response' && exchange.failure ? `[${exchange.failure.message}]` : '';
  if (!head) return failure;
  const missing = exchange.bodies[storedPart(exchange, part)]?.missing;
  const after = [
    conversation || (open.body.bytes.length > 0 && (await bodyText(open, form, protos))),
    missing && '[The capture does not hold the whole body]',
    fieldLines(isRequest ? exchange.requestTrailers : exchange.responseTrailers),
    failure,
  ];
  const heads = isRequest
    ? [withPseudo(head, exchange.request)]
    : [...(exchange.interim ?? []), withPseudo(head, exchange.original)];
  return heads.map(headText).join('') + after.filter(Boolean).join('\n\n');
}

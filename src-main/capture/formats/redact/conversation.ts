import { type Exchange, type Header, type Message, onWire, readable } from '../../../../src-shared/model/index.ts';
import { asBuffer } from '../../../wire/content/index.ts';
import { FormatError } from '../../decode/formats/format.ts';
import { carriesData, packetsOf } from '../../decode/protocols/packets.ts';
import type { PacketEditor, Protocol } from '../../decode/protocols/protocol.ts';
import { protocolOf } from '../../decode/protocols/protocols.ts';
import { isBinary } from '../input/binary.ts';
import { editBinaryFormat, isReadableFormat, type TextEdit } from './binary-formats.ts';
import { editModelEvents } from './model-streams.ts';

/** One pass of redaction over messages. Text is as on the wire. */
export interface MessagePass {
  body: TextEdit;
  headers(headers: readonly Header[]): Header[];
  /** Edits a value that is a secret because of where it is. */
  secret(value: string): string;
}

const EMPTY = Buffer.alloc(0);
const MAX_JOINED_BYTES = 16 * 1024 * 1024;

function editText(bytes: Buffer, edit: (text: string) => string): Buffer {
  const text = bytes.toString('latin1');
  const edited = edit(text);
  return edited === text ? bytes : Buffer.from(edited, 'latin1');
}

/** Nothing for bytes that cannot be searched for secrets. */
function editPayload(bytes: Buffer, pass: MessagePass, type = ''): Buffer | undefined {
  const headers: Header[] = type ? [['Content-Type', type]] : [];
  const decoded = editBinaryFormat(bytes, headers, pass.body);
  if (decoded || isBinary(bytes) || isReadableFormat(bytes, headers) === false) return decoded;
  return editText(bytes, (text) => pass.body(text, ''));
}

function editPacket(
  bytes: Buffer,
  edit: NonNullable<Protocol['edit']>,
  pass: MessagePass,
  leftOut: () => void,
): Buffer | undefined {
  const editor: PacketEditor = {
    secret: (value) => editText(value, pass.secret),
    field: (name, value) => readable(pass.body(pass.headers([[name, onWire(value)]])[0]?.[1] ?? '', '')),
    payload(payload, type) {
      const edited = editPayload(payload, pass, type);
      if (!edited) leftOut();
      return edited ?? EMPTY;
    },
  };
  try {
    return edit(bytes, editor);
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  }
}

/** Joins the reads of a raw stream for as long as one side speaks, since a secret can lie across two of them. */
function* turnsOf(chunks: Iterable<Message>): Generator<Message> {
  let turn: Message[] = [];
  let size = 0;
  function* end(): Generator<Message> {
    if (turn[0]) yield { ...turn[0], data: Buffer.concat(turn.map(({ data }) => data)), size };
    turn = [];
    size = 0;
  }
  for (const chunk of chunks) {
    if (chunk.from !== turn[0]?.from || size > MAX_JOINED_BYTES) yield* end();
    turn.push(chunk);
    size += chunk.size;
  }
  yield* end();
}

/**
 * An exchange's messages with their secrets taken out. One that cannot be read keeps its size and loses its payload,
 * and `leftOut` is called. `editOther` edits text messages, events and control frames.
 */
export function* editConversation(
  exchange: Exchange,
  messages: Iterable<Message>,
  pass: MessagePass,
  editOther: (bytes: Buffer) => Buffer,
  leftOut: () => void = () => {},
): Generator<Message> {
  const protocol = protocolOf(exchange, messages);
  const isRaw = !protocol && exchange.kind !== 'websocket' && isRawStream(messages);
  /** The sides of a raw stream that have sent binary. What looks like text after that is not to be trusted. */
  const binarySides = new Set<Message['from']>();
  for (const { message } of packetsOf(isRaw ? turnsOf(messages) : editModelEvents(messages, pass.body), protocol)) {
    const before = asBuffer(message.data);
    let data: Buffer | undefined;
    if (protocol?.edit && carriesData(message)) data = editPacket(before, protocol.edit, pass, leftOut);
    else if (message.type !== 'binary') data = editOther(before);
    else if (!binarySides.has(message.from)) data = editPayload(before, pass);
    if (!data) leftOut();
    if (!data && isRaw) binarySides.add(message.from);
    yield data ? { ...message, data, size: message.size + data.length - before.length } : { ...message, data: EMPTY };
  }
}

function isRawStream(messages: Iterable<Message>): boolean {
  const [first] = messages;
  return first?.type === 'binary';
}

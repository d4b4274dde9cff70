import { z } from 'zod';
import type { JsonType } from '../json/document.ts';
import { BODY_PARTS, type Header, type Message } from '../model/index.ts';
import { call } from './call.ts';
import { exchangeRef, type Row } from './traffic.ts';

const count = z.number().int().min(0);

/** Some bytes to look at: a body, a message's payload, or a part of a multipart body. */
const bodyRef = exchangeRef.extend({
  /** A body's name, or a message's position. */
  part: z.union([z.enum(BODY_PARTS), count]),
  /** Reads the message as its protocol does: the payload of the packet that starts at this byte of it. */
  packet: count.optional(),
  /** Positions within a multipart body, outermost first. */
  section: z.array(count).max(8).default([]),
  /** Overrides the charset that would be detected. */
  charset: z.string().optional(),
  /** A JSONPath. The body is then the array of what it matches. */
  path: z.string().max(1000).optional(),
});
export type BodyRef = z.input<typeof bodyRef>;

/** A body as text: as it was written, laid out for reading, or decoded from protobuf. */
const textRef = z.object({
  body: bodyRef,
  form: z.enum(['source', 'pretty', 'protobuf']),
  /** The full name of a protobuf message type, or empty for none. Left out, it is worked out from the exchange. */
  messageType: z.string().optional(),
});
export type TextRef = z.input<typeof textRef>;

export type BodyKind =
  | 'json'
  | 'xml'
  | 'html'
  | 'svg'
  | 'css'
  | 'javascript'
  | 'form'
  | 'multipart'
  | 'image'
  | 'protobuf'
  | 'grpc'
  | 'text'
  | 'binary';

export interface BodySummary {
  /** Changes whenever the bytes do. */
  revision: string;
  kind: BodyKind;
  mediaType: string;
  /** Bytes, once decoded. */
  size: number;
  /** The content codings that were undone. */
  codings: string[];
  /** Absent when the body is not text. */
  charset?: { charset: string; source: 'override' | 'bom' | 'header' | 'document' | 'guess' };
  /** Why decoding stopped short, in a sentence. */
  warning?: string;
  /** A name to save it under. */
  fileName: string;
  /** The whole text, unless it is large. For a binary `format`, its JSON. */
  text?: string;
  /** The format that it was read from as JSON, such as MessagePack. */
  format?: string;
  /** Present if `details.model` can read it. */
  model?: 'request' | 'response';
  /** How many values the JSONPath matched, or why it could not be run. Then the body is the whole one. */
  matches?: number;
  pathError?: string;
}

export interface ModelPart {
  type: 'text' | 'reasoning' | 'refusal' | 'tool call' | 'tool result' | 'attachment';
  /** A call's arguments, or an attachment's type. */
  text: string;
  /** The tool's name, and the call's id. */
  name?: string;
  id?: string;
}

export interface ModelTurn {
  role: string;
  parts: ModelPart[];
}

/** A request to a language model, or its reply as far as it has arrived. */
export interface ModelView {
  turns: ModelTurn[];
  model?: string;
  /** The tools that a request offers. */
  tools?: string[];
  /** Whose shape a reply has, as `OpenAI chat`. */
  api?: string;
  stopReason?: string;
  error?: string;
  /** The counts that the server reported, by kind. */
  tokens?: Record<string, number>;
  /** From the start of the request. */
  firstTokenMs?: number;
  /** Why not all of it is here, in a sentence. */
  note?: string;
}

export interface BodyText {
  /** The whole text, unless it is large. Then it is read in windows, with `details.lines`. */
  text?: string;
  /** The first rows of a large text, to show while the rest is laid out. */
  start?: TextRow[];
  /** Why the text is not in the form asked for, in a sentence. */
  note?: string;
  /** The protobuf message type that was used. */
  messageType?: string;
}

/** Some rows of a long list. */
export interface Slice<Item> {
  total: number;
  items: Item[];
}

/** A row of a large text. A long line takes several, and only the first has its number. */
export interface TextRow {
  line?: number;
  text: string;
}

export interface JsonRow {
  node: number;
  depth: number;
  /** Absent for a body's only top-level value. */
  key?: string | number;
  type: JsonType;
  /** The start of the value, as it was written. */
  preview: string;
  /** For an object or array. */
  children?: number;
  open?: boolean;
  /** The position of its parent's row, or -1. */
  parentRow: number;
}

export interface PartSummary {
  headers: Header[];
  name?: string;
  fileName?: string;
  mediaType: string;
  size: number;
  /** The start of a part that is text. */
  preview?: string;
}

export interface MessageRow extends Omit<Message, 'data'> {
  /** Its position among all of the exchange's messages. */
  index: number;
  preview: string;
  /** Whether the capture holds less than the whole payload. */
  cut: boolean;
  /** The byte of the message at which this packet starts, where a protocol was decoded. */
  packet?: number;
  /** What the protocol calls it, what it is about (such as a topic), and its other fields. */
  name?: string;
  subject?: string;
  facts?: string[];
  /** Why it could not be decoded, in a sentence. */
  problem?: string;
  /** The error that it reports, as an exchange's `reportedError` would give it. */
  error?: string;
}

/** `decoded` lists a known protocol's packets. The others list the stored messages: as they look best, as text or as hex. */
const messageView = z.enum(['stored', 'decoded', 'text', 'hex']);
export type MessageView = z.infer<typeof messageView>;

export interface MessageList extends Slice<MessageRow> {
  /** How many there are with no search. */
  unfiltered: number;
  /** The protocol that they speak, such as MQTT. */
  protocol?: string;
}

export interface Protos {
  files: string[];
  /** Full names, sorted. */
  messageTypes: string[];
}

/** A stretch of the left text and the stretch of the right one that replaces it. Ends are exclusive. */
export type Change = [fromA: number, toA: number, fromB: number, toB: number];

export interface Compared {
  left: string;
  right: string;
  changes: Change[];
  /** What the marks alone do not say, such as that there is no difference, in a sentence. */
  note?: string;
}

const side = exchangeRef.extend({ part: z.enum(BODY_PARTS) });
const rows = { offset: count, limit: count.max(1000) };

export const detailsApi = {
  /** One exchange's row. A view of one id would push the list's own view out of the engine's memory. */
  'details.row': call(exchangeRef).returns<Row | undefined>(),
  'details.body': call(bodyRef).returns<BodySummary>(),
  'details.bytes': call(z.object({ body: bodyRef, offset: count, length: count })).returns<Uint8Array>(),
  'details.text': call(textRef).returns<BodyText>(),
  'details.lines': call(textRef.extend(rows)).returns<Slice<TextRow>>(),
  /** The first 10,000 rows of `details.lines` in which `text` starts, whatever its letter case. */
  'details.find': call(textRef.extend({ text: z.string().min(1).max(1000) })).returns<number[]>(),
  /** The visible rows of a JSON tree: open down to `depth`, except where `toggled`, or pruned to what `filter` finds. */
  'details.tree': call(
    z.object({ body: bodyRef, depth: count, toggled: z.array(count), filter: z.string().max(1000), ...rows }),
  ).returns<Slice<JsonRow> & { fault?: string }>(),
  'details.node': call(z.object({ body: bodyRef, node: count, as: z.enum(['path', 'value']) })).returns<string>(),
  /** A request or response as one text: its head, its body in a form, and its trailers. */
  'details.transcript': call(side.extend({ form: z.enum(['source', 'pretty']) })).returns<string>(),
  /** The laid-out transcripts of two requests or responses, and where they differ. */
  'details.compare': call(z.object({ left: side, right: side })).returns<Compared>(),
  'details.model': call(bodyRef).returns<ModelView>(),
  'details.parts': call(bodyRef).returns<{ parts: PartSummary[]; warning?: string }>(),
  /** Writes a body to a file: decoded or, with `encoded`, as it is stored. */
  'details.save': call(z.object({ body: bodyRef, path: z.string(), encoded: z.boolean().default(false) })).returns<{
    size: number;
  }>(),
  /** An exchange's messages, or those that hold `text` and come `from` one side. */
  'details.messages': call(
    exchangeRef.extend({
      text: z.string().max(1000).default(''),
      from: z.enum(['client', 'origin']).optional(),
      view: messageView.default('stored'),
      ...rows,
    }),
  ).returns<MessageList>(),
  'details.protos': call(z.void()).returns<Protos>(),
  /** Keeps a copy of a `.proto` file and of the files that it imports. */
  'details.addProto': call(z.object({ path: z.string() })).returns<Protos>(),
  'details.removeProto': call(z.object({ name: z.string() })).returns<Protos>(),
};

export type DetailsEvents = Record<never, never>;

import { resolve } from 'node:path';
import type { BodyRef, BodyText, ModelView, PartSummary, TextRef } from '../../../src-shared/api/details.ts';
import { type BodyPart, mediaType } from '../../../src-shared/model/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { writeAtomically } from '../../base/files/atomic.ts';
import { fileError } from '../../base/files/file-error.ts';
import { serve } from '../../base/workers/serve.ts';
import { WHOLE_TEXT_BYTES } from '../decode/body.ts';
import { looksLikeText } from '../decode/kind.ts';
import { decodeTransfer, type Part, parameterOf } from '../decode/multipart.ts';
import { storedPart } from '../decode/stored-body.ts';
import { withReader } from '../store/capture-reader.ts';
import { readRows } from '../store/query/rows.ts';
import { BodyCache } from './body-cache.ts';
import { compareSides, type Side } from './diff/compare.ts';
import type { TreeState } from './json-tree.ts';
import { MessageLister, type MessageQuery } from './messages.ts';
import { forDisplay, timeToFirstToken } from './model-view.ts';
import { exchangeIn } from './open-body.ts';
import { prettify } from './prettify.ts';
import { withProtoFile } from './protobuf/proto-files.ts';
import type { ProtoFile } from './protobuf/schema.ts';
import { TextRows } from './text-rows.ts';
import { conversationText, transcriptOf } from './transcript.ts';

/** `file` is the capture's path. */
type OfBody<More = unknown> = { file: string; body: BodyRef } & More;
type OfText<More = unknown> = OfBody<TextRef & { protos: ProtoFile[] } & More>;
type OfSide = { file: string; id: number; part: BodyPart; protos: ProtoFile[] };
type Rows = { offset: number; limit: number };

/** More than fills a screen, and the rows stop short of where the bytes were cut. */
const START_BYTES = 64 * 1024;
const START_ROWS = 150;

const bodies = new BodyCache();
const messages = new MessageLister();
const open = ({ file, body }: OfBody) => bodies.get(file, body);

function summarizePart(part: Part): PartSummary {
  const { headers } = part;
  const { bytes } = decodeTransfer(part);
  const start = bytes.toString('utf8', 0, 200);
  return {
    headers,
    name: parameterOf(headers, 'content-disposition', 'name'),
    fileName: parameterOf(headers, 'content-disposition', 'filename'),
    mediaType: mediaType(headers),
    size: bytes.length,
    preview: looksLikeText(start) ? start : undefined,
  };
}

function bytesToSave(input: OfBody<{ encoded: boolean }>): Buffer {
  const { id, part, section = [] } = input.body;
  if (!input.encoded || typeof part === 'number' || section.length > 0) {
    const { bytes, encoded = bytes } = open(input).body;
    return input.encoded ? encoded : bytes;
  }
  return withReader(input.file, (reader) => reader.wholeBody(id, storedPart(exchangeIn(reader, id), part)));
}

async function readSide({ file, id, part, protos }: OfSide, form: 'source' | 'pretty'): Promise<Side> {
  const exchange = withReader(file, (reader) => exchangeIn(reader, id));
  const opened = bodies.get(file, { id, part, section: [] });
  const conversation = form === 'pretty' ? withReader(file, (reader) => conversationText(reader, exchange, part)) : '';
  const text = await transcriptOf(exchange, part, opened, form, protos, conversation);
  return { exchange, part, bytes: opened.body.bytes, text };
}

const functions = {
  row: ({ file, id }: { file: string; id: number }) => withReader(file, ({ source }) => readRows(source, [id], [])[0]),
  body: (input: OfBody) => open(input).summary,
  model(input: OfBody): ModelView {
    const { model, body } = open(input);
    if (!model) throw new UserError('This body is not a request to a language model, or a reply from one.');
    const { view, assembled } = model;
    if (!assembled || input.body.part !== 'response') return forDisplay(view);
    const firstTokenMs = withReader(input.file, (reader) =>
      timeToFirstToken(reader, exchangeIn(reader, input.body.id), body, assembled),
    );
    return { ...forDisplay(view), firstTokenMs };
  },
  // A copy, since posting a view would post all of the buffer behind it.
  bytes: (input: OfBody<{ offset: number; length: number }>) =>
    new Uint8Array(open(input).body.bytes.subarray(input.offset, input.offset + input.length)),
  async text(input: OfText): Promise<BodyText> {
    const opened = open(input);
    const { body } = opened;
    if (input.form === 'pretty' && body.kind === 'json' && !body.decoded && body.bytes.length > WHOLE_TEXT_BYTES) {
      const { bytes } = await prettify({ ...body, bytes: body.bytes.subarray(0, START_BYTES) });
      return { start: new TextRows(bytes).slice(0, START_ROWS).items };
    }
    const { bytes, ...facts } = await opened.text(input, input.protos);
    return { ...facts, text: bytes.length <= WHOLE_TEXT_BYTES ? bytes.toString() : undefined };
  },
  lines: async (input: OfText<Rows>) => (await open(input).rows(input, input.protos)).slice(input.offset, input.limit),
  find: async (input: OfText<{ text: string }>) => (await open(input).rows(input, input.protos)).find(input.text),
  tree(input: OfBody<TreeState & Rows>) {
    const { tree } = open(input);
    return { ...tree.slice(input, input.offset, input.limit), fault: tree.fault };
  },
  node: (input: OfBody<{ node: number; as: 'path' | 'value' }>) => open(input).tree.describe(input.node, input.as),
  parts(input: OfBody) {
    const { parts, warning } = open(input).multipart;
    return { parts: parts.map(summarizePart), warning };
  },
  transcript: async (input: OfSide & { form: 'source' | 'pretty' }) => (await readSide(input, input.form)).text,
  compare: async ({ left, right }: { left: OfSide; right: OfSide }) =>
    compareSides(await readSide(left, 'pretty'), await readSide(right, 'pretty')),
  save(input: OfBody<{ path: string; encoded: boolean }>) {
    if (resolve(input.path) === resolve(input.file))
      throw new UserError(`${input.path} is the capture itself. Choose another name.`);
    const bytes = bytesToSave(input);
    try {
      writeAtomically(input.path, bytes);
    } catch (error) {
      throw fileError('write', input.path, error);
    }
    return { size: bytes.length };
  },
  messages: (input: MessageQuery & { file: string }) =>
    withReader(input.file, (reader) => messages.list(input.file, reader, input)),
  readProto: ({ protos, path }: { protos: ProtoFile[]; path: string }) => withProtoFile(protos, path),
  async messageTypes(protos: ProtoFile[]) {
    const { Schema } = await import('./protobuf/schema.ts');
    return new Schema(protos).messageTypes();
  },
};

export type DetailsWorker = typeof functions;
serve(functions);

import type { ProtobufJson } from '../../../../../src-shared/draft/protobuf.ts';
import { formatJson } from '../../../../../src-shared/json/format.ts';
import { mediaType } from '../../../../../src-shared/model/index.ts';
import { UserError } from '../../../../../src-shared/user-error.ts';
import { asBuffer, contentCodings, decodeContent, encodeContent } from '../../../../wire/content/index.ts';
import { type Frame, frameBytes, frameCodings, isFramed, readFrames } from '../../../../wire/grpc/frames.ts';
import { impliedType } from '../describe.ts';
import { type ProtoFile, Schema } from '../schema.ts';
import { align, compactJson, type Json, parseJson } from './json.ts';
import { editMessage, type MessageShape, readMessage } from './message.ts';
import { MAX_PROTOBUF_BYTES, type ProtobufBody } from './protobuf-body.ts';
import { resolveFeatures, shapeOf } from './shapes.ts';

const EMPTY = Buffer.alloc(0);

function decompress(bytes: Uint8Array, codings: string[], room: number): Buffer {
  const content = decodeContent(bytes, codings, room + 1);
  if (content.problem === 'too-large' || content.bytes.length > room)
    throw new UserError('A body of more than 1 MB cannot be edited as JSON.');
  if (content.problem) throw new UserError(`The message cannot be decompressed. ${content.warning ?? ''}`.trim());
  return asBuffer(content.bytes);
}

function framed(bytes: Uint8Array, flags: number): Buffer {
  const prefix = Buffer.from([flags, 0, 0, 0, 0]);
  prefix.writeUInt32BE(bytes.length, 1);
  return Buffer.concat([prefix, bytes]);
}

/** A protobuf message, or the messages of a gRPC, gRPC-Web or Connect body, opened to be edited as JSON. */
export class EditableProtobuf {
  readonly #shape: MessageShape;
  readonly #media: string;
  readonly #frameCodings: string[];
  readonly #messages: { plain: Buffer; value: Json; frame?: Frame & { raw: Buffer } }[] = [];
  /** The frame of trailers that ends a gRPC-Web or Connect response. */
  #ending: Buffer = EMPTY;

  constructor(
    private readonly body: ProtobufBody,
    protos: readonly ProtoFile[],
    messageType: string | undefined,
  ) {
    const { headers } = body;
    const schema = new Schema(protos);
    const type = messageType === undefined ? impliedType(body, schema) : schema.type(messageType);
    if (messageType && !type) throw new UserError(`None of the .proto files has the type ${messageType}.`);
    resolveFeatures(type);
    this.#shape = shapeOf(type);
    this.#media = mediaType(headers);
    this.#frameCodings = frameCodings(headers);
    const plain = body.bytes.length ? decompress(body.bytes, contentCodings(headers), MAX_PROTOBUF_BYTES) : EMPTY;
    if (this.#isFramed) this.#readFrames(frameBytes(plain, this.#media));
    else this.#messages.push({ plain, value: this.#read(plain) });
  }

  /** One message is an object, and any other number of them a list. */
  get json(): ProtobufJson {
    const values = this.#messages.map(({ value }) => value);
    const text = formatJson(compactJson(values.length === 1 ? (values[0] ?? null) : values));
    return { text, messageType: this.#shape.name ?? '' };
  }

  /** The body that the text describes. Whatever it leaves as it was keeps its bytes. */
  write(text: string): Uint8Array {
    const edited = parseJson(text);
    const isList = this.#isFramed && Array.isArray(edited);
    const before = this.#messages.map(({ value }) => value);
    const after = isList ? edited : [edited];
    if (compactJson(before) === compactJson(after)) return this.body.bytes;
    const pieces = align(before, after).flatMap((placed, at) =>
      placed.map(({ value, index, change }) => {
        const { plain = EMPTY, frame } = (change !== 'added' && this.#messages[at]) || {};
        if (frame && change === 'none') return frame.raw;
        const bytes = this.#holdsJson
          ? Buffer.from(compactJson(value))
          : editMessage(plain, value, this.#shape, isList ? `[${index}]` : '');
        if (!this.#isFramed) return bytes;
        return frame?.compressed ? framed(encodeContent(bytes, this.#frameCodings), 1) : framed(bytes, 0);
      }),
    );
    const whole = Buffer.concat([...pieces, this.#ending]);
    const written = this.#media.includes('-text') ? Buffer.from(whole.toString('base64')) : whole;
    return encodeContent(written, contentCodings(this.body.headers));
  }

  get #isFramed(): boolean {
    return isFramed(this.#media);
  }

  get #holdsJson(): boolean {
    return this.#isFramed && this.#media.endsWith('+json');
  }

  #read(plain: Buffer): Json {
    const value = this.#holdsJson ? parseJson(plain.toString()) : readMessage(plain, this.#shape);
    if (value === undefined) throw new UserError('These bytes are cut short or are not protobuf.');
    return value;
  }

  #readFrames(stream: Buffer): void {
    let [at, room] = [0, MAX_PROTOBUF_BYTES];
    for (const frame of readFrames(stream)) {
      if (frame.trailers) break;
      if (frame.bytes.length < frame.length) throw new UserError('A message is cut short, or is not framed as gRPC.');
      if (frame.compressed && this.#frameCodings.length === 0)
        throw new UserError('A message is compressed, and no grpc-encoding header says how.');
      const plain = decompress(frame.bytes, frame.compressed ? this.#frameCodings : [], room);
      const raw = stream.subarray(at, at + 5 + frame.length);
      this.#messages.push({ plain, value: this.#read(plain), frame: { ...frame, raw } });
      at += raw.length;
      room -= plain.length;
    }
    this.#ending = stream.subarray(at);
  }
}

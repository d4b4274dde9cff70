import type protobuf from 'protobufjs';
import { formatJson } from '../../../../src-shared/json/format.ts';
import { headerValue, mediaType } from '../../../../src-shared/model/index.ts';
import { messageOf } from '../../../../src-shared/user-error.ts';
import { decodeContent, MAX_DECODED_BYTES } from '../../../wire/content/index.ts';
import { frameBytes, frameCodings, readFrames } from '../../../wire/grpc/frames.ts';
import type { Body } from '../../decode/body.ts';
import type { FormattedText } from '../prettify.ts';
import { nameOf, type ProtoFile, Schema } from './schema.ts';
import { describeFields, describeMessage, readFields } from './wire.ts';

/** A decoded field takes about a hundred times its bytes in memory. */
const MAX_BYTES = 4 * 1024 * 1024;
const MAX_FRAMES = 20_000;

function describeAs(type: protobuf.Type | undefined, bytes: Buffer): string {
  if (!type) return describeMessage(bytes);
  try {
    const fields = type.toObject(type.decode(bytes), { longs: String, enums: String, bytes: String, json: true });
    const unknown = readFields(bytes).fields.filter((field) => !type.fieldsById[field.number]);
    const extra = unknown.length > 0 ? `// Fields that ${nameOf(type)} does not have\n${describeFields(unknown)}` : '';
    return `${JSON.stringify(fields, null, 2)}\n${extra}`;
  } catch (error) {
    return `// Not readable as ${nameOf(type)}: ${messageOf(error)}\n${describeMessage(bytes)}`;
  }
}

function describeStream({ bytes, headers }: Body, type: protobuf.Type | undefined): string {
  const media = mediaType(headers);
  const codings = frameCodings(headers);
  const blocks: string[] = [];
  let room = MAX_BYTES;
  for (const frame of readFrames(frameBytes(bytes, media))) {
    const content = decodeContent(frame.bytes, frame.compressed ? codings : [], Math.min(room + 1, MAX_DECODED_BYTES));
    room -= content.bytes.length;
    if (room < 0 || content.problem === 'too-large' || blocks.length === MAX_FRAMES) {
      return `${blocks.join('\n')}\n// The rest is too large to decode here. Save the body to read it.\n`;
    }
    const facts = [
      frame.trailers ? 'Trailers' : `Message ${blocks.length + 1}`,
      `${frame.bytes.length} bytes`,
      frame.compressed && (content.warning ?? (codings.join(', ') || 'compressed')),
      frame.bytes.length < frame.length && 'cut short',
    ];
    let text: string;
    if (frame.trailers) text = content.bytes.toString().replaceAll('\r\n', '\n');
    else if (media.endsWith('+json')) text = `${formatJson(content.bytes.toString())}\n`;
    else text = describeAs(type, content.bytes);
    blocks.push(`// ${facts.filter(Boolean).join(', ')}\n${text}`);
  }
  return blocks.join('\n');
}

export function impliedType(
  body: Pick<Body, 'headers' | 'target' | 'side'>,
  schema: Schema,
): protobuf.Type | undefined {
  const named = /;\s*(?:proto|messagetype)="?([\w.]+)/i.exec(headerValue(body.headers, 'content-type') ?? '')?.[1];
  return named ? schema.type(named) : schema.typeOfCall(body.target, body.side);
}

/** A protobuf message or a gRPC stream as text: as JSON where its type is known, and by field number where not. */
export function describeProtobuf(body: Body, protos: ProtoFile[], messageType?: string): FormattedText {
  const schema = new Schema(protos);
  const type = messageType === undefined ? impliedType(body, schema) : schema.type(messageType);
  const framed = body.kind === 'grpc';
  const text = framed ? describeStream(body, type) : describeAs(type, body.bytes.subarray(0, MAX_BYTES));
  return {
    bytes: Buffer.from(text.trimEnd()),
    messageType: type && nameOf(type),
    note: !framed && body.bytes.length > MAX_BYTES ? 'Only the first 4 MB are decoded.' : undefined,
  };
}

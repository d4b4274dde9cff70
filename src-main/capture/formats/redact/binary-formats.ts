import { isUtf8 } from 'node:buffer';
import { JsonDocument } from '../../../../src-shared/json/document.ts';
import { type Header, mediaType, onWire } from '../../../../src-shared/model/index.ts';
import type { ByteSpan } from '../../decode/formats/format.ts';
import { decodeFormat, resemblesFormat } from '../../decode/formats/formats.ts';
import { REDACTED } from './secrets.ts';

/** Takes the secrets out of text of a media type. The text is as on the wire, a character for a byte. */
export type TextEdit = (text: string, type: string) => string;

/** Whether bytes in a binary format can be read. Nothing if they are in no such format. */
export function isReadableFormat(bytes: Buffer, headers: readonly Header[]): boolean | undefined {
  const { decoded, problem } = decodeFormat({ bytes, headers, target: '' });
  if (decoded) return true;
  // A damaged document may have no control character, and its keys are still not where text would have them.
  return (problem || (!mediaType(headers).startsWith('text/') && resemblesFormat(bytes))) && !isUtf8(bytes)
    ? false
    : undefined;
}

/**
 * Edits MessagePack or CBOR as the JSON that it reads as, and writes back only the keys and values that changed.
 * Both formats count a container's items and not its bytes, so no other byte moves. Nothing for any other format.
 */
export function editBinaryFormat(bytes: Buffer, headers: readonly Header[], edit: TextEdit): Buffer | undefined {
  const { format, json = '', spans = [] } = decodeFormat({ bytes, headers, target: '' }, { spans: true }).decoded ?? {};
  if (!format?.encodeString) return undefined;
  const { encodeString } = format;
  const before = JsonDocument.of(json);
  const after = new JsonDocument(Buffer.from(edit(onWire(json), 'application/json'), 'latin1'));
  // An edit that broke the JSON cannot be matched to the values, so all of them go.
  const matched = after.size === before.size && after.faultAt === undefined;
  if (!matched) return encodeString(REDACTED);
  const pieces: Buffer[] = [];
  let copied = 0;
  const replace = ([start, end]: ByteSpan, text: string): void => {
    pieces.push(bytes.subarray(copied, start), encodeString(text));
    copied = end;
  };
  for (const [node, { key, value, opaque }] of spans.entries()) {
    if (key && after.key(node) !== before.key(node)) replace(key, String(after.key(node)));
    // Bytes that are not text cannot be searched for secrets.
    if (value && opaque) replace(value, REDACTED);
    else if (value && after.source(node) !== before.source(node)) replace(value, after.string(node) ?? REDACTED);
  }
  return copied === 0 ? bytes : Buffer.concat([...pieces, bytes.subarray(copied)]);
}

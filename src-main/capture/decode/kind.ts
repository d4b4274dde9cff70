import type { BodyKind } from '../../../src-shared/api/details.ts';
import { JsonDocument } from '../../../src-shared/json/document.ts';
import { isFramed } from '../../wire/grpc/frames.ts';

export const SNIFFED_BYTES = 2048;

/** Servers mislabel images, and browsers go by these signatures. */
const IMAGES: [RegExp, string][] = [
  [/^\x89PNG/, 'image/png'],
  [/^\xff\xd8\xff/, 'image/jpeg'],
  [/^GIF8[79]a/, 'image/gif'],
  [/^RIFF.{4}WEBP/s, 'image/webp'],
  [/^.{4}ftypavi[fs]/s, 'image/avif'],
];

const BINARY_TYPES: [RegExp, BodyKind][] = [
  [/proto(buf|col-?buffers?)?$/, 'protobuf'],
  [/^multipart\//, 'multipart'],
];

const TEXT_TYPES: [RegExp, BodyKind][] = [
  [/[/+-](nd)?jsonl?$/, 'json'],
  [/^image\/svg/, 'svg'],
  [/html/, 'html'],
  [/[/+]xml$/, 'xml'],
  [/\/css$/, 'css'],
  [/(java|ecma)script$/, 'javascript'],
  [/x-www-form-urlencoded$/, 'form'],
];

const MARKUP: [RegExp, BodyKind][] = [
  [/^\s*<(!doctype html|html)/i, 'html'],
  [/^\s*<svg/, 'svg'],
  [/^\s*<\?xml/, 'xml'],
];

const lookUp = <Value>(table: [RegExp, Value][], text: string): Value | undefined =>
  table.find(([pattern]) => pattern.test(text))?.[1];

export const imageTypeOf = (bytes: Buffer): string | undefined => lookUp(IMAGES, bytes.toString('latin1', 0, 16));

/** Whether text has no control character that text does not use (WHATWG MIME Sniffing, "binary data byte"). */
export function looksLikeText(text: string): boolean {
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < 9 || code === 11 || (code > 13 && code < 32 && code !== 27)) return false;
  }
  return true;
}

function startsAsJson(start: string): boolean {
  if (!/^\s*[[{]/.test(start)) return false;
  const { faultAt, bytes } = JsonDocument.of(start);
  return faultAt === undefined || faultAt === bytes.length;
}

/** What a body is, from its media type and from how it starts, as bytes and as text. */
export function kindOf(mediaType: string, bytes: Buffer, start: string): BodyKind {
  const binary = isFramed(mediaType) ? 'grpc' : lookUp(BINARY_TYPES, mediaType);
  if (binary) return binary;
  if (imageTypeOf(bytes)) return 'image';
  // curl labels everything as a form, and devices label everything as HTML.
  if (startsAsJson(start)) return 'json';
  const labelled = lookUp(TEXT_TYPES, mediaType);
  if (looksLikeText(start)) {
    return labelled ?? lookUp(MARKUP, start) ?? 'text';
  }
  return mediaType.startsWith('image/') ? 'image' : 'binary';
}

import { isUtf8 } from 'node:buffer';
import { type BodyInfo, type Header, headerValue, mediaType } from '../../../../src-shared/model/index.ts';
import { contentCodings, decodeContent, decodeText, detectCharset, encodeText } from '../../../wire/content/index.ts';
import { isBinary } from '../input/binary.ts';
import { countOf } from '../input/loose.ts';

/** A body as an importer found it. With no `bytes`, the file lacks it. */
export interface ImportedBody {
  info: BodyInfo;
  bytes?: Buffer;
}

export const contentLength = (headers: readonly Header[]): number | undefined =>
  countOf(headerValue(headers, 'content-length'));

export const absentBody = (size: number): ImportedBody => ({ info: { size, stored: 0, missing: 'absent' } });

/** Decodes base64. Gives `undefined` for other text, which Node would silently decode to rubbish. */
export function fromBase64(text: string): Buffer | undefined {
  return /[^\w+/=\s-]/.test(text) ? undefined : Buffer.from(text, 'base64');
}

/**
 * The bytes that a tool had turned into this text: it goes back into its declared charset, if that can hold it.
 * `size` is how many there were, which gives away Firefox's habit of keeping one character for each byte.
 */
export function bytesOfText(text: string, contentType: string | undefined, size?: number): Buffer {
  const utf8 = Buffer.from(text);
  if (utf8.length === size) return utf8;
  if (text.length === size && !/[\u0100-\uffff]/.test(text)) return Buffer.from(text, 'latin1');
  const { charset } = detectCharset(utf8, { contentType });
  if (charset === 'utf-8') return utf8;
  const encoded = encodeText(text, charset);
  return decodeText(encoded, { override: charset }).text === text ? encoded : utf8;
}

const MAGIC: Partial<Record<string, string>> = { gzip: '1f8b08', 'x-gzip': '1f8b08', zstd: '28b52f' };
/** Enough output to tell a compressed stream from other bytes. */
const TRIAL_BYTES = 1024 * 1024;

/** Whether a body is still in its `Content-Encoding`. Brotli and deflate have no signature, so they are tried. */
function isEncoded(bytes: Buffer, headers: readonly Header[]): boolean {
  const outer = contentCodings(headers).at(-1);
  if (!outer) return false;
  if (Object.hasOwn(MAGIC, outer)) return bytes.toString('hex', 0, 3) === MAGIC[outer];
  if (!isBinary(bytes) && isUtf8(bytes)) return false;
  const { decoded, problem, bytes: output } = decodeContent(bytes, [outer], TRIAL_BYTES);
  if (problem === 'too-large' || (decoded && output.length > 0 && (!problem || !isBinary(output)))) return true;
  return bytes.length === contentLength(headers) && !isUtf8(bytes);
}

/** Tools undo `Content-Encoding` and keep the header, but not always, so the bytes decide. */
export function foreignBody(bytes: Buffer, headers: readonly Header[], wireSize?: number): ImportedBody {
  const stored = bytes.length;
  const decoded = contentCodings(headers).length > 0 && !isEncoded(bytes, headers);
  const size = contentLength(headers) || wireSize || stored;
  return { bytes, info: decoded ? { size, stored, decoded } : { size: stored, stored } };
}

/** Keeps the type that a file gives beside the headers, where they name none. */
export function withMediaType(
  body: ImportedBody | undefined,
  headers: readonly Header[],
  given = '',
): ImportedBody | undefined {
  const type = /^\[?\s*([\w.+-]+\/[\w.+-]+)/.exec(given)?.[1]?.toLowerCase();
  return body && type && !mediaType(headers) ? { ...body, info: { ...body.info, mediaType: type } } : body;
}

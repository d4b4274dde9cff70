import { type Header, headerValue } from '../../../../src-shared/model/index.ts';
import type { Content } from '../../../../src-shared/rules/index.ts';
import { looksLikeText } from '../../../capture/decode/kind.ts';
import { contentCodings, decodeText, detectCharset, encodeContent, encodeText } from '../../../wire/content/index.ts';

/** The charset and byte order mark with which text is turned back into bytes. */
export interface TextEncoding {
  charset: string;
  bom: boolean;
}

export function readText(plain: Buffer, headers: readonly Header[]): TextEncoding & { text: string } {
  const { text, charset, source } = decodeText(plain, { contentType: headerValue(headers, 'content-type') });
  return { text, charset, bom: source === 'bom' };
}

/** A decoded body as text where that loses nothing, and otherwise as base64. */
export function contentOf(plain: Buffer, headers: readonly Header[]): { content: Content; encoding?: TextEncoding } {
  const { text, ...encoding } = readText(plain, headers);
  const faithful = looksLikeText(text) && encodeText(text, encoding.charset, encoding.bom).equals(plain);
  return faithful ? { content: { body: text }, encoding } : { content: { bodyBase64: plain.toString('base64') } };
}

/** The charset that headers state, or else UTF-8. */
export function textEncodingFor(headers: readonly Header[]): TextEncoding {
  const { charset, source } = detectCharset(Buffer.alloc(0), { contentType: headerValue(headers, 'content-type') });
  return { charset: source === 'header' ? charset : 'utf-8', bom: false };
}

/** A clause that names the first character of `text` which the charset lacks, if there is one. */
export function charsetFault(text: string, { charset }: TextEncoding): string | undefined {
  if (/^utf/i.test(charset)) return undefined;
  const unusual = new Set(text.match(/[^\0-\x7f]/gu));
  const lost = [...unusual].find((character) => /^\?+$/.test(encodeText(character, charset).toString('latin1')));
  return lost && `the body is in ${charset}, which has no “${lost}”`;
}

/** The bytes to send for a body, in the charset and the content encoding that its headers state. */
export function bytesOf(
  { body, bodyBase64, json }: Content,
  headers: readonly Header[],
  { charset, bom } = textEncodingFor(headers),
): Buffer {
  const text = body ?? (json === undefined ? '' : JSON.stringify(json));
  const plain = bodyBase64 === undefined ? encodeText(text, charset, bom) : Buffer.from(bodyBase64, 'base64');
  return plain.length === 0 ? plain : encodeContent(plain, contentCodings(headers));
}

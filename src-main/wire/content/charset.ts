import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { UserError } from '../../../src-shared/user-error.ts';
import { asBuffer } from './codings.ts';

export interface Charset {
  /** In lower case. */
  charset: string;
  source: 'override' | 'bom' | 'header' | 'document' | 'guess';
  /** Whether the bytes start with this charset's byte-order mark. */
  bom: boolean;
}

export interface CharsetHints {
  /** The whole `Content-Type` value. */
  contentType?: string;
  /** The user's choice, which beats everything. */
  override?: string;
  /** The bytes are only the start of the body, so they may end inside a character. */
  partial?: boolean;
}

/** UTF-32LE comes before UTF-16LE, whose mark starts its own. */
const MARKS = [
  ['utf-8', '\xef\xbb\xbf'],
  ['utf-32le', '\xff\xfe\0\0'],
  ['utf-32be', '\0\0\xfe\xff'],
  ['utf-16le', '\xff\xfe'],
  ['utf-16be', '\xfe\xff'],
] as const;

const XML_DECLARATION = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)/i;
const CSS_DECLARATION = /^@charset\s+["']([\w.:-]+)/i;
const HTML_DECLARATION = /<meta\s[^>]{0,200}?charset\s*=\s*["']?\s*([\w.:-]+)/i;

/** iconv-lite also takes these, which are not charsets. */
const NOT_CHARSETS = /^(base64|hex|binary|_.*)$/;

function known(label: string | undefined): string | undefined {
  const name = label?.trim().toLowerCase();
  if (!name || NOT_CHARSETS.test(name) || !iconv.encodingExists(name)) return undefined;
  return name === 'utf8' ? 'utf-8' : name;
}

function required(label: string): string {
  const name = known(label);
  if (!name) throw new UserError(`"${label}" is not a charset that Tapline knows.`, 'unknown-charset');
  return name;
}

function declared(start: string, contentType: string): string | undefined {
  const mayBeHtml = contentType === '' || /html/i.test(contentType);
  const match =
    XML_DECLARATION.exec(start) ??
    CSS_DECLARATION.exec(start) ??
    (mayBeHtml ? HTML_DECLARATION.exec(start.replace(/<!--.*?-->/gs, '')) : null);
  const name = known(match?.[1]);
  // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
  return name && /^(utf-?(16|32)|ucs)/.test(name) ? 'utf-8' : name;
}

/** Leaves off what may be the start of a UTF-8 character at the end. */
export function withoutCutCharacter(bytes: Buffer): Buffer {
  const cut = /[\xc2-\xf4][\x80-\xbf]{0,2}$/.exec(bytes.toString('latin1', Math.max(0, bytes.length - 3)));
  return bytes.subarray(0, bytes.length - (cut?.[0].length ?? 0));
}

/** The override, the byte-order mark, the header, the document's own declaration, UTF-8 if valid, then Latin-1. */
export function detectCharset(body: Uint8Array, { contentType = '', override, partial }: CharsetHints = {}): Charset {
  const bytes = asBuffer(body);
  const start = bytes.toString('latin1', 0, 2048);
  const marked = MARKS.find(([, mark]) => start.startsWith(mark))?.[0];
  if (override) {
    const charset = required(override);
    return { charset, source: 'override', bom: charset === marked };
  }
  if (marked) return { charset: marked, source: 'bom', bom: true };
  const header = known(/;\s*charset\s*=\s*["']?([^"';,\s]+)/i.exec(contentType)?.[1]);
  if (header) return { charset: header, source: 'header', bom: false };
  const own = declared(start, contentType);
  if (own) return { charset: own, source: 'document', bom: false };
  const valid = isUtf8(partial ? withoutCutCharacter(bytes) : bytes);
  return { charset: valid ? 'utf-8' : 'iso-8859-1', source: 'guess', bom: false };
}

/** A body as text, without its byte-order mark. Only an unknown override throws. */
export function decodeText(body: Uint8Array, hints?: CharsetHints): Charset & { text: string } {
  const found = detectCharset(body, hints);
  return { ...found, text: iconv.decode(asBuffer(body), found.charset) };
}

/** Text in a charset. A character that the charset lacks becomes `?`. */
export function encodeText(text: string, charset = 'utf-8', bom = false): Buffer {
  return iconv.encode(text, required(charset), { addBOM: bom });
}

/** JSON's tokens, found in UTF-8 bytes. Nothing is converted, so nothing is lost. */

export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const COLON = 0x3a;
export const OPEN_ARRAY = 0x5b;
export const CLOSE_ARRAY = 0x5d;
export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;
export const BACKSLASH = 0x5c;

const SPACE = 1;
const PUNCTUATION = 2;
const CLASSES = new Uint8Array(256);
for (const char of ' \t\r\n') CLASSES[char.charCodeAt(0)] = SPACE;
for (const char of '",:[]{}') CLASSES[char.charCodeAt(0)] = PUNCTUATION;

export const isOpener = (byte: number | undefined): boolean => byte === OPEN_ARRAY || byte === OPEN_OBJECT;
export const isCloser = (byte: number | undefined): boolean => byte === CLOSE_ARRAY || byte === CLOSE_OBJECT;

export function skipSpace(bytes: Uint8Array, from: number): number {
  let at = from;
  while (at < bytes.length && CLASSES[bytes[at] ?? 0] === SPACE) at++;
  return at;
}

/** Just past the string that opens at `from`, or beyond the last byte if it never closes. */
export function stringEnd(bytes: Uint8Array, from: number): number {
  for (let at = from + 1; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) return at + 1;
    if (byte === BACKSLASH) at++;
  }
  return bytes.length + 1;
}

/** Just past a number, a literal or any other bare word. */
export function wordEnd(bytes: Uint8Array, from: number): number {
  let at = from;
  while (at < bytes.length && CLASSES[bytes[at] ?? 0] === 0) at++;
  return at;
}

/** Just past the value that starts at `from`, or the end of the bytes if it was cut. */
export function valueEnd(bytes: Uint8Array, from: number): number {
  let depth = 0;
  let at = from;
  do {
    const byte = bytes[at];
    if (isOpener(byte)) depth++;
    else if (isCloser(byte)) depth--;
    at = byte === QUOTE ? stringEnd(bytes, at) : Math.max(wordEnd(bytes, at), at + 1);
  } while (depth > 0 && at < bytes.length);
  return Math.min(at, bytes.length);
}

const isDigit = (byte = 0): boolean => byte >= 0x30 && byte <= 0x39;

function isNumber(bytes: Uint8Array, from: number, to: number): boolean {
  let at = bytes[from] === 0x2d ? from + 1 : from;
  if (!isDigit(bytes[at]) || (bytes[at] === 0x30 && isDigit(bytes[at + 1]))) return false;
  while (isDigit(bytes[at])) at++;
  if (bytes[at] === 0x2e) {
    if (!isDigit(bytes[++at])) return false;
    while (isDigit(bytes[at])) at++;
  }
  if (bytes[at] === 0x45 || bytes[at] === 0x65) {
    at += bytes[at + 1] === 0x2b || bytes[at + 1] === 0x2d ? 2 : 1;
    if (!isDigit(bytes[at])) return false;
    while (isDigit(bytes[at])) at++;
  }
  return at === to;
}

/** Whether a bare word is a number, `true`, `false` or `null` (RFC 8259, sections 3 and 6). */
export function isScalar(bytes: Uint8Array, from: number, to: number): boolean {
  const first = bytes[from];
  const literal = first === 0x74 ? 'true' : first === 0x66 ? 'false' : first === 0x6e ? 'null' : undefined;
  if (!literal) return isNumber(bytes, from, to);
  for (let i = 1; i < literal.length; i++) if (bytes[from + i] !== literal.charCodeAt(i)) return false;
  return to - from === literal.length;
}

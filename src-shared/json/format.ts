import { COLON, COMMA, isCloser, isOpener, QUOTE, skipSpace, stringEnd, wordEnd } from './scan.ts';

const NEWLINE = 0x0a;
const BLANK = 0x20;
/** Indentation grows with the square of the nesting, so hostile input needs a bound. */
const MAX_GROWTH = 8;
const ALWAYS_ALLOWED = 1 << 20;
const MAX_BYTES = 1 << 28;

/**
 * Indents UTF-8 JSON by changing only the space between its tokens: numbers, escapes, key order and repeated keys
 * stay as written. Cut or faulty JSON is laid out as far as it goes, and a sequence of values gets a line each.
 * Input that would swell beyond reason comes back as it is.
 */
export function formatJsonBytes(bytes: Uint8Array): Uint8Array {
  const limit = Math.min(bytes.length * MAX_GROWTH + ALWAYS_ALLOWED, MAX_BYTES);
  let out = new Uint8Array(Math.min(bytes.length * 2 + 64, limit));
  let length = 0;
  let depth = 0;
  let previous = COLON;

  for (let at = skipSpace(bytes, 0); at < bytes.length; at = skipSpace(bytes, at)) {
    const byte = bytes[at] ?? 0;
    const end = byte === QUOTE ? Math.min(stringEnd(bytes, at), bytes.length) : Math.max(wordEnd(bytes, at), at + 1);
    const needed = length + (end - at) + depth * 2 + 2;
    if (needed > limit) return bytes;
    if (needed > out.length) {
      const larger = new Uint8Array(Math.ceil(needed * 1.5));
      larger.set(out);
      out = larger;
    }

    const closes = isCloser(byte);
    if (closes && depth > 0) depth--;
    const breaks = closes ? !isOpener(previous) : byte !== COMMA && byte !== COLON && previous !== COLON;
    if (breaks && length > 0) {
      out[length++] = NEWLINE;
      for (let i = depth * 2; i > 0; i--) out[length++] = BLANK;
    }
    while (at < end) out[length++] = bytes[at++] ?? 0;
    if (byte === COLON) out[length++] = BLANK;
    else if (isOpener(byte)) depth++;
    previous = byte;
  }
  return out.subarray(0, length);
}

/** `formatJsonBytes` for text. */
export function formatJson(text: string): string {
  return new TextDecoder().decode(formatJsonBytes(new TextEncoder().encode(text)));
}

import type { ByteString } from '../../../../src-shared/model/index.ts';

/**
 * The length in bits of each byte's code, and last of EOS (RFC 7541 appendix B). The code is canonical: codes count
 * upwards in order of length and then of symbol, so the lengths define it.
 */
const LENGTHS = Uint8Array.from([
  13, 23, 28, 28, 28, 28, 28, 28, 28, 24, 30, 28, 28, 30, 28, 28, 28, 28, 28, 28, 28, 28, 30, 28, 28, 28, 28, 28, 28,
  28, 28, 28, 6, 10, 10, 12, 13, 6, 8, 11, 10, 10, 8, 11, 8, 6, 6, 6, 5, 5, 5, 6, 6, 6, 6, 6, 6, 6, 7, 8, 15, 6, 12, 10,
  13, 6, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 7, 8, 7, 8, 13, 19, 13, 14, 6, 15, 5, 6, 5, 6,
  5, 6, 6, 6, 5, 7, 7, 6, 6, 6, 5, 6, 7, 6, 5, 5, 6, 7, 7, 7, 7, 7, 15, 11, 14, 13, 28, 20, 22, 20, 20, 22, 22, 22, 23,
  22, 23, 23, 23, 23, 23, 24, 23, 24, 24, 22, 23, 24, 23, 23, 23, 23, 21, 22, 23, 22, 23, 23, 24, 22, 21, 20, 22, 22,
  23, 23, 21, 23, 22, 22, 24, 21, 22, 23, 23, 21, 21, 22, 21, 23, 22, 23, 23, 20, 22, 22, 22, 23, 22, 22, 23, 26, 26,
  20, 19, 22, 23, 22, 25, 26, 26, 26, 27, 27, 26, 24, 25, 19, 21, 26, 27, 27, 26, 27, 24, 21, 21, 26, 26, 28, 27, 27,
  27, 20, 24, 20, 21, 22, 21, 21, 23, 22, 22, 25, 25, 24, 24, 26, 23, 26, 27, 26, 26, 27, 27, 27, 27, 27, 28, 27, 27,
  27, 27, 27, 26, 30,
]);
const EOS = 256;
const LONGEST = 30;

const CODES = new Uint32Array(LENGTHS.length);
/** The symbols in the order of their codes. */
const SYMBOLS: number[] = [];
/** For each length: the first code that is too high for it, and what turns a code into a place in `SYMBOLS`. */
const CODE_LIMITS = new Int32Array(LONGEST + 1);
const CODE_OFFSETS = new Int32Array(LONGEST + 1);
/** For each 8 bits that start with a whole code: its symbol, and its length in the high byte. */
const SHORT_CODES = new Uint16Array(256);

for (let length = 1, code = 0; length <= LONGEST; length++, code *= 2) {
  CODE_OFFSETS[length] = SYMBOLS.length - code;
  for (const [symbol, its] of LENGTHS.entries()) {
    if (its !== length) continue;
    if (length <= 8) SHORT_CODES.fill((length << 8) | symbol, code << (8 - length), (code + 1) << (8 - length));
    SYMBOLS.push(symbol);
    CODES[symbol] = code++;
  }
  CODE_LIMITS[length] = code;
}

const scratch = Buffer.allocUnsafeSlow(8192);

/** How many bytes `text` takes once it is coded. */
export function huffmanLength(text: ByteString): number {
  let bits = 7;
  for (let i = 0; i < text.length; i++) bits += LENGTHS[text.charCodeAt(i) & 255] ?? 0;
  return bits >> 3;
}

/** Codes `text` into `target`, and gives the offset after it. */
export function huffmanEncode(text: ByteString, target: Buffer, offset: number): number {
  let at = offset;
  let pending = 0;
  let bits = 0;
  for (let i = 0; i < text.length; i++) {
    const symbol = text.charCodeAt(i) & 255;
    const code = CODES[symbol] ?? 0;
    // A long code goes in two steps, so that it fits in 32 bits beside those that are pending.
    for (let left = LENGTHS[symbol] ?? 0; left > 0; ) {
      const step = Math.min(left, 24);
      left -= step;
      pending = (pending << step) | ((code >>> left) & ((1 << step) - 1));
      for (bits += step; bits >= 8; bits -= 8) target[at++] = pending >>> (bits - 8);
    }
  }
  if (bits > 0) target[at++] = (pending << (8 - bits)) | (255 >> bits);
  return at;
}

/** Gives nothing for a string that holds EOS or is badly padded (RFC 7541 section 5.2). */
export function huffmanDecode(source: Buffer, from: number, to: number): ByteString | undefined {
  const most = Math.ceil(((to - from) * 8) / 5);
  const text = most <= scratch.length ? scratch : Buffer.allocUnsafe(most);
  let size = 0;
  let at = from;
  let pending = 0;
  let bits = 0;
  for (;;) {
    if (bits < 8 && at < to) {
      pending = (pending << 8) | (source[at++] ?? 0);
      bits += 8;
    }
    const next = (bits >= 8 ? pending >>> (bits - 8) : (pending << (8 - bits)) | (255 >> bits)) & 255;
    if (bits < 8 && next === 255) return text.toString('latin1', 0, size);
    const short = SHORT_CODES[next] ?? 0;
    bits -= short >> 8 || 8;
    if (bits < 0) return undefined;
    if (short) {
      text[size++] = short;
      continue;
    }
    let code = next;
    let length = 8;
    for (; code >= (CODE_LIMITS[length] ?? 0); length++) {
      if (bits === 0) {
        if (at === to) return undefined;
        pending = source[at++] ?? 0;
        bits = 8;
      }
      code = (code << 1) | ((pending >>> --bits) & 1);
    }
    const symbol = SYMBOLS[code + (CODE_OFFSETS[length] ?? 0)] ?? EOS;
    if (symbol === EOS) return undefined;
    text[size++] = symbol;
  }
}

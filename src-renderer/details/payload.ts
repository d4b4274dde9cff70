import { UserError } from '../../src-shared/user-error.ts';

/** Bytes typed as pairs of hex digits, with any spacing, or as code and other tools write them: `0x08, 0x96` or `08:96`. */
export function bytesFromHex(text: string): Uint8Array<ArrayBuffer> {
  const digits = text.replace(/\b0x(?=[\da-f]{2}\b)|\\x|[\s,:]/gi, '');
  if (!/^[0-9a-f]*$/i.test(digits) || digits.length % 2 === 1) {
    throw new UserError('A binary message is typed as pairs of hex digits, such as 08 96 01.');
  }
  return Uint8Array.from(digits.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
}

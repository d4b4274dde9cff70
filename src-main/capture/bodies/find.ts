import { literalRegex } from '../../../src-shared/filter/text-match.ts';

const STEP = 1 << 20;

/** The start of the UTF-8 character that holds this byte. */
export function characterStart(bytes: Buffer, offset: number): number {
  let at = offset;
  while (offset - at < 3 && ((bytes[at] ?? 0) & 0xc0) === 0x80) at--;
  return at;
}

/** The bytes at which `text` starts in UTF-8, in any letter case. It decodes a piece at a time. */
export function* findText(bytes: Buffer, text: string): Generator<number> {
  const pattern = literalRegex(text, 'gi');
  for (let from = 0; from < bytes.length; ) {
    const to = characterStart(bytes, from + STEP);
    const piece = bytes.toString('utf8', from, to + text.length * 3);
    let offset = from;
    let counted = 0;
    for (const { index = 0 } of piece.matchAll(pattern)) {
      offset += Buffer.byteLength(piece.slice(counted, index));
      counted = index;
      if (offset >= to) break;
      yield offset;
    }
    from = to;
  }
}

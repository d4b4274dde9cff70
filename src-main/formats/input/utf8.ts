import { isUtf8 } from 'node:buffer';
import { decodeText, withoutCutCharacter } from '../../bodies/charset.ts';
import type { Warn } from '../importer.ts';

/** Text that should be UTF-8. Where it is not, an editor on Windows is the likeliest cause. */
export function textOfUtf8(bytes: Buffer, warn: Warn): string {
  if (isUtf8(bytes)) return bytes.toString();
  warn('Some of the file is not UTF-8 and was read as Windows-1252, so characters beyond ASCII may be wrong.');
  return decodeText(bytes, { override: 'windows-1252' }).text;
}

/** `textOfUtf8` for a stream. What may be the start of a character is held back for the next chunk. */
export async function* checkedUtf8(chunks: AsyncIterable<Buffer>, warn: Warn): AsyncGenerator<Buffer> {
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = Buffer.concat([held, chunk]);
    const whole = withoutCutCharacter(bytes);
    held = bytes.subarray(whole.length);
    yield Buffer.from(textOfUtf8(whole, warn));
  }
  yield held;
}

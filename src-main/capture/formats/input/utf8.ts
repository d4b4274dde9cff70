import { isUtf8 } from 'node:buffer';
import { decodeText, withoutCutCharacter } from '../../../wire/content/charset.ts';
import type { Warn } from '../importer.ts';

/** What has the shape of one UTF-8 character beyond ASCII, or else a single byte. */
const CHARACTER = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

/** Text that should be UTF-8. For the bytes that are not, an editor on Windows is the likeliest cause. */
export function textOfUtf8(bytes: Buffer, warn: Warn): string {
  if (isUtf8(bytes)) return bytes.toString();
  warn('Some of the file is not UTF-8 and was read as Windows-1252, so characters beyond ASCII may be wrong.');
  return bytes.toString('latin1').replace(CHARACTER, (found) => {
    const part = Buffer.from(found, 'latin1');
    return isUtf8(part) ? part.toString() : decodeText(part, { override: 'windows-1252' }).text;
  });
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

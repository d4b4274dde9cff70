import { linearRegex } from '../../../../src-shared/filter/index.ts';
import type { Search } from '../../../../src-shared/rules/fields.ts';

/** Replaces every occurrence. After a regex, `$1` and `$<name>` stand for its groups. */
export function replacer({ find = '', replace, regex }: Search): (text: string) => string {
  if (!regex) return (text) => text.replaceAll(find, () => replace);
  const pattern = linearRegex(find);
  return (text) => pattern.matcher(text).replaceAll(replace);
}

/** Replaces every occurrence of some bytes, making nothing but the result. Gives nothing if there is none. */
export function replaceBytes(bytes: Buffer, find: Buffer, replace: Buffer): Buffer | undefined {
  let count = 0;
  for (let at = bytes.indexOf(find); at >= 0; at = bytes.indexOf(find, at + find.length)) count++;
  if (count === 0) return undefined;
  const result = Buffer.allocUnsafe(bytes.length + count * (replace.length - find.length));
  let [read, written] = [0, 0];
  for (let at = bytes.indexOf(find); at >= 0; at = bytes.indexOf(find, read)) {
    // For a few bytes, a loop is much quicker than a call.
    if (at - read > 64) written += bytes.copy(result, written, read, at);
    else while (read < at) result[written++] = bytes[read++] ?? 0;
    result.set(replace, written);
    written += replace.length;
    read = at + find.length;
  }
  bytes.copy(result, written, read);
  return result;
}

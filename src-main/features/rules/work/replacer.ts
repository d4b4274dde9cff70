import { linearRegex } from '../../../../src-shared/filter/index.ts';
import type { Search } from '../../../../src-shared/rules/fields.ts';

/** Replaces every occurrence. After a regex, `$1` and `$<name>` stand for its groups. */
export function replacer({ find = '', replace, regex }: Search): (text: string) => string {
  if (!regex) return (text) => text.replaceAll(find, () => replace);
  const pattern = linearRegex(find);
  return (text) => pattern.matcher(text).replaceAll(replace);
}

/** Controls, direction overrides, and the tag characters in which text can be hidden from a person and not from a model. */
const HIDDEN = /[\p{Cc}\u2028-\u202e\u2066-\u2069\u{e0000}-\u{e007f}]/gu;

function escaped(character: string): string {
  const code = (character.codePointAt(0) ?? 0).toString(16);
  return code.length > 2 ? `\\u{${code}}` : `\\x${code.padStart(2, '0')}`;
}

/** Captured text with its lines, and with nothing that a terminal acts on or a reader cannot see. */
export const visible = (text: string): string =>
  text.replaceAll('\r\n', '\n').replace(HIDDEN, (one) => (one === '\n' || one === '\t' ? one : escaped(one)));

/** The same on one line, of at most `limit` characters before escaping. */
export function oneLine(text: string, limit = 300): string {
  const { text: start, rest } = excerpt(text, limit);
  const line = start.replace(/\r?\n/g, '\\n').replace(HIDDEN, escaped);
  return rest > 0 ? `${line}…[${rest} more characters]` : line;
}

/** Up to `limit` characters from `offset`, without splitting a surrogate pair, and how many follow them. */
export function excerpt(whole: string, limit: number, offset = 0): { text: string; end: number; rest: number } {
  let end = Math.min(whole.length, offset + limit);
  if (end < whole.length && /[\ud800-\udbff]/.test(whole.charAt(end - 1))) end--;
  return { text: whole.slice(offset, end), end, rest: whole.length - end };
}

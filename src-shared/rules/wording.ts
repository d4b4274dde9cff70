const LONGEST_QUOTE = 48;
const conjunction = new Intl.ListFormat('en-GB');

/** `a, b and c`, leaving out what is absent. */
export const listed = (parts: readonly (string | false | 0 | undefined)[]): string =>
  conjunction.format(parts.filter((part): part is string => Boolean(part)));

export function quoted(text: string): string {
  return `“${(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text).replace(/\s+/g, ' ')}”`;
}

export const timesInWords = (count: number): string => ['', 'once', 'twice'][count] || `${count} times`;

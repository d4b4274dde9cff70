const VALUE = /[^\s"'`<>{}[\](),;&?\\]+/g;
const IN_URL = /[^\s"'/?&#=]+=*(?![^\s"'/?&#=])|[^\s"'/?&#=]+/g;

const around = (text: string, at: number, pattern: RegExp): RegExpExecArray | undefined =>
  [...text.matchAll(pattern)].find(({ 0: piece, index }) => index <= at && at <= index + piece.length);

/** The value that a place in a line of text belongs to: a token, a cookie's or a parameter's value, or a path segment. */
export function valueAt(line: string, at: number): string | undefined {
  const found = around(line, at, VALUE);
  if (!found) return undefined;
  const [piece, within] = [found[0], at - found.index];
  if (/^(?:\w+:\/)?\/[^+]*$/.test(piece)) return around(piece, within, IN_URL)?.[0];
  // The `=` that pads base64 has nothing after it.
  const named = /^(?:[\w.%-]+=(?!=|$)|:(?=\d))/.exec(piece)?.[0] ?? '';
  return piece.slice(named.length).replace(/:$/, '') || undefined;
}

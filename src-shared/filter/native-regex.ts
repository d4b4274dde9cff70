const MAX_SOURCE = 500;
const PUNCTUATION = String.raw`\\[!-/:-@[-\x60{-~]`;
const MEMBER = String.raw`\w(?:-\w)?|[ !#-,./:-@~]|\\[dws]|${PUNCTUATION}`;
const CHARACTER = String.raw`[\w !"#%&',./:-=>@~-]|\\[dwsDWS]|${PUNCTUATION}|\[\^?-?(?:${MEMBER})+-?\]`;
/** One piece of the syntax that both engines have. Any other, such as `\p{L}` or `(?i)`, is left to the linear one. */
const TOKEN = new RegExp(
  String.raw`(${CHARACTER})|\(\?:|\((?!\?)|[)|^$]|\\b|(?:[*+?]|\{[1-9]\d*(?:,(?:[1-9]\d*)?)?\}|\{0,[1-9]\d*\})\??`,
  'y',
);
const SPACE = String.raw`\t\n\f\r `;

/** A character or class as the built-in engine must have it, to match what the linear one does. */
function respelled(token: string, dotAll: boolean): string {
  if (token === '.') return dotAll ? '[^]' : '[^\\n]';
  if (token === '\\S') return `[^${SPACE}]`;
  return token.replace(/\\(.)/g, (escaped, letter: string) => {
    if (letter === 's') return token === escaped ? `[${SPACE}]` : SPACE;
    return /[a-z]/i.test(letter) ? escaped : `\\x${letter.charCodeAt(0).toString(16)}`;
  });
}

/** A search begins anywhere, so a leading `x*` changes nothing and `x+` is `x`. Backtracking over them is quadratic. */
function dropLeadingRepeat(tokens: string[]): void {
  if (tokens.some((token, at) => token === ')' && /^[*+?{]/.test(tokens[at + 1] ?? ''))) return;
  const first = tokens.findIndex((token) => !token.startsWith('('));
  const quantifier = tokens[first + 1]?.[0];
  if (/^(?:[|^$]|\\b)/.test(tokens[first] ?? '')) return;
  if (quantifier === '*') tokens.splice(first, 2);
  else if (quantifier === '+') tokens.splice(first + 1, 1);
}

/**
 * A built-in regex that tests any text as the linear engine does with this valid source, if one can be had. It is
 * several times quicker, but it backtracks: the caller must bound its time.
 */
export function nativeRegex(source: string, flags: string): RegExp | undefined {
  const ignoreCase = flags.includes('i');
  // The engines differ over which characters end a line and, when case is ignored, a word.
  if (source.length > MAX_SOURCE || flags.includes('m') || (ignoreCase && source.includes('\\b'))) return undefined;
  const tokens: string[] = [];
  for (TOKEN.lastIndex = 0; TOKEN.lastIndex < source.length; ) {
    const found = TOKEN.exec(source);
    if (!found) return undefined;
    tokens.push(found[1] ? respelled(found[1], flags.includes('s')) : found[0]);
  }
  dropLeadingRepeat(tokens);
  try {
    return new RegExp(tokens.join(''), ignoreCase ? 'iu' : 'u');
  } catch {
    return undefined;
  }
}

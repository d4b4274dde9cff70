import { SWITCHES, TAKE_VALUE } from './options.ts';

const PROMPT =
  /^[ \t]*(?:[$%>#!❯➜]|(?:PS )?[A-Z]:\\[^>\n]*>|PS [^>\n]*>|\S*\w@[\w.-]+[^\n$#%]{0,200}[$#%]) *(?=curl|sudo |Invoke-|\$session)/gm;
const CURLY = /[‘’‚“”„]/g;
const DASH = /(?<=\s)-?[–—−‑][-–—−‑]?([A-Za-z][\w.-]*)/y;
/** A mark that continued a line, in a text whose line breaks are gone, or that belongs to another shell. */
const CONTINUATION =
  /(?:[\\^`][ \t\u00a0]*(?:\r?\n[ \t]*(?:> )?)+(?=\S)|[\\^`][ \t\u00a0]+(?=[-–—'"‘“]|http|\$')|(?<=\s)\\(?=-)|(?:\r?\n[ \t]*){1,5}(?=--?[A-Za-z]|[–—]))/y;
const HERE_DOCUMENT = /<<-?[ \t]*["']?\w[\s\S]*/y;
/** A string whose quotes are escaped with backticks, as in PowerShell. */
const BACKTICKED = /"((?:[^"`\\\n]{0,8192}[{[,:=] ?`")(?:[^"`]|`.)*)"(?!\S)/y;
/** A URL that a chat made into a link: `<URL>`, `<URL|text>` or `[text](URL)`. */
const LINK = /<(https?:\/\/[^\s<>|']+)(?:\|[^<>\n]{0,2000})?>|\[[^\]\n]{1,500}\]\((https?:\/\/[^\s()']+)\)/y;
/** An unquoted URL with several parameters, which a shell would cut at the first `&`. */
const BARE_QUERY = /(?<!\S)https?:\/\/[^\s'"\\$`?]+\?[^\s'"\\$`&]*(?:&[\w.%[\]-]+=[^\s'"\\$`&;|]*)+(?!\S)/y;
const STRAIGHT = /\$'(?:[^'\\]|\\.)*'|'[^']*'|"(?:[^"\\]|\\.)*"|\\./sy;
/** A word processor curls the quotes inside a value too, so only one that ends the word closes it. */
const CURLED =
  /[‘’‚](.*?)[‘’'](?=[\\^`]?(?:\s+(?:[-–—\\^`|>]|["'‘“]?http|curl)|\s*$))|[“”„](.*?)(?<!\\)[“”"](?=[\\^`]?(?:\s+(?:[-–—\\^`|>]|["'‘“]?http|curl)|\s*$))|[‘’](.*?)[‘’']|[“”](.*?)[“”"]/sy;
/** French, German and East Asian quotation marks around a whole word. French sets a space inside each. */
const ANGLED =
  /[«‹»›「『＂＇][ \u00a0\u202f]?(.*?)[ \u00a0\u202f]?[»›«‹」』＂＇](?=[\\^`]?(?:\s+(?:[-–—\\^`|>]|["'«‹»›「『＂＇]?\s?http|curl)|\s*$))/sy;
const ANGLED_INSIDE = /«[ \u00a0\u202f]?|[ \u00a0\u202f]?»|[“”„＂]/g;

// biome-ignore lint/suspicious/noControlCharactersInRegex: text copied from a terminal may hold its colours.
const COLOUR_CODE = /\x1b\[[\d;]*m/g;

/** Text whose lines all end in a bare carriage return gets line feeds. */
export const withLineFeeds = (text: string): string =>
  text.includes('\n') || !/\r(?:\s*-|$)|[\\^:]\r/.test(text) ? text : text.replaceAll('\r', '\n');

export const straightened = (text: string): string =>
  text.replace(CURLY, (quote) => ('‘’‚'.includes(quote) ? "'" : '"'));

/** A command without the code fence, the quotation marks and the prompt that a chat or a document put around it. */
export function unwrapped(given: string): string {
  const pasted = withLineFeeds(given).replace(COLOUR_CODE, '');
  const fenced = [...pasted.matchAll(/^[ \t]*```[\w-]*[ \t]*\r?\n(.*?)\r?\n[ \t]*```/gms)].map(([, code]) => code);
  const text = (fenced.length ? fenced.join('\n') : pasted)
    .replace(/^[\ufeff\u200b]+/, '')
    .replace(/^\s*(`{1,3})(curl\s.*)\1\s*$/s, '$2')
    .replace(/^\s*\w+="?\$\((curl\s.*)\)"?\s*$/s, '$1');
  const isQuoted = text
    .trim()
    .split('\n')
    .every((line) => line.startsWith('>'));
  return (isQuoted ? text.replace(/^> ?/gm, '') : text).replace(PROMPT, '');
}

/**
 * Undoes what chats and documents do to a bash command, outside its quoted values: joined or unmarked lines, the line
 * ends of cmd and PowerShell, curly quotes, long dashes and odd spaces. `notes` say where that was a guess.
 */
export function repaired(text: string): { text: string; notes: string[] } {
  const notes = new Set<string>();
  let [at, result] = [0, ''];
  // Finding where a curly quote closes can take a pass over the whole text.
  let curlyLeft = 200;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) at = pattern.lastIndex;
    return match;
  };
  function next(): string {
    const startsWord = /^$|[\s=]/.test(text[at - 1] ?? '') || /\s-\w$/.test(text.slice(Math.max(0, at - 3), at));
    if (
      (startsWord || /['"’”\r\n]/.test(`${text[at - 1]}${text[at]}`)) &&
      !/^\\\r?\n[^\s>]/.test(text.slice(at, at + 4)) &&
      take(CONTINUATION)
    )
      return ' ';
    const link = startsWord && take(LINK);
    if (link) return `'${(link[1] ?? link[2] ?? '').replaceAll('&amp;', '&')}'`;
    const query = startsWord && take(BARE_QUERY)?.[0];
    if (query) {
      notes.add('The URL was read whole. A shell would end it at its first "&", unless it is in quotes.');
      return `'${query}'`;
    }
    const backticked = startsWord && take(BACKTICKED)?.[1];
    if (backticked) return `'${backticked.replace(/`(["`$])/g, '$1').replaceAll("'", "'\\''")}'`;
    const kept = (take(HERE_DOCUMENT) ?? (startsWord ? take(/#[^\n]*/y) : null) ?? take(STRAIGHT))?.[0];
    const hasCurledJson = kept !== undefined && /^'\s*[[{][^"]*”\s*:[^"]*$/.test(kept);
    if (kept !== undefined && !hasCurledJson) return kept;
    const curled = hasCurledJson
      ? undefined
      : startsWord && /[‘’‚“”„]/.test(text[at] ?? '') && curlyLeft-- > 0 && take(CURLED);
    if (hasCurledJson || curled) notes.add('Curly quotes were read as straight ones.');
    if (hasCurledJson) return (kept ?? '').replace(/[“”]/g, '"');
    if (curled) {
      const [, single = curled[3], double = curled[4] ?? ''] = curled;
      if (single !== undefined) return `'${single.replace(/[“”„]/g, '"').replaceAll("'", "'\\''")}'`;
      return `"${double.replace(/\\?[“”„"]/g, '\\"')}"`;
    }
    const angled =
      startsWord && /[«‹»›「『＂＇]/.test(text[at] ?? '') && curlyLeft-- > 0 ? take(ANGLED)?.[1] : undefined;
    if (angled !== undefined) {
      notes.add('Curly quotes were read as straight ones.');
      const isJson = /^[[{][^"]*$/.test(angled);
      return `'${(isJson ? angled.replace(ANGLED_INSIDE, '"') : angled).replaceAll("'", "'\\''")}'`;
    }
    const name = take(DASH)?.[1];
    if (name)
      return (name.length > 1 && (TAKE_VALUE.has(name) || SWITCHES.has(name.replace(/^no-/, ''))) ? '--' : '-') + name;
    return (text[at++] ?? '').replace(/[\u00a0\u2002-\u200a\u202f]/, ' ').replace(/[\u200b-\u200d\ufeff]/, '');
  }
  while (at < text.length) result += next();
  return { text: result, notes: [...notes] };
}

import { takesList } from './expand.ts';
import { FILTER_FLAGS, FILTER_KEYS, isKeyName, type KeyName } from './keys.ts';
import { quoteValue } from './quote.ts';

export interface Completion {
  label: string;
  /** What takes the place of the text from `start` to `end`. */
  insert: string;
  description?: string;
}

export interface Completions {
  start: number;
  end: number;
  options: Completion[];
}

const COMMON_HEADERS: Record<string, string[]> = {
  'req.header': ['accept', 'accept-encoding', 'authorization', 'content-type', 'cookie', 'origin', 'user-agent'],
  'res.header': ['cache-control', 'content-encoding', 'content-type', 'etag', 'location', 'server', 'set-cookie'],
};

/** Quoted text, a regex, or any other character of a term. The first two may be unfinished. */
const WORD = /(?:"(?:\\.|[^"\\])*"?|~\/(?:\\.|[^/\\])*\/?|\S)+/g;

/** What could be typed at the cursor. `known` adds values that were seen in the capture, such as its hosts. */
export function completeFilter(
  text: string,
  cursor: number,
  known: Partial<Record<KeyName, readonly string[]>> = {},
): Completions {
  const last = [...text.slice(0, cursor).matchAll(WORD)].at(-1);
  const word = last && last.index + last[0].length === cursor ? last[0].replace(/^[-!(]+/, '') : '';
  const rest = text.slice(cursor);
  const [, name, operator, value = ''] = /^([\w.-]+)(!=|[:=~]|[<>]=?)(.*)$/s.exec(word) ?? [];
  const typed = takesList(name ?? '') ? value.slice(value.lastIndexOf(',') + 1) : value;
  if (name === undefined) {
    const end = cursor + (/^[\w.-]*[:=]?/.exec(rest)?.[0].length ?? 0);
    return { start: cursor - word.length, end, options: ranked(keyOptions(word.toLowerCase()), word) };
  }
  const options = /[:=]/.test(operator ?? '') ? valueOptions(name.toLowerCase(), known) : [];
  const end = cursor + (/^[^\s)]*/.exec(rest)?.[0].length ?? 0);
  return { start: cursor - typed.length, end, options: ranked(options, typed) };
}

function keyOptions(word: string): Completion[] {
  for (const [key, names] of Object.entries(COMMON_HEADERS)) {
    if (word.startsWith(`${key}.`))
      return names.map((name) => ({ label: `${key}.${name}`, insert: `${key}.${name}:` }));
  }
  const keys = Object.entries(FILTER_KEYS).map(([label, { description, example }]) => {
    const usualOperator = /^(?:[.:=]|[<>]=?)/.exec(example.slice(label.length))?.[0] ?? ':';
    return { label, insert: label + usualOperator, description };
  });
  const flags = word ? valueOptions('is', {}) : [];
  return [
    ...keys,
    { label: 'is', insert: 'is:', description: 'Failed, mocked, pinned and other states' },
    ...flags.map(({ label, description }) => ({ label: `is:${label}`, insert: `is:${label}`, description })),
  ];
}

function valueOptions(name: string, known: Partial<Record<KeyName, readonly string[]>>): Completion[] {
  if (name === 'is') {
    return Object.entries(FILTER_FLAGS).map(([label, { description }]) => ({ label, insert: label, description }));
  }
  if (!isKeyName(name)) return [];
  const values = new Set([...(FILTER_KEYS[name].values ?? []), ...(known[name] ?? [])]);
  return [...values].map((label) => ({ label, insert: quoteValue(label) }));
}

/** Those that begin with what was typed, then those with a later part that does. */
function ranked(options: Completion[], typed: string): Completion[] {
  const lower = typed.toLowerCase();
  const open = options.filter(({ insert }) => insert !== typed);
  const begins = ({ label }: Completion): boolean => label.toLowerCase().startsWith(lower);
  const partBegins = ({ label }: Completion): boolean =>
    ['.', ':', '-', '/'].some((mark) => label.toLowerCase().includes(mark + lower));
  return [...open.filter(begins), ...open.filter((option) => !begins(option) && partBegins(option))];
}

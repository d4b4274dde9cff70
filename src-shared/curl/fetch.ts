import type { Opened } from '../api/composer.ts';
import { draft, draftBody } from '../draft/draft.ts';
import { onWire } from '../model/index.ts';
import { UserError } from '../user-error.ts';
import { Scanner } from './script.ts';

/** A JavaScript literal. `json` is how `JSON.stringify` would write it, but with each number's own digits. */
interface Literal {
  json: string;
  text?: string;
  items?: [key: string, value: Literal][];
  /** The `Content-Type` that it brings as a body. */
  type?: string;
}

const MAX_DEPTH = 200;
const SPACE = /(?:\s+|\/\/[^\n]*|\/\*.*?\*\/)*/sy;
const SIMPLE: Record<string, string> = {
  n: '\n',
  r: '\r',
  t: '\t',
  b: '\b',
  f: '\f',
  v: '\v',
  0: '\0',
  '\n': '',
  '\r\n': '',
};

export const FETCH_CALL = /(?:^|[\s;=.])fetch\(\s*["'`]/;

function takeString(scanner: Scanner): string | undefined {
  const quote = scanner.take(/["'`]/y)?.[0];
  if (!quote) return undefined;
  let text = '';
  for (let next = scanner.next(); next !== quote; next = scanner.next()) {
    if (!next) throw new UserError(`The fetch call has a ${quote} that is never closed.`);
    const [, braced, unit, byte, other] =
      (next === '\\' && scanner.take(/u\{([\da-f]{1,5})\}|u([\da-f]{4})|x([\da-f]{2})|(\r\n|.)/isy)) || [];
    const hex = braced ?? unit ?? byte;
    if (quote === '`' && next === '$' && scanner.take(/\{/y))
      throw new UserError('The fetch call has a template with code in it, and no code is run.');
    text += hex ? String.fromCodePoint(Number.parseInt(hex, 16)) : other ? (SIMPLE[other] ?? other) : next;
  }
  return text;
}

const ofText = (text: string, type?: string): Literal => ({ json: JSON.stringify(text), text, type });
const pairsOf = ({ items = [], json }: Literal): [string, string][] =>
  items.map(([key, value]) => {
    const [name, content = value] = json.startsWith('[') ? (value.items?.map(([, one]) => one) ?? []) : [];
    return [name?.text ?? key, content.text ?? content.json];
  });

function unreadable(scanner: Scanner): UserError {
  const rest = scanner.take(/[^\n]{0,30}/y)?.[0];
  return new UserError(
    `The fetch call cannot be read at "${rest}". Only plain values are understood, since no code is run.`,
  );
}

function takeLiteral(scanner: Scanner, depth = 0): Literal {
  const take = (pattern: RegExp) => scanner.take(SPACE) && scanner.take(pattern);
  scanner.take(SPACE);
  const text = takeString(scanner);
  if (text !== undefined) return ofText(text);
  const word = take(/-?\d[\d.e+-]*|(?:true|false|null|undefined)\b/iy)?.[0];
  if (word) return { json: word.replace('undefined', 'null') };
  const call = take(/(JSON\.stringify|new Headers|new URLSearchParams)\(/y)?.[1];
  const opener = call ?? take(/[[{]/y)?.[0];
  if (!opener || depth > MAX_DEPTH) throw unreadable(scanner);
  const items: [string, Literal][] = [];
  while (!take(call ? /\)/y : opener === '[' ? /\]/y : /\}/y)) {
    const key = opener === '{' ? (takeString(scanner) ?? take(/[\w$]+(?=\s*:)/y)?.[0]) : '';
    if (key === undefined || (opener === '{' && !take(/:/y))) throw unreadable(scanner);
    items.push([key, takeLiteral(scanner, depth + 1)]);
    if (!take(/,|(?=[)\]}])/y)) throw unreadable(scanner);
  }
  const [, first = { json: '{}' }] = items[0] ?? [];
  if (call === 'new Headers') return first;
  if (call === 'JSON.stringify') return ofText(first.json);
  if (call)
    return ofText(
      String(new URLSearchParams(first.text ?? pairsOf(first))),
      'application/x-www-form-urlencoded;charset=UTF-8',
    );
  const written = items.map(([key, { json }]) => (opener === '{' ? `${JSON.stringify(key)}:${json}` : json)).join();
  return { items, json: opener === '{' ? `{${written}}` : `[${written}]` };
}

function requestOf(url: string, options: Map<string, Literal>): Required<Opened> {
  const headers = pairsOf(options.get('headers') ?? { json: '{}' }).map(([name, value]) => ({ name, value }));
  const has = (wanted: string): boolean => headers.some(({ name }) => name.toLowerCase() === wanted);
  const referrer = options.get('referrer')?.text;
  if (referrer?.startsWith('http') && !has('referer')) headers.push({ name: 'Referer', value: referrer });
  const { text: body, type = 'text/plain;charset=UTF-8', json = 'null' } = options.get('body') ?? {};
  if (body === undefined && json !== 'null') throw new UserError("The fetch call's body is not a string.");
  if (body !== undefined && !has('content-type')) headers.push({ name: 'Content-Type', value: type });
  const lacksCookies = options.get('credentials')?.text === 'include' && !has('cookie');
  return {
    draft: draft.parse({
      method: (options.get('method')?.text ?? 'GET').replace(/^(?:get|head|post|put|delete|options)$/i, (name) =>
        name.toUpperCase(),
      ),
      url,
      headers,
      body: draftBody(body === undefined ? {} : { type: 'file', bytes: onWire(body) }),
      settings: { followRedirects: (options.get('redirect')?.text ?? 'follow') === 'follow' },
    }),
    notes: lacksCookies
      ? ['The browser would add its cookies, which this call does not hold. "Copy as fetch (Node.js)" has them.']
      : [],
  };
}

/** The requests of every `fetch` call in a text, as browsers' "Copy as fetch" writes them. Nothing is run. */
export function readFetch(text: string): Required<Opened>[] {
  const scanner = new Scanner(text);
  const found: Required<Opened>[] = [];
  while (scanner.take(/.*?\bfetch\((?=\s*["'`])/sy)) {
    const url = takeLiteral(scanner).text ?? '';
    const options = scanner.take(/\s*,\s*(?=[^)\s])/y) ? takeLiteral(scanner).items : [];
    if (!scanner.take(/[\s,]*\)/y)) throw unreadable(scanner);
    found.push(requestOf(url, new Map(options)));
  }
  return found;
}

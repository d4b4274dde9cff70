import { hintsAtSecret, isSecretField, isSecretName } from './names.ts';
import type { Secrets } from './secrets.ts';

const KEY = /"((?:[^"\\\n]|\\u[\da-f]{4}){1,100})"\s{0,100}:\s{0,100}/gi;
const NUMBER = /-?\d[\d.e+-]*/iy;
const STRING = /"([^"\\]{12,8192})"/y;
const COLON = /\s*:/y;
/** A member of a JSON document that is itself inside a JSON string. */
const NESTED = /((\\{1,7})"([^"\\\n]{1,100})\2"\s?:\s?\2")(.{0,8192}?)(?=(?<!\\)\2")/g;
/** A header or a field written as `{"name": …, "value": …}`, up to its value. */
const PAIRED = /"(?:name|key)"\s{0,100}:\s{0,100}"([^"\\]{1,100})"\s{0,100},\s{0,100}$/i;
const MAX_PAIRED = 512;
/** `max_tokens` counts something. */
const COUNTS = /tokens$/i;

/** Members beside which `code` is OAuth's authorization code. */
const OAUTH = /"(grant_?type|state|redirect_?uri|code_?verifier)\\{0,7}"\s{0,100}:/i;
/** The start of a string that could be such a code, and is not a constant such as `NOT_FOUND` or `CA`. */
const OPAQUE = /^"(?![A-Z_]*")[^"]{3}/;

const unescaped = (key: string): string =>
  !key.includes('\\')
    ? key
    : key.replace(/\\u([\da-f]{4})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));

function closingQuote(text: string, open: number): number {
  let at = open + 1;
  while (at < text.length && text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
  return Math.min(at, text.length);
}

/** A string, a number, or an object or list with every string in it. */
function redactValue(text: string, from: number, key: string, secrets: Secrets): { value: string; end: number } {
  NUMBER.lastIndex = from;
  const number = NUMBER.exec(text)?.[0];
  if (number) return { value: COUNTS.test(key) ? number : `"${secrets.remove(number)}"`, end: from + number.length };
  let value = '';
  let depth = 0;
  let at = from;
  do {
    const character = text[at] ?? '';
    if (character === '"') {
      const close = closingQuote(text, at);
      const content = text.slice(at + 1, close);
      COLON.lastIndex = close + 1;
      const isKey = depth > 0 && COLON.test(text);
      // What is merely inside a secret may be a user's name.
      value += `"${isKey ? content : secrets.remove(content, depth > 0)}${text[close] ?? ''}`;
      at = close + 1;
    } else {
      if (character === '{' || character === '[') depth++;
      else if (depth === 0) break;
      else if (character === '}' || character === ']') depth--;
      value += character;
      at++;
    }
  } while (depth > 0 && at < text.length);
  return { value, end: at };
}

/**
 * Replaces the values of secret members and changes no other byte. It does not parse, so it also serves for JSON
 * that is cut short, one to a line, or inside an event stream or a page.
 */
export function redactJson(text: string, secrets: Secrets): string {
  let result = '';
  let copied = 0;
  const oauth = OAUTH.test(text);
  const isCode = (key: string, value: string): boolean => key === 'code' && oauth && OPAQUE.test(value);
  KEY.lastIndex = 0;
  for (let match = KEY.exec(text); match; match = KEY.exec(text)) {
    const own = unescaped(match[1] ?? '');
    const before =
      own.length === 5 && /^value$/i.test(own) ? text.slice(Math.max(0, match.index - MAX_PAIRED), match.index) : '';
    const key = PAIRED.exec(before)?.[1] ?? own;
    STRING.lastIndex = KEY.lastIndex;
    const isSecret = isSecretName(key) || (hintsAtSecret(key) && isSecretField(key, STRING.exec(text)?.[1] ?? ''));
    if (!isSecret && !(key === 'code' && isCode(key, text.slice(KEY.lastIndex, KEY.lastIndex + 100)))) continue;
    const { value, end } = redactValue(text, KEY.lastIndex, key, secrets);
    result += text.slice(copied, KEY.lastIndex) + value;
    copied = KEY.lastIndex = end;
  }
  return (result + text.slice(copied)).replace(NESTED, (whole, lead: string, _, key: string, value: string) =>
    isSecretField(key, value) || isCode(key, `"${value}"`) ? lead + secrets.remove(value) : whole,
  );
}

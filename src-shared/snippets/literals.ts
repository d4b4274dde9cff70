import type { ByteString } from '../model/index.ts';

const NAMED: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t', '\\': '\\\\', "'": "\\'" };

/** Characters that a terminal acts on or an editor hides, line breaks among them. */
export const INVISIBLE = /[\p{Cc}\u2028-\u202e\u2066-\u2069\ufeff]/u;

function escaped(character: string): string {
  const code = character.charCodeAt(0);
  const digits = code.toString(16);
  return NAMED[character] ?? (code > 0xff ? `\\u${digits.padStart(4, '0')}` : `\\x${digits.padStart(2, '0')}`);
}

/** Text in single quotes, as JavaScript, Python and Dart all read it. */
export const textLiteral = (text: string): string =>
  `'${text.replace(new RegExp(`[\\\\']|${INVISIBLE.source}`, 'gu'), escaped)}'`;

/** The same in ASCII alone, with one escape for each other byte. It also suits bash's `$'…'`. */
export const byteLiteral = (bytes: ByteString): string => `'${bytes.replace(/[\\']|[^ -~]/g, escaped)}'`;

// biome-ignore-all lint/suspicious/noControlCharactersInRegex: these characters are the subject

/**
 * SQLite ends text at a NUL, and columns are read in bulk with U+0001 between values and U+0002 for an absent one.
 * So list columns hold those three as their Unicode control pictures. The `details` table has the exact text.
 */
export const SEPARATOR = '\x01';
export const ABSENT = '\x02';

const PICTURES = 0x2400;
const RESERVED = /[\x00-\x02]/;

export function toListText<T extends string | undefined>(text: T): string | T {
  if (text === undefined || !RESERVED.test(text)) return text;
  return text.replace(/[\x00-\x02]/g, (char) => String.fromCharCode(PICTURES + char.charCodeAt(0)));
}

export const hasPictures = (text: string): boolean => /[\u2400-\u2402]/.test(text);

export const fromListText = (text: string): string =>
  text.replace(/[\u2400-\u2402]/g, (char) => String.fromCharCode(char.charCodeAt(0) - PICTURES));

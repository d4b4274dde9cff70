import { bytesOf, readable } from './model/index.ts';

function decodeRun(run: string, charset: string | undefined): string {
  const bytes = run.replace(/%(..)/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  if (!charset) return readable(bytes);
  try {
    return new TextDecoder(charset).decode(bytesOf(bytes));
  } catch {
    return readable(bytes);
  }
}

/** Undoes percent-encoding. Unlike `decodeURIComponent` it takes stray `%` signs and bytes that are not UTF-8. */
export function percentDecode(text: string, charset?: string): string {
  // In charsets such as Shift_JIS a character's second byte may be a letter, which is not escaped.
  return text.replace(/%[0-9a-f]{2}(?:%[0-9a-f]{2}|[\w.*-])*/gi, (run) => decodeRun(run, charset));
}

const MOST_FIELDS = 10_000;

export const hasTooManyFields = (text: string): boolean => text.split('&', MOST_FIELDS + 1).length > MOST_FIELDS;

/** The fields of a query or a URL-encoded form, in order, repeats included. None, if it has too many. */
export function formFields(text: string, charset?: string): [name: string, value: string][] {
  if (hasTooManyFields(text)) return [];
  const decode = (part: string) => percentDecode(part.replaceAll('+', ' '), charset);
  return text
    .split('&')
    .filter(Boolean)
    .map((field) => {
      const at = field.indexOf('=');
      return at < 0 ? [decode(field), ''] : [decode(field.slice(0, at)), decode(field.slice(at + 1))];
    });
}

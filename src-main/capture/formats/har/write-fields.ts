import { type Header, headerValues, onWire, readable } from '../../../../src-shared/model/index.ts';
import type { Fields } from '../input/loose.ts';

/** Bytes that are not UTF-8 are written as Latin-1, and marked so that they can be told from it. */
export function writeHeaders(headers: readonly Header[]): Fields[] {
  return headers.map(([rawName, rawValue]) => {
    const name = readable(rawName);
    const value = readable(rawValue);
    const exact = onWire(name) === rawName && onWire(value) === rawValue;
    return exact ? { name, value } : { name: rawName, value: rawValue, _latin1: true };
  });
}

/** A valid URI has no space, control character or character beyond ASCII. A browser sends the rest as it is. */
export function writeUrl(url: string): string {
  return onWire(url).replace(/[^!-~]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);
}

export function writeQuery(url: string): Fields[] {
  const query = /^[^?#]*\?([^#]*)/.exec(url)?.[1];
  return query ? [...new URLSearchParams(query)].map(([name, value]) => ({ name, value })) : [];
}

function splitPair(text: string): { name: string; value: string } {
  const equals = text.indexOf('=');
  if (equals < 0) return { name: text.trim(), value: '' };
  return { name: text.slice(0, equals).trim(), value: text.slice(equals + 1).trim() };
}

export function requestCookies(headers: readonly Header[]): Fields[] {
  return headerValues(headers, 'cookie').flatMap((line) =>
    readable(line)
      .split(';')
      .filter((pair) => pair.trim())
      .map(splitPair),
  );
}

export function responseCookies(headers: readonly Header[]): Fields[] {
  return headerValues(headers, 'set-cookie').map((line) => {
    const [cookie, ...rest] = readable(line).split(';').map(splitPair);
    const attributes = new Map(rest.map(({ name, value }) => [name.toLowerCase(), value]));
    const expires = new Date(attributes.get('expires') ?? Number.NaN);
    return {
      ...cookie,
      path: attributes.get('path'),
      domain: attributes.get('domain'),
      expires: expires.getUTCFullYear() > 0 && expires.getUTCFullYear() < 10_000 ? expires.toISOString() : undefined,
      httpOnly: attributes.has('httponly'),
      secure: attributes.has('secure'),
    };
  });
}

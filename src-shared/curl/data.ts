import { type DraftBody, draftBody } from '../draft/draft.ts';
import { type ByteString, onWire, readable } from '../model/index.ts';
import { percentEncoded } from '../request-url.ts';
import type { CurlOption } from './arguments.ts';
import { contentOf, type Reading } from './reading.ts';

export const DATA_OPTIONS = ['data', 'data-ascii', 'data-binary', 'data-raw', 'data-urlencode', 'json'];

/** The argument of `--data-urlencode` or `--url-query`: `content`, `name=content`, `@file` or `name@file`. */
export function urlEncoded(argument: ByteString, reading: Reading): ByteString {
  const [, name = '', sign, rest = argument] =
    /^([^=]*)(=)(.*)$/s.exec(argument) ?? /^([^@]*)(@)(.*)$/s.exec(argument) ?? [];
  const content = percentEncoded(sign === '@' ? contentOf(reading, rest) : rest, /[^\w.~ -]/g).replaceAll(' ', '+');
  return name ? `${name}=${content}` : content;
}

const keepsLines = ({ name }: CurlOption): boolean => name === 'data-binary' || name === 'json';

function piece(option: CurlOption, reading: Reading): ByteString {
  const { name, value } = option;
  if (name === 'data-urlencode') return urlEncoded(value, reading);
  if (name === 'data-raw' || !value.startsWith('@')) return value;
  const content = contentOf(reading, value.slice(1));
  return keepsLines(option) ? content : content.replace(/[\r\n\0]/g, '');
}

export function joinedData(data: readonly CurlOption[], reading: Reading): ByteString {
  return data.reduce((all, one) => all + (all && one.name !== 'json' ? '&' : '') + piece(one, reading), '');
}

export function fileBody(name: string, reading: Reading): DraftBody {
  const path = reading.files.locate(name);
  return draftBody({ type: 'file', ...(path === undefined ? { bytes: contentOf(reading, onWire(name)) } : { path }) });
}

/** A file that is the whole body is streamed, however large it is. */
export function dataBody(data: readonly CurlOption[], reading: Reading): DraftBody {
  const [only, second] = data;
  if (only && !second && keepsLines(only) && only.value.startsWith('@'))
    return fileBody(readable(only.value.slice(1)), reading);
  return draftBody({ type: 'file', bytes: joinedData(data, reading) });
}

import { basename } from 'node:path';
import type { Header } from '../../../src-shared/model/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { OCTET_STREAM, typeOfFile } from '../../client/upload/file.ts';
import type { Part } from '../../client/upload/multipart.ts';
import { bytesUpload } from '../../client/upload/upload.ts';
import { measured } from './data.ts';
import type { SendFlags } from './flags.ts';

const WORD = /^\s*(?:"((?:[^"\\]|\\.)*)"[^;]*|([^;]*))/s;
/** A type keeps its own parameters, up to the next of curl's. */
const TYPE = /^\s*(.*?)\s*(?=;\s*(?:filename|headers|encoder)=|$)/is;
const KNOWN_TO_CURL = /\.(?:gif|jpe?g|png|svg|txt|html?|pdf|xml)$/i;

const guess = (name: string | undefined): string | undefined =>
  name && KNOWN_TO_CURL.test(name) ? typeOfFile(name) : undefined;

/** Reads `content;type=…;filename=…;headers=…`, where a word may be in double quotes. */
function parseContent(text: string): Omit<Part, 'name' | 'content'> & { word: string } {
  let rest = text;
  const take = (pattern: RegExp): string => {
    const [all = '', quoted, bare] = pattern.exec(rest) ?? [];
    rest = rest.slice(all.length);
    return pattern === WORD ? (quoted?.replace(/\\(["\\])/g, '$1') ?? bare?.trim() ?? '') : (quoted ?? '');
  };
  const word = take(WORD);
  const headers: Header[] = [];
  let contentType: string | undefined;
  let filename: string | undefined;
  while (rest) {
    const key = take(/^;\s*(?:(\w+)=)?/).toLowerCase();
    const value = take(key === 'type' ? TYPE : WORD);
    if (key === 'type') contentType = value;
    else if (key === 'filename') filename = value;
    else if (key === 'headers' && /^[^@<].*:/.test(value))
      headers.push([value.replace(/:.*/s, ''), value.replace(/^[^:]*:\s*/, '')]);
    else if (key === 'headers' || key === 'encoder') throw new UserError(`-F cannot take ;${key}=${value}.`);
  }
  return { word, contentType, filename, headers };
}

export async function partOf({ flag, value }: SendFlags['form'][number]): Promise<Part> {
  const [, name, text] = /^([^=]*)=(.*)/s.exec(value) ?? [];
  if (name === undefined || text === undefined) throw new UserError(`--${flag} needs name=content, not "${value}".`);
  if (flag === 'form-string') return { name, content: bytesUpload(Buffer.from(text)) };
  const mark = /^[@<]?/.exec(text)?.[0] ?? '';
  const { word, ...given } = parseContent(text.slice(mark.length));
  if (!mark)
    return {
      name,
      ...given,
      contentType: given.contentType ?? guess(given.filename),
      content: bytesUpload(Buffer.from(word)),
    };
  const content = await measured(word);
  if (mark === '<') return { name, ...given, filename: undefined, content };
  const filename = given.filename ?? basename(word);
  const contentType = given.contentType ?? guess(filename) ?? guess(word) ?? (word === '-' ? undefined : OCTET_STREAM);
  return { name, ...given, filename, contentType, content };
}

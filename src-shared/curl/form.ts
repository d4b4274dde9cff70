import type { DraftPart } from '../draft/draft.ts';
import { type ByteString, readable } from '../model/index.ts';
import { UserError } from '../user-error.ts';
import type { CurlOption } from './arguments.ts';
import { contentOf, type Reading } from './reading.ts';

const WORD = /^[ \t]*(?:"((?:[^"\\]|\\.)*)"[^;]*|([^;]*))/s;
const ATTRIBUTE = /^;[ \t]*(?:(type|filename|headers|encoder)=)?/i;
/** A type runs on over its own parameters. */
const TYPE = /^.*?(?=;[ \t]*(?:filename|headers|encoder)=|$)/is;

function takeWord(text: ByteString): [word: ByteString, rest: ByteString] {
  const [whole = '', quoted, bare = ''] = WORD.exec(text) ?? [];
  return [quoted?.replace(/\\(["\\])/g, '$1') ?? bare.replace(/[ \t]+$/, ''), text.slice(whole.length)];
}

function attributes(text: ByteString, { note }: Reading, name: string): Partial<DraftPart> {
  const found: Partial<DraftPart> = {};
  for (let rest = text; rest; ) {
    const [lead = '', key = ''] = ATTRIBUTE.exec(rest) ?? [];
    const attribute = key.toLowerCase();
    const after = rest.slice(lead.length);
    const type = attribute === 'type' ? (TYPE.exec(after)?.[0] ?? '') : undefined;
    const [word, next] = type === undefined ? takeWord(after) : [type, after.slice(type.length)];
    const value = readable(word);
    const [, field, content = ''] = /^([^@:][^:]*):\s*(.*)$/s.exec(value) ?? [];
    rest = next;
    if (attribute === 'type') found.contentType = value;
    else if (attribute === 'filename') found.filename = value;
    else if (attribute === 'headers' && field) found.headers = [...(found.headers ?? []), [field, content]];
    else if (key || value) note(`"${key && `${key}=`}${value}" in the form field "${name}" is left out.`);
  }
  return found;
}

/** One `-F` or `--form-string`. */
export function formPart(option: CurlOption, reading: Reading): DraftPart {
  const [, key, content = ''] = /^([^=]*)=(.*)$/s.exec(option.value) ?? [];
  if (key === undefined) throw new UserError(`--form needs name=content, not "${readable(option.value)}".`, 'usage');
  const name = readable(key);
  if (option.name === 'form-string') return { name, value: readable(content) };
  const sign = /^[@<]/.exec(content)?.[0] ?? '';
  const [word, rest] = takeWord(content.slice(sign.length));
  const given = attributes(rest, reading, name);
  const text = readable(word);
  if (!sign) return { name, value: text, ...given };
  const file = reading.files.locate(text);
  const source = file === undefined ? { bytes: contentOf(reading, word) } : { file };
  return { name, value: '', ...source, filename: sign === '@' ? text.replace(/^.*[\\/]/, '') : null, ...given };
}

import { isUtf8 } from 'node:buffer';
import { linearRegex } from '../../../../src-shared/filter/index.ts';
import { onWire } from '../../../../src-shared/model/index.ts';
import type { Search } from '../../../../src-shared/rules/fields.ts';
import { asBuffer } from '../../../wire/content/index.ts';
import { replacer } from './replacer.ts';

/** Bytes that are not UTF-8 are read one to a character, so that those which are not replaced stay as they are. */
const encodingOf = (data: Uint8Array): BufferEncoding => (isUtf8(data) ? 'utf8' : 'latin1');

const MAX_COMPILED = 256;
const compiled = new Map<string, ReturnType<typeof linearRegex>>();

function patternOf(regex: string): ReturnType<typeof linearRegex> {
  const pattern = compiled.get(regex) ?? linearRegex(regex);
  if (compiled.size >= MAX_COMPILED) compiled.clear();
  compiled.set(regex, pattern);
  return pattern;
}

/** Whether a regex is found in a WebSocket message. */
export const testMessage = ({ data, regex }: { data: Uint8Array; regex: string }): boolean =>
  patternOf(regex)
    .matcher(asBuffer(data).toString(encodingOf(data)))
    .find();

/** A WebSocket message with text replaced, or nothing if that changes nothing. */
export function replaceInMessage({ data, search }: { data: Uint8Array; search: Search }): Uint8Array | undefined {
  const encoding = search.find ? encodingOf(data) : 'utf8';
  const { find = '', replace, regex } = search;
  const spelled = encoding === 'utf8' ? search : { find: onWire(find), replace: onWire(replace), regex };
  const edited = Buffer.from(find ? replacer(spelled)(asBuffer(data).toString(encoding)) : replace, encoding);
  return edited.equals(data) ? undefined : edited;
}

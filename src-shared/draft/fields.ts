import { onWire } from '../model/index.ts';
import { percentDecoded, percentEncoded } from '../request-url.ts';
import type { Parked } from './draft.ts';
import { PLACEHOLDER } from './placeholders.ts';

/** A query or a form: what is sent, and the fields that are switched off. */
export interface Encoded {
  text: string;
  parked: Parked;
}

export interface FieldRow {
  name: string;
  value: string;
  enabled?: boolean;
}

/** A row with the text that it was read from. */
export interface ReadRow extends FieldRow {
  field: string;
}

const halves = (field: string): [name: string, value?: string] => {
  const at = field.indexOf('=');
  return at < 0 ? [field] : [field.slice(0, at), field.slice(at + 1)];
};

const decoded = (text = ''): string => percentDecoded(text.replaceAll('+', ' '));
const UNSAFE = /[^\w.~*,:@/-]/g;
const encoded = (text: string): string => percentEncoded(onWire(text), UNSAFE);

/** Splits encoded text into the stretch that stands for each of its decoded characters. */
function spellings(written: string, characters: readonly string[], isLatin1: boolean): string[] {
  const tokens = (written.match(/%[\da-f]{2}|./gisu) ?? []).values();
  return characters.map((character) => {
    let spelling = '';
    for (let left = isLatin1 ? 1 : onWire(character).length; left > 0; ) {
      const token = tokens.next().value ?? ' ';
      spelling += token;
      left -= token.startsWith('%') ? 1 : onWire(token).length;
    }
    return spelling;
  });
}

/** Encoded text that decodes to `wanted`, in which the characters around the edit keep their spelling. */
function respelled(written: string, wanted: string): string {
  const [old, next] = [[...decoded(written)], [...wanted]];
  const isLatin1 = onWire(written).replace(/%[\da-f]{2}/gi, '.').length !== onWire(old.join('')).length;
  let [start, end] = [0, 0];
  const most = Math.min(old.length, next.length);
  while (start < most && old[start] === next[start]) start++;
  while (start + end < most && old[old.length - 1 - end] === next[next.length - 1 - end]) end++;
  const typed = next.slice(start, next.length - end).join('');
  const added = isLatin1 && !/[\u0100-\uffff]/.test(typed) ? percentEncoded(typed, UNSAFE) : encoded(typed);
  const kept = spellings(written, old, isLatin1);
  const joined = (before: string): string => before + added + kept.slice(old.length - end).join('');
  const head = kept.slice(0, start).join('');
  // A stray percent sign would swallow digits that are typed after it.
  const result =
    [joined(head), joined(head.replace(/%(?=.?$)/, '%25'))].find((one) => decoded(one) === wanted) ?? encoded(wanted);
  // A variable that has just been typed must stand in the text as it is.
  const known = new Set(old.join('').match(PLACEHOLDER));
  return result.replace(/(?:%7B|\{){2}(?:(?!%7[BD])[^{}]){1,900}(?:%7D|\}){2}/gi, (stretch) => {
    const plain = decoded(stretch);
    const isNew = plain.match(PLACEHOLDER)?.[0] === plain && !known.has(plain) && !/[&=+#]/.test(plain);
    return isNew && decoded(plain) === plain ? plain : stretch;
  });
}

function rowOf(field: string, enabled: boolean): ReadRow {
  const [name, value] = halves(field);
  return { name: decoded(name), value: decoded(value), enabled, field };
}

export function readFields({ text, parked }: Encoded): ReadRow[] {
  const rows = text ? text.split('&').map((field) => rowOf(field, true)) : [];
  for (const { at, field } of parked) rows.splice(at, 0, rowOf(field, false));
  return rows;
}

function fieldOf(row: FieldRow, before: ReadRow | undefined): string {
  const [name, value] = halves(before?.field ?? '');
  const newName = row.name === before?.name ? name : respelled(name, row.name);
  const newValue = row.value === before?.value ? value : respelled(value ?? '', row.value);
  return newValue === undefined ? newName : `${newName}=${newValue}`;
}

/** Writes rows back after one was edited, added or removed. Only the characters that changed are encoded afresh. */
export function writeFields(rows: readonly FieldRow[], before: readonly ReadRow[]): Encoded {
  const untouched = new Map<FieldRow, string>(before.map((row) => [row, row.field]));
  const fields = rows.map((row, at) => ({ at, field: untouched.get(row) ?? fieldOf(row, before[at]) }));
  const isOff = ({ at }: { at: number }): boolean => rows[at]?.enabled === false;
  return {
    text: fields.flatMap((one) => (isOff(one) ? [] : one.field)).join('&'),
    parked: fields.filter(isOff),
  };
}

const URL_PARTS = /^([^?#]*)(?:\?([^#]*))?(.*)$/s;

export const queryOf = (url: string): string => URL_PARTS.exec(url)?.[2] ?? '';

export function withQuery(url: string, query: string): string {
  const [, address = '', , fragment = ''] = URL_PARTS.exec(url) ?? [];
  return address + (query && `?${query.replaceAll('#', '%23')}`) + fragment;
}

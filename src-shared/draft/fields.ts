import { onWire } from '../model/index.ts';
import { percentDecoded, percentEncoded } from '../request-url.ts';
import type { Parked } from './draft.ts';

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
const encoded = (text: string): string => percentEncoded(onWire(text), /[^\w.~*,:@/-]/g);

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
  const newName = row.name === before?.name ? name : encoded(row.name);
  const newValue = row.value === before?.value ? value : encoded(row.value);
  return newValue === undefined ? newName : `${newName}=${newValue}`;
}

/** Writes rows back after one was edited, added or removed. Only a name or a value that changed is encoded afresh. */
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

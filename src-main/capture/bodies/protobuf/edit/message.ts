import { UserError } from '../../../../../src-shared/user-error.ts';
import { MAX_FIELD_NUMBER } from '../wire.ts';
import { align, compactJson, type Json, type JsonObject } from './json.ts';
import { type Payload, readRecords, unpack, WIRE, type WireRecord, writeRecord } from './records.ts';
import { type Codec, mustBe } from './scalars.ts';

const MAX_DEPTH = 32;

export interface FieldShape {
  /** Its name, or its number where no schema names it. */
  key: string;
  number: number;
  codec: Codec;
  form: 'single' | 'list' | 'map' | 'unknown';
  /** How a list is written that the message did not have. */
  packed?: boolean;
  oneof?: string;
}

/** What is known of a message's fields. */
export interface MessageShape {
  name?: string;
  fields: ReadonlyMap<number, FieldShape>;
  /** For the fields that are not among them, or whose bytes contradict them. */
  unknown: Codec;
}

interface Item extends Payload {
  record: WireRecord;
  value: Json;
}

/** All that a message holds of one field. */
interface Occurrences {
  field: FieldShape;
  items: Item[];
}

const byNumber = (number: number, { unknown }: MessageShape): FieldShape => ({
  key: String(number),
  number,
  codec: unknown,
  form: 'unknown',
});

const isPacked = ({ form, codec }: FieldShape, { wire }: WireRecord): boolean =>
  form === 'list' && codec.packs !== undefined && wire === WIRE.length;

function readField(field: FieldShape, records: readonly WireRecord[], depth: number): Occurrences | undefined {
  const items: Item[] = [];
  for (const record of records) {
    const payloads = isPacked(field, record) ? unpack(record.bytes, field.codec.packs ?? 0) : [record];
    if (!payloads) return undefined;
    for (const { wire, bytes } of payloads) {
      const value = field.codec.read({ wire, bytes }, depth);
      if (value === undefined) return undefined;
      items.push({ wire, bytes, record, value });
    }
  }
  return { field, items };
}

function readOccurrences(records: readonly WireRecord[], shape: MessageShape, depth: number): Occurrences[] {
  const grouped = new Map<number, WireRecord[]>();
  for (const record of records) if (!grouped.get(record.number)?.push(record)) grouped.set(record.number, [record]);
  return [...grouped].flatMap(([number, own]) => {
    const known = shape.fields.get(number);
    return (known && readField(known, own, depth)) ?? readField(byNumber(number, shape), own, depth) ?? [];
  });
}

/** A map's entries as an object, unless that would hide a repeated key or an entry's other fields. */
function asObject(entries: readonly Json[]): JsonObject | undefined {
  const object: JsonObject = new Map();
  for (const entry of entries) {
    const [key, value] = entry instanceof Map && entry.size === 2 ? [entry.get('key'), entry.get('value')] : [];
    if (key === undefined || value === undefined || Array.isArray(key)) return undefined;
    object.set(typeof key === 'string' ? key : compactJson(key), value);
  }
  return object.size === entries.length ? object : undefined;
}

function shown({ field: { form }, items }: Occurrences): Json {
  const values = items.map(({ value }) => value);
  if (form === 'map') return asObject(values) ?? values;
  return form === 'list' || values.length > 1 ? values : (values[0] ?? null);
}

/** Gives nothing if the bytes are not a message. */
export function readMessage(bytes: Buffer, shape: MessageShape, depth = 0): JsonObject | undefined {
  const records = depth < MAX_DEPTH ? readRecords(bytes) : undefined;
  return records && new Map(readOccurrences(records, shape, depth + 1).map((one) => [one.field.key, shown(one)]));
}

function fieldNamed(key: string, shape: MessageShape, path: string): FieldShape {
  const fields = [...shape.fields.values()];
  const known = fields.find((field) => field.key === key);
  if (known) return known;
  if (/^[1-9]\d*$/.test(key) && Number(key) <= MAX_FIELD_NUMBER) return byNumber(Number(key), shape);
  if (!shape.name) throw new UserError(`${path} is not a field number. Names need a .proto file and a message type.`);
  const names = fields.slice(0, 20).map((field) => field.key);
  throw new UserError(`${path} is not a field of ${shape.name}, which has ${names.join(', ') || 'none'}.`);
}

function valuesOf(given: Json, { field: { form }, items }: Occurrences, path: string): Json[] {
  if (given === null) return [];
  if (Array.isArray(given)) {
    // The wire allows a single field to repeat, and such a one is shown as a list.
    if (form === 'single' && items.length < 2) throw mustBe(path, 'one value', given);
    return given;
  }
  if (form === 'list') throw mustBe(path, 'a list', given);
  if (form !== 'map') return [given];
  if (!(given instanceof Map)) throw mustBe(path, 'an object', given);
  return [...given].map(([key, value]) => new Map(Object.entries({ key, value })));
}

function refuseRivals(added: FieldShape, edited: JsonObject, shape: MessageShape): void {
  const isRival = ({ key, oneof }: FieldShape): boolean =>
    oneof === added.oneof && key !== added.key && (edited.get(key) ?? null) !== null;
  const rival = added.oneof && [...shape.fields.values()].find(isRival);
  if (rival) throw new UserError(`Only one of ${rival.key} and ${added.key} can be set: they share a oneof.`);
}

function writeField({ number }: FieldShape, payloads: readonly Payload[], packed: boolean | undefined): Buffer {
  if (!packed || payloads.length === 0) return Buffer.concat(payloads.map((one) => writeRecord(number, one)));
  return writeRecord(number, { wire: WIRE.length, bytes: Buffer.concat(payloads.map(({ bytes }) => bytes)) });
}

/** The new bytes of the records that an edit of one field changes. Those of a field that is new have no record. */
function editField(old: Occurrences, given: Json, path: string): [WireRecord | undefined, Buffer][] {
  const { field, items } = old;
  const before = items.map(({ value }) => value);
  const contents = new Map<WireRecord | undefined, Payload[]>();
  const changed = new Set<WireRecord | undefined>();
  align(before, valuesOf(given, old, path)).forEach((placed, at) => {
    const item = items[at];
    const payloads = contents.get(item?.record) ?? [];
    contents.set(item?.record, payloads);
    if (placed.length !== 1 || placed[0]?.change !== 'none') changed.add(item?.record);
    for (const { value, index, change } of placed) {
      const where = Array.isArray(given) || field.form === 'map' ? `${path}[${index}]` : path;
      const from = change === 'added' ? undefined : item;
      payloads.push(from && change === 'none' ? from : field.codec.write(value, where, from));
    }
  });
  return [...changed].map((record) => [
    record,
    writeField(field, contents.get(record) ?? [], record ? isPacked(field, record) : field.packed),
  ]);
}

/** The message that `edited` describes, made from `original` by rewriting only what differs. New fields go last. */
export function editMessage(original: Buffer, edited: Json, shape: MessageShape, path: string): Buffer {
  if (!(edited instanceof Map)) throw mustBe(path || 'The message', 'an object', edited);
  const records = readRecords(original) ?? [];
  const old = new Map(readOccurrences(records, shape, 1).map((one) => [one.field.key, one]));
  const rewritten = new Map<WireRecord, Buffer>();
  const added: Buffer[] = [];
  for (const key of new Set([...old.keys(), ...edited.keys()])) {
    const where = path ? `${path}.${key}` : key;
    const given = edited.get(key) ?? null;
    const occurrences = old.get(key) ?? { field: fieldNamed(key, shape, where), items: [] };
    if (!old.has(key) && given !== null) refuseRivals(occurrences.field, edited, shape);
    if (compactJson(given) === compactJson(shown(occurrences)) && old.has(key)) continue;
    for (const [record, bytes] of editField(occurrences, given, where)) {
      if (record) rewritten.set(record, bytes);
      else added.push(bytes);
    }
  }
  return Buffer.concat([...records.map((record) => rewritten.get(record) ?? record.raw), ...added]);
}

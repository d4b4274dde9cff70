import { isUtf8 } from 'node:buffer';

/** One field of a message, with what its wire type alone can tell (protobuf.dev, "Encoding"). */
export type Field = { number: number } & (
  | { wire: 'varint'; value: bigint }
  | { wire: 'fixed' | 'length'; bytes: Buffer }
  | { wire: 'group'; fields: Field[] }
);

const MAX_DEPTH = 32;
export const MAX_FIELD_NUMBER = 2 ** 29 - 1;
/** Control characters other than tab and line breaks. A field that holds one is not taken for a string. */
export const CONTROL = /[^\P{Cc}\t\r\n]/u;

export class Reader {
  at = 0;
  constructor(readonly bytes: Buffer) {}

  varint(): bigint | undefined {
    let value = 0n;
    for (let shift = 0n; shift < 70n; shift += 7n) {
      const byte = this.bytes[this.at++];
      if (byte === undefined) return undefined;
      value |= BigInt(byte & 0x7f) << shift;
      if (byte < 0x80) return BigInt.asUintN(64, value);
    }
    return undefined;
  }

  take(length: number): Buffer | undefined {
    this.at += length;
    return this.at <= this.bytes.length ? this.bytes.subarray(this.at - length, this.at) : undefined;
  }

  field(number: number, wire: number, depth: number): Field | undefined {
    if (wire === 0) {
      const value = this.varint();
      return value === undefined ? undefined : { number, wire: 'varint', value };
    }
    if (wire === 3) {
      const fields: Field[] = [];
      return depth < MAX_DEPTH && this.fields(fields, depth + 1, number)
        ? { number, wire: 'group', fields }
        : undefined;
    }
    const length = wire === 2 ? this.varint() : wire === 1 ? 8 : wire === 5 ? 4 : undefined;
    const bytes = length === undefined ? undefined : this.take(Number(length));
    return bytes && { number, wire: wire === 2 ? 'length' : 'fixed', bytes };
  }

  /** Reads to the end of the bytes or of the group. After a fault, `at` is where the faulty field starts. */
  fields(into: Field[], depth: number, group?: number): boolean {
    while (this.at < this.bytes.length) {
      const start = this.at;
      const tag = Number(this.varint() ?? 0);
      const number = Math.floor(tag / 8);
      if (tag % 8 === 4 && number === group) return true;
      const field = number > 0 && number <= MAX_FIELD_NUMBER ? this.field(number, tag % 8, depth) : undefined;
      if (!field) {
        this.at = start;
        return false;
      }
      into.push(field);
    }
    return group === undefined;
  }
}

/** A message's fields, and the bytes from the first that is not one. */
export function readFields(bytes: Buffer): { fields: Field[]; rest: Buffer } {
  const reader = new Reader(bytes);
  const fields: Field[] = [];
  reader.fields(fields, 0);
  return { fields, rest: bytes.subarray(reader.at) };
}

export function shortestFloat(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

function describeFixed(bytes: Buffer): string {
  return bytes.length === 8
    ? `${bytes.readDoubleLE()}  // double, or fixed64 ${bytes.readBigUInt64LE()}`
    : `${shortestFloat(bytes.readFloatLE())}  // float, or fixed32 ${bytes.readUInt32LE()}`;
}

function describeField(field: Field, depth: number): string {
  const label = '  '.repeat(depth) + field.number;
  const nest = (fields: Field[]): string => `${label} {\n${describeFields(fields, depth + 1)}${'  '.repeat(depth)}}\n`;
  switch (field.wire) {
    case 'varint':
      return `${label}: ${BigInt.asIntN(64, field.value)}${field.value >> 63n ? `  // or uint64 ${field.value}` : ''}\n`;
    case 'fixed':
      return `${label}: ${describeFixed(field.bytes)}\n`;
    case 'group':
      return nest(field.fields);
    case 'length': {
      // Strings, bytes and messages share a wire type. A message's first field often has the tag 0x0a, a line break.
      const text = isUtf8(field.bytes) ? field.bytes.toString() : undefined;
      const isText = text !== undefined && !CONTROL.test(text);
      const inner = depth < MAX_DEPTH && (!isText || text.startsWith('\n')) ? readFields(field.bytes) : undefined;
      if (inner?.rest.length === 0) return nest(inner.fields);
      return `${label}: ${isText ? JSON.stringify(text) : `0x${field.bytes.toString('hex')}  // bytes, or packed numbers`}\n`;
    }
  }
}

export function describeFields(fields: readonly Field[], depth = 0): string {
  return fields.map((field) => describeField(field, depth)).join('');
}

/** A message without its schema, a field a line. */
export function describeMessage(bytes: Buffer): string {
  const { fields, rest } = readFields(bytes);
  if (rest.length === 0) return describeFields(fields) || '// An empty message\n';
  const from = bytes.length - rest.length;
  return `${describeFields(fields)}// From byte ${from}, ${rest.length} bytes are cut short or are not protobuf\n`;
}

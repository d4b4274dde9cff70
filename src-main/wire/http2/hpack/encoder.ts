import type { ByteString, Header, Http2Field } from '../../../../src-shared/model/index.ts';
import { huffmanEncode, huffmanLength } from './huffman.ts';
import { DEFAULT_TABLE_SIZE, DynamicTable, entrySize, STATIC_TABLE } from './table.ts';

/** The static table's indexes, by name and then by value. */
const STATIC_INDEXES = new Map<string, { first: number; values: Map<string, number> }>();
for (const [place, [name, value]] of STATIC_TABLE.entries()) {
  const named = STATIC_INDEXES.get(name) ?? { first: place + 1, values: new Map() };
  STATIC_INDEXES.set(name, named);
  named.values.set(value, place + 1);
}

const MAX_INTEGER_BYTES = 6;

function writeInteger(target: Buffer, offset: number, pattern: number, prefixBits: number, value: number): number {
  const mask = (1 << prefixBits) - 1;
  let at = offset;
  target[at++] = pattern | Math.min(value, mask);
  if (value < mask) return at;
  let rest = value - mask;
  for (; rest >= 128; rest >>>= 7) target[at++] = rest | 128;
  target[at++] = rest;
  return at;
}

function writeString(target: Buffer, offset: number, text: ByteString): number {
  const coded = huffmanLength(text);
  if (coded < text.length) return huffmanEncode(text, target, writeInteger(target, offset, 128, 7, coded));
  const at = writeInteger(target, offset, 0, 7, text.length);
  return at + target.write(text, at, 'latin1');
}

/** The most bytes that `encode` can write for these fields. */
export function maxEncodedSize(fields: readonly Header[]): number {
  let size = 2 * MAX_INTEGER_BYTES;
  for (const field of fields) size += field[0].length + field[1].length + 1 + 2 * MAX_INTEGER_BYTES;
  return size;
}

/** Encodes the field blocks of one direction of a connection, in order (RFC 7541). */
export class HpackEncoder {
  /** The numbers of the dynamic table's entries, by name and then by value. */
  readonly #numbers = new Map<string, Map<string, number>>();
  readonly #table = new DynamicTable(([name, value]) => {
    const values = this.#numbers.get(name);
    values?.delete(value);
    if (values?.size === 0) this.#numbers.delete(name);
  });
  /** The smallest size that the table has had since the last block, if its size has changed. */
  #smallest: number | undefined;

  /** Takes the peer's SETTINGS_HEADER_TABLE_SIZE. */
  limitTable(size: number): void {
    const capacity = Math.min(size, DEFAULT_TABLE_SIZE);
    if (capacity === this.#table.capacity) return;
    this.#smallest = Math.min(this.#smallest ?? capacity, capacity);
    this.#table.resize(capacity);
  }

  /** Writes a block into `target`, which must have room for `maxEncodedSize`, and gives the offset after it. */
  encode(fields: readonly Http2Field[], target: Buffer, offset: number): number {
    let at = offset;
    if (this.#smallest !== undefined) {
      // RFC 7541 section 4.2.
      if (this.#smallest < this.#table.capacity) at = writeInteger(target, at, 32, 5, this.#smallest);
      at = writeInteger(target, at, 32, 5, this.#table.capacity);
      this.#smallest = undefined;
    }
    for (const field of fields) at = this.#field(field, target, at);
    return at;
  }

  #field(field: Http2Field, target: Buffer, offset: number): number {
    const name = field[0];
    const value = field[1];
    const table = this.#table;
    const values = this.#numbers.get(name);
    const number = field.neverIndexed ? undefined : values?.get(value);
    if (number !== undefined) return writeInteger(target, offset, 128, 7, table.indexOf(number));
    const named = STATIC_INDEXES.get(name);
    const index = field.neverIndexed ? undefined : named?.values.get(value);
    if (index) return writeInteger(target, offset, 128, 7, index);

    const sibling: number | undefined = named ? undefined : values?.values().next().value;
    const nameIndex = named?.first ?? (sibling === undefined ? 0 : table.indexOf(sibling));
    const indexed = !field.neverIndexed && entrySize(field) <= table.capacity * 0.75;
    let at = indexed
      ? writeInteger(target, offset, 64, 6, nameIndex)
      : writeInteger(target, offset, field.neverIndexed ? 16 : 0, 4, nameIndex);
    if (!nameIndex) at = writeString(target, at, name);
    if (indexed) {
      this.#numbers.set(name, (values ?? new Map()).set(value, table.added));
      table.add(field);
    }
    return writeString(target, at, value);
  }
}

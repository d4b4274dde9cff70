import { type ByteString, type Header, markField } from '../../../../src-shared/model/index.ts';
import { huffmanDecode } from './huffman.ts';
import { DEFAULT_TABLE_SIZE, DynamicTable } from './table.ts';

/** A field block that cannot be decoded. The message is a clause about the block. */
export class HpackError extends Error {
  override readonly name = 'HpackError';
}

const NOTHING: Buffer = Buffer.alloc(0);
/** What HTTP/1 adds to a field's name and value: a colon, a space and a line end. */
const FIELD_OVERHEAD = 4;
/** What RFC 9113 section 6.5.2 adds, for the memory that a field takes. */
const LIST_OVERHEAD = 32;
/** How many times its own size a literal field can count for, and about what the static table's fields add up to. */
const [HONEST_GROWTH, STATIC_TABLE_SIZE] = [8, 2600];

/** Decodes the field blocks of one direction of a connection, in order (RFC 7541). */
export class HpackDecoder {
  /** How far the last block grew beyond what honest use of the table explains. */
  inflation = 0;
  /** The last block's size, as SETTINGS_MAX_HEADER_LIST_SIZE counts it. */
  listSize = 0;
  readonly #table = new DynamicTable();
  #block = NOTHING;
  #at = 0;
  #end = 0;
  #allowedSize = DEFAULT_TABLE_SIZE;
  /** The least that has been allowed since the last block, which the next must shrink the table to. */
  #leastAllowed = DEFAULT_TABLE_SIZE;

  /** The table size that the peer has been allowed with SETTINGS_HEADER_TABLE_SIZE. */
  set allowedSize(size: number) {
    this.#allowedSize = size;
    this.#leastAllowed = Math.min(this.#leastAllowed, size);
  }

  /** Gives nothing if the fields exceed `maxBytes`, and throws an `HpackError`. After either it cannot be used again. */
  decode(block: Buffer, maxBytes: number, from = 0, to = block.length): Header[] | undefined {
    this.#block = block;
    this.#at = from;
    this.#end = to;
    let least = this.#table.capacity;
    while (this.#at < to && (block[this.#at] ?? 0) >> 5 === 1) {
      this.#resize(this.#integer(5));
      least = Math.min(least, this.#table.capacity);
    }
    // RFC 9113 section 4.3.1.
    if (least > this.#leastAllowed) throw new HpackError('it does not shrink the table as was asked');
    this.#leastAllowed = this.#allowedSize;
    const fields: Header[] = [];
    let size = 0;
    while (this.#at < to) {
      const field = this.#field(block[this.#at] ?? 0);
      size += field[0].length + field[1].length + FIELD_OVERHEAD;
      if (size > maxBytes) return undefined;
      fields.push(field);
    }
    this.#block = NOTHING;
    this.listSize = size + fields.length * (LIST_OVERHEAD - FIELD_OVERHEAD);
    this.inflation = this.listSize - this.#table.capacity - HONEST_GROWTH * (to - from) - STATIC_TABLE_SIZE;
    return fields;
  }

  #resize(size: number): void {
    if (size > this.#allowedSize)
      throw new HpackError(`it sets the table's size to ${size}, over ${this.#allowedSize}`);
    this.#table.resize(size);
  }

  #field(first: number): Header {
    if (first & 128) return this.#entry(this.#integer(7));
    if (first >> 5 === 1) throw new HpackError("it changes the table's size after a field");
    const index = this.#integer(first & 64 ? 6 : 4);
    const field = markField([index ? this.#entry(index)[0] : this.#string(), this.#string()], 'received');
    if (first & 64) this.#table.add(field);
    else if (first & 16) markField(field, 'neverIndexed');
    return field;
  }

  #entry(index: number): Header {
    const field = this.#table.at(index);
    if (!field) throw new HpackError(`it uses index ${index}, which is not in the table`);
    return field;
  }

  #byte(): number {
    if (this.#at >= this.#end) throw new HpackError('it ends in the middle of a field');
    return this.#block[this.#at++] ?? 0;
  }

  #integer(prefixBits: number): number {
    const mask = (1 << prefixBits) - 1;
    let value = this.#byte() & mask;
    if (value < mask) return value;
    for (let scale = 1; scale <= 2 ** 28; scale *= 128) {
      const byte = this.#byte();
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    throw new HpackError('it has a number that is too long');
  }

  #string(): ByteString {
    const coded = (this.#block[this.#at] ?? 0) & 128;
    const length = this.#integer(7);
    const from = this.#at;
    this.#at += length;
    if (this.#at > this.#end) throw new HpackError('it ends in the middle of a field');
    const text = coded ? huffmanDecode(this.#block, from, this.#at) : this.#block.toString('latin1', from, this.#at);
    if (text === undefined) throw new HpackError('it has an invalid Huffman string');
    return text;
  }
}

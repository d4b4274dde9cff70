import { MAX_FIELD_NUMBER, Reader } from '../wire.ts';

export const WIRE = { varint: 0, fixed64: 1, length: 2, group: 3, endGroup: 4, fixed32: 5 } as const;

/** A value without its tag, its length prefix or the tag that ends its group. */
export interface Payload {
  wire: number;
  bytes: Buffer;
}

/** One occurrence of a field. `raw` is all of it as it was sent, which need not be its shortest form. */
export interface WireRecord extends Payload {
  number: number;
  raw: Buffer;
}

export function varint(value: bigint | number): Buffer {
  const bytes: number[] = [];
  let rest = BigInt.asUintN(64, BigInt(value));
  for (; rest > 0x7fn; rest >>= 7n) bytes.push(Number(rest & 0x7fn) | 0x80);
  return Buffer.from([...bytes, Number(rest)]);
}

const tag = (number: number, wire: number): Buffer => varint(number * 8 + wire);

export function writeRecord(number: number, { wire, bytes }: Payload): Buffer {
  return Buffer.concat([
    tag(number, wire),
    ...(wire === WIRE.length ? [varint(bytes.length)] : []),
    bytes,
    ...(wire === WIRE.group ? [tag(number, WIRE.endGroup)] : []),
  ]);
}

/** Gives nothing unless all of the bytes are fields. */
export function readRecords(message: Buffer): WireRecord[] | undefined {
  const reader = new Reader(message);
  const records: WireRecord[] = [];
  while (reader.at < message.length) {
    const start = reader.at;
    const key = Number(reader.varint() ?? 0);
    const [number, wire, afterTag] = [Math.floor(key / 8), key % 8, reader.at];
    const field = number > 0 && number <= MAX_FIELD_NUMBER ? reader.field(number, wire, 0) : undefined;
    if (!field) return undefined;
    const end = reader.at - (wire === WIRE.group ? tag(number, WIRE.endGroup).length : 0);
    const bytes = 'bytes' in field ? field.bytes : message.subarray(afterTag, end);
    records.push({ number, wire, bytes, raw: message.subarray(start, reader.at) });
  }
  return records;
}

/** The elements of a packed list. */
export function unpack(packed: Buffer, wire: number): Payload[] | undefined {
  const reader = new Reader(packed);
  const elements: Payload[] = [];
  while (reader.at < packed.length) {
    const start = reader.at;
    if (!reader.field(1, wire, 0)) return undefined;
    elements.push({ wire, bytes: packed.subarray(start, reader.at) });
  }
  return elements;
}

import { mediaType } from '../../../../src-shared/model/index.ts';
import type { BodyFormat } from './format.ts';
import { binary, type Cursor, float, float32, type Item, itemsToJson, literal, text, utf8Text } from './items.ts';

const TIMESTAMP = -1;

function timestamp(data: Buffer): string | undefined {
  let seconds: number;
  let nanoseconds = 0;
  if (data.length === 4) seconds = data.readUInt32BE();
  else if (data.length === 8) [nanoseconds, seconds] = [data.readUInt32BE() >>> 2, data.readUIntBE(3, 5) % 2 ** 34];
  else if (data.length === 12) [nanoseconds, seconds] = [data.readUInt32BE(), Number(data.readBigInt64BE(4))];
  else return undefined;
  const date = new Date(seconds * 1000);
  if (Number.isNaN(date.getTime()) || nanoseconds >= 1e9) return undefined;
  const fraction = `.${String(nanoseconds).padStart(9, '0')}`.replace(/\.?(000)+$/, '');
  return date.toISOString().replace('.000', fraction);
}

function extension(cursor: Cursor, length: number): Item {
  const type = cursor.take(1).readInt8();
  const data = cursor.take(length);
  const time = type === TIMESTAMP && timestamp(data);
  return time ? text(time) : binary(data, `ext ${type} `);
}

/**
 * Reads one item. MessagePack's libraries (@msgpack/msgpack, msgpackr) have no tokenizer: they give only whole JavaScript
 * values, without the repeated keys and the byte positions that `itemsToJson` needs.
 */
function next(cursor: Cursor): Item {
  const byte = cursor.uint(1);
  /** The number that follows a byte in a run of types whose widths double. */
  const sized = (first: number, width = 1): number => cursor.uint(width << (byte - first));
  if (byte < 0x80) return literal(byte);
  if (byte < 0x90) return { type: 'map', count: byte & 0x0f };
  if (byte < 0xa0) return { type: 'array', count: byte & 0x0f };
  if (byte < 0xc0) return utf8Text(cursor.take(byte & 0x1f));
  if (byte === 0xc0) return literal(null);
  if (byte === 0xc1) throw cursor.fault('there is an unused type');
  if (byte <= 0xc3) return literal(byte === 0xc3);
  if (byte <= 0xc6) return binary(cursor.take(sized(0xc4)));
  if (byte <= 0xc9) return extension(cursor, sized(0xc7));
  if (byte === 0xca) return float32(cursor.take(4).readFloatBE());
  if (byte === 0xcb) return float(cursor.take(8).readDoubleBE());
  if (byte <= 0xce) return literal(sized(0xcc));
  if (byte === 0xcf) return literal(cursor.take(8).readBigUInt64BE());
  if (byte <= 0xd2) return literal(cursor.take(1 << (byte - 0xd0)).readIntBE(0, 1 << (byte - 0xd0)));
  if (byte === 0xd3) return literal(cursor.take(8).readBigInt64BE());
  if (byte <= 0xd8) return extension(cursor, 1 << (byte - 0xd4));
  if (byte <= 0xdb) return utf8Text(cursor.take(sized(0xd9)));
  if (byte <= 0xdd) return { type: 'array', count: sized(0xdc, 2) };
  if (byte <= 0xdf) return { type: 'map', count: sized(0xde, 2) };
  return literal(byte - 0x100);
}

export const msgpack: BodyFormat = {
  name: 'MessagePack',
  labels: ({ headers }) => /(msgpack|messagepack)$/.test(mediaType(headers)),
  resembles: ([first = 0]) => (first > 0x80 && first < 0xa0) || (first >= 0xdc && first <= 0xdf),
  toJson: (bytes, options) => itemsToJson(bytes, next, options),
  encodeString(value) {
    const bytes = Buffer.from(value);
    if (bytes.length < 32) return Buffer.concat([Buffer.of(0xa0 + bytes.length), bytes]);
    const head = Buffer.alloc(5, 0xdb);
    head.writeUInt32BE(bytes.length, 1);
    return Buffer.concat([head, bytes]);
  },
};

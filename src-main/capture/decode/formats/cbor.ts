import { mediaType } from '../../../../src-shared/model/index.ts';
import type { BodyFormat } from './format.ts';
import { binary, type Cursor, float, float32, type Item, itemsToJson, literal, text, utf8Text } from './items.ts';

/** The major types of RFC 8949, section 3.1. */
const [UNSIGNED, NEGATIVE, BYTES, TEXT, ARRAY, MAP, TAG, SIMPLE] = [0, 1, 2, 3, 4, 5, 6, 7];
const INDEFINITE = 31;
const END = 0xff;
const SELF_DESCRIBED = Buffer.from('d9d9f7', 'hex');
const MAX_BIGNUM_BYTES = 1024;

function argument(cursor: Cursor, info: number): bigint {
  if (info < 24) return BigInt(info);
  if (info < 27) return BigInt(cursor.uint(1 << (info - 24)));
  if (info === 27) return cursor.take(8).readBigUInt64BE();
  throw cursor.fault('there is a reserved length');
}

function stringBytes(cursor: Cursor, major: number, info: number): Buffer {
  if (info !== INDEFINITE) return cursor.take(Number(argument(cursor, info)));
  const chunks: Buffer[] = [];
  for (let byte = cursor.uint(1); byte !== END; byte = cursor.uint(1)) {
    if (byte >> 5 !== major) throw cursor.fault('a string has a piece of another type');
    chunks.push(cursor.take(Number(argument(cursor, byte & 31))));
  }
  return Buffer.concat(chunks);
}

function float16(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  const sign = bits >> 15 ? -1 : 1;
  if (exponent === 31) return fraction ? Number.NaN : sign * Infinity;
  return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

function simple(cursor: Cursor, info: number): Item {
  if (info === 20 || info === 21) return literal(info === 21);
  if (info === 22) return literal(null);
  if (info === 23) return text('undefined');
  if (info === 25) return float(float16(cursor.uint(2)));
  if (info === 26) return float32(cursor.take(4));
  if (info === 27) return float(cursor.take(8).readDoubleBE());
  return info === INDEFINITE ? { type: 'end' } : text(`simple(${argument(cursor, info)})`);
}

/** Tags 2 and 3 hold integers of any size, as bytes. */
function tagged(cursor: Cursor, tag: bigint): Item {
  const { at } = cursor;
  if ((tag === 2n || tag === 3n) && (cursor.bytes[at] ?? 0) >> 5 === BYTES) {
    const digits = stringBytes(cursor, BYTES, cursor.uint(1) & 31);
    if (digits.length <= MAX_BIGNUM_BYTES) {
      const value = BigInt(`0x0${digits.toString('hex')}`);
      return literal(tag === 2n ? value : -1n - value);
    }
    cursor.at = at;
  }
  return { type: 'tag', tag };
}

function next(cursor: Cursor): Item {
  if (cursor.at === 0 && cursor.bytes.subarray(0, 3).equals(SELF_DESCRIBED)) cursor.take(3);
  const byte = cursor.uint(1);
  const major = byte >> 5;
  const info = byte & 31;
  if (major === SIMPLE) return simple(cursor, info);
  if (major === BYTES) return binary(stringBytes(cursor, major, info));
  if (major === TEXT) return utf8Text(stringBytes(cursor, major, info));
  if (major === UNSIGNED) return literal(argument(cursor, info));
  if (major === NEGATIVE) return literal(-1n - argument(cursor, info));
  if (major === TAG) return tagged(cursor, argument(cursor, info));
  const count = info === INDEFINITE ? Infinity : Number(argument(cursor, info));
  return { type: major === ARRAY ? 'array' : 'map', count };
}

export const cbor: BodyFormat = {
  name: 'CBOR',
  labels: ({ headers }) => /[/+]cbor(-seq)?$/.test(mediaType(headers)),
  resembles: (bytes) => [ARRAY, MAP].includes((bytes[0] ?? 0) >> 5) || bytes.subarray(0, 3).equals(SELF_DESCRIBED),
  toJson: (bytes, options) => itemsToJson(bytes, next, options),
  encodeString(value) {
    const bytes = Buffer.from(value);
    if (bytes.length < 24) return Buffer.concat([Buffer.of(0x60 + bytes.length), bytes]);
    const head = Buffer.alloc(5, 0x7a);
    head.writeUInt32BE(bytes.length, 1);
    return Buffer.concat([head, bytes]);
  },
};

import { encode, type Token, Tokenizer, Type } from 'cborg';
import { mediaType } from '../../../../src-shared/model/index.ts';
import { messageOf } from '../../../../src-shared/user-error.ts';
import { asBuffer } from '../../../wire/content/index.ts';
import { type BodyFormat, FormatError } from './format.ts';
import { binary, type Cursor, float, float32, type Item, itemsToJson, literal, text, utf8Text } from './items.ts';

const OPTIONS = { allowBigInt: true, retainStringBytes: true };
const SELF_DESCRIBED = Buffer.from('d9d9f7', 'hex');
const MAX_BIGNUM_BYTES = 1024;

const majorOf = (byte = 0): number => byte >> 5;

function readToken(cursor: Cursor): Token {
  try {
    const token = new Tokenizer(cursor.bytes.subarray(cursor.at), OPTIONS).next();
    cursor.at += token.encodedLength ?? 1;
    return token;
  } catch (error) {
    if (/not enough data|64-bit/.test(messageOf(error))) throw new FormatError('it ends too soon');
    cursor.at++;
    throw cursor.fault('there is a reserved length');
  }
}

const bytesOf = (token: Token): Buffer => asBuffer(token.byteValue ?? Buffer.from(token.value));

/** A string of either kind. cborg refuses one that comes in pieces (RFC 8949, section 3.2.3), so those are joined here. */
function stringBytes(cursor: Cursor): Buffer {
  const first = cursor.bytes[cursor.at] ?? 0;
  if ((first & 31) !== 31) return bytesOf(readToken(cursor));
  cursor.at++;
  const pieces: Buffer[] = [];
  for (let token = readToken(cursor); token.type !== Type.break; token = readToken(cursor)) {
    if (token.type.major !== majorOf(first)) throw cursor.fault('a string has a piece of another type');
    pieces.push(bytesOf(token));
  }
  return Buffer.concat(pieces);
}

/** Tags 2 and 3 hold integers of any size, as bytes. */
function tagged(cursor: Cursor, tag: bigint): Item {
  const { at } = cursor;
  if ((tag === 2n || tag === 3n) && majorOf(cursor.bytes[at]) === Type.bytes.major) {
    const digits = stringBytes(cursor);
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
  const first = cursor.bytes[cursor.at] ?? 0;
  if (majorOf(first) === Type.bytes.major) return binary(stringBytes(cursor));
  if (majorOf(first) === Type.string.major) return utf8Text(stringBytes(cursor));
  // cborg refuses the simple values that have no meaning yet.
  if (first === 0xf8) return text(`simple(${cursor.take(2)[1]})`);
  if (first >= 0xe0 && first < 0xf4) return text(`simple(${cursor.uint(1) & 31})`);
  const { type, value, encodedLength } = readToken(cursor);
  if (type === Type.array) return { type: 'array', count: value };
  if (type === Type.map) return { type: 'map', count: value };
  if (type === Type.tag) return tagged(cursor, BigInt(value));
  if (type === Type.break) return { type: 'end' };
  if (type === Type.float) return encodedLength === 5 ? float32(value) : float(value);
  return value === undefined ? text('undefined') : literal(value);
}

export const cbor: BodyFormat = {
  name: 'CBOR',
  labels: ({ headers }) => /[/+]cbor(-seq)?$/.test(mediaType(headers)),
  resembles: (bytes) =>
    [Type.array.major, Type.map.major].includes(majorOf(bytes[0])) || bytes.subarray(0, 3).equals(SELF_DESCRIBED),
  toJson: (bytes, options) => itemsToJson(bytes, next, options),
  encodeString: (value) => Buffer.from(encode(value)),
};

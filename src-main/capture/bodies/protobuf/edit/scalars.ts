import { isUtf8 } from 'node:buffer';
import { UserError } from '../../../../../src-shared/user-error.ts';
import { Reader, shortestFloat } from '../wire.ts';
import { compactJson, type Json, JsonNumber } from './json.ts';
import { type Payload, varint, WIRE } from './records.ts';

/** Turns one value of a field into JSON and back. */
export interface Codec {
  /** The wire type of its elements, if a list of them can be packed. */
  packs?: number;
  /** Gives nothing if the payload is not of this type. */
  read(payload: Payload, depth: number): Json | undefined;
  /** `path` names the value in errors. `old` is the payload that it was edited from. */
  write(value: Json, path: string, old?: Payload): Payload;
}

export function mustBe(path: string, expected: string, value: Json): UserError {
  const given = compactJson(value);
  return new UserError(`${path} must be ${expected}, not ${given.length > 40 ? `${given.slice(0, 40)}…` : given}.`);
}

function scalar(
  wire: number,
  expected: string,
  read: (bytes: Buffer) => Json | undefined,
  write: (value: Json) => Buffer | undefined,
): Codec {
  return {
    packs: wire === WIRE.length ? undefined : wire,
    read: (payload) => (payload.wire === wire ? read(payload.bytes) : undefined),
    write(value, path) {
      const bytes = write(value);
      if (!bytes) throw mustBe(path, expected, value);
      return { wire, bytes };
    },
  };
}

const digitsOf = (value: Json): string =>
  value instanceof JsonNumber ? value.text : typeof value === 'string' ? value : '';
const readVarint = (bytes: Buffer): bigint => new Reader(bytes).varint() ?? 0n;

function wholeNumber(value: Json, min: bigint, max: bigint): bigint | undefined {
  const digits = /^(-?\d{1,20})(?:\.0+)?$/.exec(digitsOf(value))?.[1];
  return digits && BigInt(digits) >= min && BigInt(digits) <= max ? BigInt(digits) : undefined;
}

/** As in protobuf's own JSON, a 64-bit integer is shown as a string. It may be written either way. */
function integer(bits: 32 | 64, signed: boolean, form: 'varint' | 'zigzag' | 'fixed'): Codec {
  const min = signed ? -(1n << BigInt(bits - 1)) : 0n;
  const max = min + (1n << BigInt(bits)) - 1n;
  return scalar(
    form !== 'fixed' ? WIRE.varint : bits === 32 ? WIRE.fixed32 : WIRE.fixed64,
    `a whole number from ${min} to ${max}`,
    (bytes) => {
      const sent =
        form !== 'fixed' ? readVarint(bytes) : bits === 32 ? BigInt(bytes.readUInt32LE()) : bytes.readBigUInt64LE();
      const plain = form === 'zigzag' ? (sent >> 1n) ^ -(sent & 1n) : sent;
      const text = String(signed ? BigInt.asIntN(bits, plain) : BigInt.asUintN(bits, plain));
      return bits === 64 ? text : new JsonNumber(text);
    },
    (value) => {
      const number = wholeNumber(value, min, max);
      if (number === undefined) return undefined;
      if (form !== 'fixed') return varint(form === 'zigzag' ? (number << 1n) ^ (number >> 63n) : number);
      const bytes = Buffer.alloc(8);
      bytes.writeBigUInt64LE(BigInt.asUintN(64, number));
      return bytes.subarray(0, bits / 8);
    },
  );
}

function floating(size: 4 | 8): Codec {
  return scalar(
    size === 4 ? WIRE.fixed32 : WIRE.fixed64,
    `a number that fits a ${size === 4 ? 'float' : 'double'}, "NaN", "Infinity" or "-Infinity"`,
    (bytes) => {
      const number = size === 4 ? shortestFloat(bytes.readFloatLE()) : bytes.readDoubleLE();
      return Number.isFinite(number) ? new JsonNumber(String(number)) : String(number);
    },
    (value) => {
      const number = Number(digitsOf(value).trim() || 'NaN');
      const fits = Number.isFinite(size === 4 ? Math.fround(number) : number);
      if (!fits && value !== String(number)) return undefined;
      const bytes = Buffer.alloc(size);
      if (size === 4) bytes.writeFloatLE(number);
      else bytes.writeDoubleLE(number);
      return bytes;
    },
  );
}

function fromBase64(value: Json): Buffer | undefined {
  if (typeof value !== 'string') return undefined;
  const digits = /^([\w+/-]*)={0,2}$/.exec(value)?.[1];
  return digits === undefined || digits.length % 4 === 1 ? undefined : Buffer.from(digits, 'base64');
}

export const SCALARS = {
  int32: integer(32, true, 'varint'),
  int64: integer(64, true, 'varint'),
  uint32: integer(32, false, 'varint'),
  uint64: integer(64, false, 'varint'),
  sint32: integer(32, true, 'zigzag'),
  sint64: integer(64, true, 'zigzag'),
  fixed32: integer(32, false, 'fixed'),
  fixed64: integer(64, false, 'fixed'),
  sfixed32: integer(32, true, 'fixed'),
  sfixed64: integer(64, true, 'fixed'),
  float: floating(4),
  double: floating(8),
  // A map's keys are strings in JSON, whatever their type.
  bool: scalar(
    WIRE.varint,
    'true or false',
    (bytes) => readVarint(bytes) !== 0n,
    (value) =>
      value === true || value === 'true' ? varint(1) : value === false || value === 'false' ? varint(0) : undefined,
  ),
  string: scalar(
    WIRE.length,
    'a string of Unicode text',
    (bytes) => (isUtf8(bytes) ? bytes.toString() : undefined),
    (value) => (typeof value === 'string' && !/\p{Cs}/u.test(value) ? Buffer.from(value) : undefined),
  ),
  bytes: scalar(WIRE.length, 'a string of base64', (bytes) => bytes.toString('base64'), fromBase64),
};

export const scalarNamed = (name: string): Codec | undefined =>
  Object.hasOwn(SCALARS, name) ? SCALARS[name as keyof typeof SCALARS] : undefined;

/** A varint of unknown type, which may be signed or not. */
export const ANY_VARINT = scalar(
  WIRE.varint,
  'a whole number of at most 64 bits, or a fraction written as {"double": 1.5} or {"float": 1.5}',
  (bytes) => new JsonNumber(String(BigInt.asIntN(64, readVarint(bytes)))),
  (value) => {
    const number = wholeNumber(value, -(1n << 63n), (1n << 64n) - 1n);
    return number === undefined ? undefined : varint(number);
  },
);

export function enumeration(values: Record<string, number>): Codec {
  const numbers = new Map(Object.entries(values));
  const names = new Map([...numbers].reverse().map(([name, number]) => [number, name]));
  return scalar(
    WIRE.varint,
    `a number or one of ${[...numbers.keys()].slice(0, 20).join(', ')}`,
    (bytes) => {
      const number = Number(BigInt.asIntN(32, readVarint(bytes)));
      return names.get(number) ?? new JsonNumber(String(number));
    },
    (value) => {
      const number = numbers.get(digitsOf(value)) ?? wholeNumber(value, -(1n << 31n), (1n << 31n) - 1n);
      return number === undefined ? undefined : varint(number);
    },
  );
}

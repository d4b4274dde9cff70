import { decode as fromMsgpack, encode as toMsgpack } from '@msgpack/msgpack';
import { Encoder } from 'cbor-x';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeFormat } from './formats.ts';

const read = (type: string, bytes: Uint8Array | string, target = '') =>
  decodeFormat({
    bytes: typeof bytes === 'string' ? Buffer.from(bytes, 'hex') : Buffer.from(bytes),
    headers: type ? [['Content-Type', `application/${type}`]] : [],
    target,
  });
const cborX = new Encoder({ useRecords: false });

it('reads what the formats’ libraries write', () => {
  fc.assert(
    fc.property(fc.json({ stringUnit: 'grapheme' }), (text) => {
      fc.pre(!text.includes('__proto__'));
      const value = JSON.parse(text);
      expect(JSON.parse(read('msgpack', toMsgpack(value)).decoded.json)).toEqual(value);
      expect(JSON.parse(read('cbor', cborX.encode(value)).decoded.json)).toEqual(value);
    }),
    { seed: 18, numRuns: 300 },
  );
});

it('keeps every digit of 64-bit numbers', () => {
  fc.assert(
    fc.property(fc.bigInt({ min: -(2n ** 63n), max: 2n ** 64n - 1n }), (number) => {
      expect(read('msgpack', toMsgpack([number], { useBigInt64: true })).decoded.json).toBe(`[${number}]`);
      expect(read('cbor', cborX.encode([number])).decoded.json).toBe(`[${number}]`);
    }),
    { seed: 18 },
  );
});

it.each([
  ['cbor', 'c249010000000000000000', '18446744073709551616'],
  ['cbor', '3bffffffffffffffff', '-18446744073709551616'],
  ['cbor', '83f93c00f90001f97c00', '[1.0,5.960464477539063e-8,"Infinity"]'],
  ['cbor', 'bf61610161629f0203ffff', '{"a":1,"b":[2,3]}'],
  ['cbor', '7f657374726561646d696e67ff', '"streaming"'],
  [
    'cbor',
    '865f42010243030405fff0f8fff7fa3dcccccd62c328',
    `["h'0102030405'","simple(16)","simple(255)","undefined",0.1,"h'c328'"]`,
  ],
  ['cbor', '8460405fff39ffff', '["","","",-65536]'],
  ['cbor', 'd9d9f7c11a514b67b0', '{"tag":1,"value":1363896240}'],
  ['cbor', 'a3020101020203', '{"2":1,"1":2,"2":3}'],
  ['cbor-seq', '014200ff', `1\n"h'00ff'"`],
  ['x-msgpack', '92ca3dcccccdd40501', `[0.1,"ext 5 h'01'"]`],
  ['', '81a16101', '{"a":1}'],
  ['octet-stream', 'a1616101', '{"a":1}'],
])('reads %s %s', (type, hex, json) => {
  expect(read(type, hex).decoded.json).toBe(json);
});

it.each([0, 1_700_000_000_123, -5000, 2 ** 45])('reads the MessagePack time %d', (ms) => {
  const bytes = toMsgpack(new Date(ms));
  expect(new Date(JSON.parse(read('msgpack', bytes).decoded.json))).toEqual(fromMsgpack(bytes));
});

it('says why a labelled body does not decode, and guesses nothing of others', () => {
  expect(read('msgpack', '82a161').problem).toBe(
    'This is not valid MessagePack: it ends too soon. It is shown as it was sent.',
  );
  expect(read('cbor', '9bffffffffffffffff').problem).toMatch(/ends too soon/);
  expect(read('cbor', '81'.repeat(100_000)).problem).toMatch(/nested too deeply/);
  expect(read('msgpack', `${'81'.repeat(60)}${'a122'.repeat(61)}`).problem).toMatch(/nested too deeply/);
  expect(read('', '81a16101c1')).toEqual({});
  expect(read('x-protobuf', '81a16101')).toEqual({});
});

it('gives JSON or a reason for any bytes', () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 1 }), fc.constantFrom('cbor', 'msgpack'), (bytes, type) => {
      const { decoded, problem } = read(type, bytes);
      if (decoded) for (const line of decoded.json.split('\n')) JSON.parse(line);
      else expect(problem).toMatch(/^This is not valid/);
    }),
    { seed: 18, numRuns: 3000 },
  );
});

it.each(['42/chat,7["say",9007199254740993]\x1e2', '33:42/chat,7["say",9007199254740993]1:2'])(
  'names the packets of a Socket.IO poll',
  (body) => {
    expect(read('', Buffer.from(body), '/socket.io/?EIO=4&transport=polling').decoded.json).toBe(
      '[{"name":"say","subject":"/chat #7","data":9007199254740993},{"name":"ping"}]',
    );
  },
);

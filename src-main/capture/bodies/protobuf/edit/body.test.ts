import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import protobuf from 'protobufjs';
import { expect, test } from 'vitest';
import { EditableProtobuf } from './body.ts';

const source = `syntax = "proto3"; package shop;
  service Orders { rpc Place(Order) returns (Order); }
  message Order {
    enum State { NEW = 0; PAID = 1; }
    uint64 id = 1; string note = 2; repeated sint32 sizes = 3; map<string, int64> stock = 4; Order parent = 5;
    State state = 6; float weight = 7; bytes seal = 8; repeated string tags = 9; sfixed64 balance = 10; int32 change = 11;
    oneof payment { string card = 12; bool cash = 13; }
    absent.Type lost = 14;
  }`;
const Order = protobuf.parse(source.replace('absent.Type', 'bytes')).root.lookupType('Order');
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const frame = (bytes, flags = 0) => Buffer.concat([Buffer.from([flags, 0, 0, bytes.length >> 8, bytes.length]), bytes]);

function open(bytes, { type = 'shop.Order', headers = [], protos = source } = {}) {
  const body = { bytes, headers, target: '/shop.Orders/Place', side: 'request' };
  const opened = new EditableProtobuf(body, [{ name: 'shop.proto', source: protos }], type ?? undefined);
  const { text } = opened.json;
  const write = (edited) => Buffer.from(opened.write(typeof edited === 'string' ? edited : JSON.stringify(edited)));
  return { text, value: JSON.parse(text), write };
}

const order = fc.record(
  {
    id: fc.bigInt(1n, 2n ** 64n - 1n).map(String),
    note: fc.string({ unit: 'grapheme', minLength: 1 }),
    sizes: fc.array(fc.integer(), { minLength: 1 }),
    stock: fc.dictionary(fc.constantFrom('a', 'b', 'c'), fc.bigInt(1n, 2n ** 63n - 1n).map(String), { minKeys: 1 }),
    parent: fc.record({ change: fc.integer({ max: -1 }), tags: fc.array(fc.string(), { minLength: 1 }) }),
    state: fc.constant('PAID'),
    weight: fc.constantFrom(0.5, -2.25, 1024),
    seal: fc.base64String({ minLength: 4 }).map((text) => Buffer.from(text, 'base64').toString('base64')),
    balance: fc.bigInt(-(2n ** 63n), -1n).map(String),
  },
  { requiredKeys: [], noNullPrototype: true },
);
const encode = (fields) => Buffer.from(Order.encode(Order.fromObject(fields)).finish());
const decode = (bytes) => Order.toObject(Order.decode(bytes), { longs: String, enums: String, bytes: String });
/** Fields that the schema lacks: an overlong varint, an overlong length, a group, a NaN with a payload, and bytes. */
const strange = fc.subarray(
  ['a001 818000', 'aa01 8200 6869', 'b301 0801 b401', 'bd01 0100c07f', 'c201 02 fffe'].map(hex),
);

test('reads what protobufjs writes, and an edit of one field changes only its bytes', () => {
  fc.assert(
    fc.property(order, order, strange, fc.nat(), (fields, others, unknown, pick) => {
      const names = Object.keys(fields).reverse();
      const lay = (all) => Buffer.concat([...unknown, ...names.map((name) => encode({ [name]: all[name] }))]);
      const { text, value, write } = open(lay(fields));
      expect(value).toMatchObject(fields);
      expect(write(text)).toEqual(lay(fields));
      expect(decode(open(Buffer.alloc(0)).write(others))).toEqual(others);
      const name = names[pick % names.length];
      if (!name) return;
      const edited = write({ ...value, [name]: others[name] });
      expect(edited).toEqual(lay({ ...fields, [name]: others[name] }));
    }),
    { seed: 18, numRuns: 100 },
  );
});

test('by number, any message comes back as it was, and a new field only adds to it', () => {
  fc.assert(
    fc.property(order, strange, (fields, unknown) => {
      const bytes = Buffer.concat([encode(fields), ...unknown]);
      const { text, write } = open(bytes, { type: '' });
      expect(write(text)).toEqual(bytes);
      const added = text.replace(/\s*}\s*$/, `${bytes.length ? ',' : ''}"99": 18446744073709551615}`);
      expect(write(added)).toEqual(Buffer.concat([bytes, hex('9806 ffffffffffffffffff01')]));
      expect(decode(open(Buffer.alloc(0), { type: '' }).write(open(encode(fields), { type: '' }).text))).toEqual(
        fields,
      );
    }),
    { seed: 18, numRuns: 100 },
  );
});

test('random bytes are refused in words, or kept', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 8, max: 60 }), (bytes) => {
      let opened;
      try {
        opened = open(bytes);
      } catch (error) {
        return void expect(error.message).toBe('These bytes are cut short or are not protobuf.');
      }
      expect(opened.write({ ...opened.value, 999: 1 }).subarray(-3)).toEqual(hex('b83e01'));
      expect(opened.write(opened.text)).toEqual(Buffer.from(bytes));
    }),
    { seed: 18, numRuns: 500 },
  );
});

test('keeps how a list was laid out, and what is unknown inside an edited message', () => {
  const lists = open(hex('1802 1201 78 1a03 8400 06'));
  expect(lists.write({ sizes: [1, 2, 4], note: 'x' })).toEqual(hex('1802 1201 78 1a03 8400 08'));
  expect(lists.write({ sizes: [2, 3], note: 'x' })).toEqual(hex('1201 78 1a03 8400 06'));
  const inner = open(hex('2a07 a001 818000 0801 7202 0801'));
  expect(inner.value).toEqual({ parent: { 20: 1, id: '1' }, 14: { 1: 1 } });
  expect(inner.write(inner.text.replace('"id": "1"', '"id": 9007199254740993'))).toEqual(
    hex('2a0e a001 818000 08 8180808080808010 7202 0801'),
  );
});

test('follows proto2 in groups and packing', () => {
  const protos =
    'package shop; extend absent.Options { optional int32 x = 1; } message Order { repeated int32 n = 1; optional absent.Type lost = 9; optional group Box = 2 { optional int32 w = 3; } }';
  const { value, write } = open(hex('13 1801 14'), { protos });
  expect(value).toEqual({ box: { w: 1 } });
  expect(write({ box: { w: 2 }, n: [1, 2] })).toEqual(hex('13 1802 14 0801 0802'));
});

test.each([
  ['{"id": -1}', 'id must be a whole number from 0 to 18446744073709551615, not -1.'],
  ['{"parent": {"sizes": [1, 1.5]}}', 'parent.sizes[1] must be a whole number'],
  ['{"nope": 1}', 'nope is not a field of shop.Order, which has id, note'],
  ['{"state": "LOST"}', 'one of NEW, PAID'],
  ['{"weight": 1e60}', 'fits a float'],
  ['{"seal": "not base64!"}', 'base64'],
  ['{"note": "\\ud800"}', 'Unicode text'],
  ['{"note": ["a", "b"]}', 'one value'],
  ['{"card": "x", "cash": true}', 'Only one of'],
  ['{"20": 1.5}', '{"double": 1.5}'],
  ['{"id": 1, "id": 2}', 'given twice'],
  ['{"id": 1', 'not valid JSON'],
  ['[]', 'must be an object'],
])('refuses %s', (text, message) => {
  expect(() => open(hex('0801')).write(text)).toThrow(message);
});

test('edits one message of a gRPC-Web body, and keeps the others, the compression and the trailers', () => {
  const [first, trailers] = [
    frame(gzipSync(hex('0801'), { level: 1 }), 1),
    frame(Buffer.from('grpc-status:0\r\n'), 0x80),
  ];
  const pieces = [first, frame(gzipSync(hex('0802')), 1), trailers];
  const bytes = Buffer.from(pieces.map((piece) => piece.toString('base64')).join(''));
  const headers = [
    ['content-type', 'application/grpc-web-text'],
    ['grpc-encoding', 'gzip'],
  ];
  const { text, value, write } = open(bytes, { type: null, headers });
  expect([value, write(text)]).toEqual([[{ id: '1' }, { id: '2' }], bytes]);
  const sent = Buffer.from(write([{ id: '1' }, { id: '3' }]).toString(), 'base64');
  const middle = sent.subarray(first.length + 5, -trailers.length);
  expect([sent, gunzipSync(middle)]).toEqual([Buffer.concat([first, frame(middle, 1), trailers]), hex('0803')]);
});

test.each([
  ['proto', hex('0801'), hex('0802')],
  ['json', Buffer.from('{"id":"1","big":9007199254740993}'), Buffer.from('{"id":"2","big":9007199254740993}')],
])('edits a Connect stream of %s, and keeps the frame that ends it', (form, before, after) => {
  const end = frame(Buffer.from('{}'), 2);
  const headers = [['content-type', `application/connect+${form}`]];
  const { text, write } = open(Buffer.concat([frame(before), end]), { type: null, headers });
  expect(write(text.replace('"1"', '"2"'))).toEqual(Buffer.concat([frame(after), end]));
});

test('refuses a stream that is cut, or that inflates past the limit', () => {
  const headers = [
    ['content-type', 'application/grpc'],
    ['grpc-encoding', 'gzip'],
  ];
  expect(() => open(frame(hex('0801')).subarray(0, 6), { headers })).toThrow('cut short');
  expect(() => open(frame(gzipSync(Buffer.alloc(2 ** 21)), 1), { headers })).toThrow('more than 1 MB');
});

import fc from 'fast-check';
import protobuf from 'protobufjs';
import { expect, it } from 'vitest';
import { describeMessage, readFields } from './wire.ts';

const described = (hex: string) => describeMessage(Buffer.from(hex, 'hex'));

it('tells numbers, strings, messages, groups and bytes apart', () => {
  expect(described('089601120268691a030a01782308012428ffffffffffffffffff01350000a6423a02ff00')).toBe(
    [
      '1: 150',
      '2: "hi"',
      '3 {\n  1: "x"\n}',
      '4 {\n  1: 1\n}',
      '5: -1  // or uint64 18446744073709551615',
      '6: 83  // float, or fixed32 1118175232',
      '7: 0xff00  // bytes, or packed numbers\n',
    ].join('\n'),
  );
});

it('reads what protobufjs writes', () => {
  const field = fc.tuple(
    fc.integer({ min: 1, max: 2 ** 28 }),
    fc.oneof(fc.bigInt(0n, 2n ** 64n - 1n), fc.uint8Array()),
  );
  const property = fc.property(fc.array(field), (written) => {
    const writer = protobuf.Writer.create();
    for (const [number, value] of written) {
      if (typeof value === 'bigint') writer.uint32(number * 8).uint64(String(value));
      else writer.uint32(number * 8 + 2).bytes(value);
    }
    const { fields, rest } = readFields(Buffer.from(writer.finish()));
    expect(rest).toHaveLength(0);
    expect(fields.map((one) => [one.number, 'bytes' in one ? new Uint8Array(one.bytes) : one.value])).toEqual(written);
  });
  fc.assert(property, { seed: 3, numRuns: 200 });
});

it('says where a message stops making sense', () => {
  expect(described('08011205ab')).toBe('1: 1\n// From byte 2, 3 bytes are cut short or are not protobuf\n');
});

it('describes any bytes, however deeply they nest', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 60 }), (bytes) => describeMessage(Buffer.from(bytes)).endsWith('\n')),
    { seed: 3, numRuns: 2000 },
  );
  expect(described('0b'.repeat(100_000))).toMatch(/^\/\/ From byte 0/);
});

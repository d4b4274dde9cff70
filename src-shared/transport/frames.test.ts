import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeFrame, encodeFrame } from './frames.ts';

const carried = (input) => decodeFrame(encodeFrame({ id: 1, name: 'call', input })).input;

test('bytes, undefined and null arrive as they were sent', () => {
  const input = { body: new Uint8Array([0, 255]), gone: undefined, none: null, list: [undefined, 1], raw: '\0\xff' };
  expect(carried(input)).toStrictEqual(input);
});

test('a key named __proto__ stays a key', () => {
  const arrived = carried(JSON.parse('{"__proto__":{"polluted":true}}'));
  expect(Object.entries(arrived)).toEqual([['__proto__', { polluted: true }]]);
  expect(arrived.polluted).toBeUndefined();
});

test('any JSON value survives', () => {
  const survives = (value) => void expect(JSON.stringify(carried(value))).toBe(JSON.stringify(value));
  fc.assert(fc.property(fc.jsonValue({ stringUnit: 'grapheme' }), survives), { seed: 1, numRuns: 200 });
});

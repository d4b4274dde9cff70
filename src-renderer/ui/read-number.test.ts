import { expect, test } from 'vitest';
import { readNumber } from './read-number.ts';

test.each([
  [' 20 ', {}, { value: 20 }],
  ['0.5', { step: 'any' }, { value: 0.5 }],
  ['', {}, {}],
  ['', { required: true }, { error: 'Enter a number.' }],
  ['200000', { max: 100_000 }, { error: 'Enter 100000 or less.' }],
  ['0', { min: 1 }, { error: 'Enter 1 or more.' }],
  ['1.5', {}, { error: 'Enter a whole number.' }],
  ['1,5', { step: 'any' }, { error: 'Leave out commas, and use a point for decimals.' }],
  ['2s', {}, { error: 'Enter a number, in digits only.' }],
  ['0x10', {}, { error: 'Enter a number, in digits only.' }],
  ['9007199254740993', {}, { error: 'This number is too large.' }],
] as const)('%j within %j reads as %j', (text, limits, expected) => {
  expect(readNumber(text, limits)).toEqual(expected);
});

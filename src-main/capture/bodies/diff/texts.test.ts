import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diffSequences } from './sequences.ts';
import { diffTexts } from './texts.ts';

function patched(a, b, changes) {
  let [result, at] = ['', 0];
  for (const [fromA, toA, fromB, toB] of changes) {
    expect(at <= fromA && fromA <= toA && toA <= a.length && fromB <= toB && toB <= b.length).toBe(true);
    result += a.slice(at, fromA) + b.slice(fromB, toB);
    at = toA;
  }
  return result + a.slice(at);
}

test('the changes turn one text into the other, whatever the budget', () => {
  const text = fc.string({ unit: fc.constantFrom(...'abcdef \n', '😀'), maxLength: 40 });
  fc.assert(
    fc.property(text, text, fc.nat(200), (a, b, steps) => {
      expect(patched(a, b, diffTexts(a, b).changes)).toBe(b);
      expect(patched(a, b, diffSequences(a.split(''), b.split(''), { steps }))).toBe(b);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

const list = (length, v) =>
  JSON.stringify(
    Array.from({ length }, (_, id) => ({ id, text: 'x'.repeat(80), v })),
    null,
    2,
  );

test('one changed field in each of 1,500 items is found in each', () => {
  const [a, b] = [list(1500, 1), list(1500, 2)];
  const { changes, coarse } = diffTexts(a, b);
  expect(changes.map(([fromA, toA, fromB, toB]) => a.slice(fromA, toA) + b.slice(fromB, toB))).toEqual(
    Array(1500).fill('12'),
  );
  expect(coarse).toBe(false);
});

test('very many changes are joined, and none is lost', () => {
  const [a, b] = [list(12_000, 1), list(12_000, 2)];
  const { changes, coarse } = diffTexts(a, b);
  expect([changes.length, coarse, patched(a, b, changes) === b]).toEqual([10_000, true, true]);
});

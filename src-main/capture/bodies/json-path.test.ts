import fc from 'fast-check';
import { expect, it } from 'vitest';
import { JsonPathIndex } from './json-path.ts';

const select = (json: string, path: string) => new JsonPathIndex(Buffer.from(json)).select(path).json.toString();

it('compares numbers of any size exactly', () => {
  const near = fc
    .tuple(fc.constantFrom(0n, 2n ** 53n, -(2n ** 53n), 2n ** 63n, -(2n ** 63n)), fc.bigInt({ min: -4n, max: 4n }))
    .map(([base, step]) => base + step);
  const tests = { '==': (a, b) => a === b, '<': (a, b) => a < b, '>=': (a, b) => a >= b };
  fc.assert(
    fc.property(fc.array(near), near, fc.constantFrom(...Object.keys(tests)), (numbers, wanted, operator) => {
      const expected = numbers.filter((number) => tests[operator](number, wanted));
      expect(select(`[${numbers}]`, `$[?@${operator}${wanted}]`)).toBe(`[${expected}]`);
    }),
    { seed: 18, numRuns: 300 },
  );
});

it('takes digits in a name or a string for text, and reads every spelling of a number', () => {
  const json = '[{"k9007199254740993":"9007199254740993"},1e19,10000000000000000000.0,10000000000000000001,1e-19]';
  expect(select(json, "$[?@.k9007199254740993 == '9007199254740993'].*")).toBe('["9007199254740993"]');
  expect(select(json, '$[?@ == 10000000000000000000]')).toBe('[1e19,10000000000000000000.0]');
});

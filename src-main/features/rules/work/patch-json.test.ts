import fc from 'fast-check';
import { expect, test } from 'vitest';
import { patchJson } from './patch-json.ts';

test('means what the edited JSON means, and is the original if nothing changed', () => {
  const { value } = fc.letrec((again) => ({
    value: fc.oneof(
      { depthSize: 'small' },
      fc.constantFrom(1, 2, 'é', null),
      fc.array(again('value'), { maxLength: 3 }),
      fc.dictionary(fc.constantFrom('a', 'b', '0'), again('value'), { noNullPrototype: true }),
    ),
  }));
  fc.assert(
    fc.property(value, value, (before, after) => {
      const original = ` ${JSON.stringify(before, null, 1).replaceAll('2', '2.0')}\n`;
      expect(JSON.parse(patchJson(original, JSON.stringify(after)))).toEqual(after);
      expect(patchJson(original, JSON.stringify(before))).toBe(original);
    }),
    { seed: 1, numRuns: 500 },
  );
});

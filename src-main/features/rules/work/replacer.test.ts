import fc from 'fast-check';
import { expect, test } from 'vitest';
import { replaceBytes } from './replacer.ts';

test('replacing bytes agrees with replacing text', () => {
  const text = (minLength, maxLength) =>
    fc.string({ unit: fc.constantFrom('a', 'b', 'é', 'x'.repeat(70)), minLength, maxLength });
  fc.assert(
    fc.property(text(0, 30), text(1, 2), text(0, 3), (body, find, replace) => {
      const result = replaceBytes(...[body, find, replace].map((one) => Buffer.from(one)));
      expect(result?.toString()).toBe(body.includes(find) ? body.replaceAll(find, replace) : undefined);
    }),
    { seed: 1, numRuns: 500 },
  );
});

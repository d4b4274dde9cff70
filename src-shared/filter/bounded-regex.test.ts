import fc from 'fast-check';
import { expect, test } from 'vitest';
import { boundedRegex } from './bounded-regex.ts';
import { linearRegex } from './text-match.ts';

const PIECES = String.raw`a b K 1 / - . \. \d \W \/ \[ [a-c] [^a/] [\d.] [A-z] * + ? {2} | ( ) (?: ^ $ \s`.split(' ');
const joined = (pieces, maxLength) => fc.array(fc.constantFrom(...pieces), { maxLength }).map((all) => all.join(''));

function compiled(source, flags) {
  try {
    return linearRegex(source, flags);
  } catch {
    return undefined;
  }
}

test('it agrees with the linear engine', () => {
  const texts = fc.array(joined([...'abAk1/-._[ \n\r\u212a'], 6), { minLength: 20, maxLength: 20 });
  fc.assert(
    fc.property(joined(PIECES, 6), fc.constantFrom('', 'i', 'ms'), texts, (source, flags, all) => {
      const linear = compiled(source, flags);
      fc.pre(linear !== undefined);
      expect(all.map(boundedRegex(source, flags))).toEqual(all.map((text) => linear.test(text)));
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test.each(['(a+)+$', '(a|a)*$', `${'a*'.repeat(20)}$`, `${'a?'.repeat(60)}a{9}$`, `^${'(a|a)'.repeat(38)}$`])(
  '%s ends on text that would keep a backtracking engine for years',
  (source) => expect(boundedRegex(`^${source}`, '')(`${'a'.repeat(80)}!`)).toBe(false),
);

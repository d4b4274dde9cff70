import fc from 'fast-check';
import { expect, test } from 'vitest';
import { boundedRegex } from './bounded-regex.ts';
import { nativeRegex } from './native-regex.ts';
import { linearRegex } from './text-match.ts';

const PIECES =
  String.raw`a b K 1 / - . \. \d \W \/ \[ [a-c] [^a/] [\d.] [A-z] * + ? {2} | ( ) (?: ^ $ \s \S \w \D \b \B s \- \_ [\s-] [^\w] [-k] [\]+] {1,2} {2,} *? {0,1} ,`.split(
    ' ',
  );
const joined = (pieces, maxLength) => fc.array(fc.constantFrom(...pieces), { maxLength }).map((all) => all.join(''));

function compiled(source, flags) {
  try {
    return linearRegex(source, flags);
  } catch {
    return undefined;
  }
}

test('it agrees with the linear engine', () => {
  const texts = fc.array(joined([...'abAk1/-._[ \n\r\u212a\u017fs\v\u00a0\u2028😀]+,'], 6), {
    minLength: 20,
    maxLength: 20,
  });
  fc.assert(
    fc.property(joined(PIECES, 6), fc.constantFrom('', 'i', 's', 'ms'), texts, (source, flags, all) => {
      const linear = compiled(source, flags);
      fc.pre(linear !== undefined);
      const expected = all.map((text) => linear.test(text));
      const native = nativeRegex(source, flags) ?? linear;
      expect([all.map(boundedRegex(source, flags)), all.map((text) => native.test(text))]).toEqual([
        expected,
        expected,
      ]);
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test.each(['(a+)+$', '(a|a)*$', `${'a*'.repeat(20)}$`, `${'a?'.repeat(60)}a{9}$`, `^${'(a|a)'.repeat(38)}$`])(
  '%s ends on text that would keep a backtracking engine for years',
  (source) => expect(boundedRegex(`^${source}`, '')(`${'a'.repeat(80)}!`)).toBe(false),
);

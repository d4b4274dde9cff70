import fc from 'fast-check';
import Libsql from 'libsql';
import { expect, test } from 'vitest';
import { linearRegex } from '../../../../src-shared/filter/index.ts';
import { likePatterns } from './regex-patterns.ts';

test.each([
  [String.raw`users\/\d+00\/`, ['%users/%00/%']],
  [String.raw`^v1_(ab|c)+\.x?y$`, [String.raw`%v1\_ab%.%y%`, String.raw`%v1\_c%.%y%`]],
  [String.raw`a|\d`, undefined],
  [String.raw`ab\x41`, undefined],
])('%s needs %j', (source, patterns) => expect(likePatterns(source, '')).toEqual(patterns));

test('no text that a regex matches is ruled out', () => {
  const like = new Libsql(':memory:').prepare("SELECT ? LIKE ? ESCAPE '\\'").raw();
  const joined = (pieces, maxLength) => fc.array(fc.constantFrom(...pieces), { maxLength }).map((all) => all.join(''));
  const PIECES =
    String.raw`a b k é % _ . \. \\ \d \b \x61 [ab] [^a] []a] ] * + ? {2} {0,} { } | ( ) (?: (?i) ^ $`.split(' ');
  const texts = fc.array(joined([...'aabAk1é%_.\\]{\u212a'], 5), { minLength: 30, maxLength: 30 });
  fc.assert(
    fc.property(joined(PIECES, 6), fc.constantFrom('', 'i'), texts, (source, flags, all) => {
      const patterns = likePatterns(source, flags);
      let regex;
      try {
        regex = patterns && linearRegex(source, flags);
      } catch {
        return;
      }
      for (const text of all.filter((one) => regex?.test(one))) {
        expect(patterns.some((pattern) => like.get([text, pattern])[0] === 1)).toBe(true);
      }
    }),
    { seed: 1, numRuns: 5000 },
  );
});

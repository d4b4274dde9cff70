import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileFilter, filterError, Subject } from '../../../../src-shared/filter/index.ts';
import { Haystack, sieveOf } from './needles.ts';

function judge(match: string, target: string, value = '') {
  const filter = compileFilter(match);
  const request = { method: 'GET', scheme: 'http', authority: 'x', target, headers: [['X-Y', value]] };
  const subject = new Subject({ url: `http://x${target}`, request });
  return { matches: filter.test(subject), passes: sieveOf(filter.root)(new Haystack(subject)) };
}

test.each([
  'host=api.test',
  'url~/reports\\/\\d+/',
  'url~/^(a|b)one|two/i',
  'aa or bb',
  'req.header.x-z:1',
  'x path:/a*b',
])('rules out a request without running %s', (match) => expect(judge(match, '/other').passes).toBe(false));

test('never rules out a request that matches', () => {
  const joined = (pieces, maxLength) => fc.array(fc.constantFrom(...pieces), { maxLength }).map((all) => all.join(''));
  const syntax = 'a a b B \\. . * + ? | ( ) (?i) (?: [ab] [^a] []a] [(|] {0} {1,2} {,} \\d \\x61 \\Qa\\E \\( ^ $'.split(
    ' ',
  );
  const word = joined(['a', 'b', 'B', '.', '*', '1'], 3);
  const term = fc.oneof(
    { arbitrary: joined(syntax, 6).map((source) => `path~/${source}/`), weight: 4 },
    fc
      .tuple(fc.constantFrom('path:', '-url:', 'path=/', 'req.header.x-y:', 'req.header:'), word)
      .map((parts) => parts.join('')),
  );
  const match = fc.tuple(fc.array(term, { minLength: 1, maxLength: 2 }), fc.constantFrom(' ', ' or '));
  fc.assert(
    fc.property(match, word, word, ([terms, joiner], path, header) => {
      if (filterError(terms.join(joiner))) return;
      const { matches, passes } = judge(terms.join(joiner), `/${path}`, header);
      expect(passes || !matches).toBe(true);
    }),
    { seed: 1, numRuns: 10_000 },
  );
});

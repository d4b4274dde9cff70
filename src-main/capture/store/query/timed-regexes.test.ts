import { expect, test } from 'vitest';
import { TimedRegexes } from './timed-regexes.ts';

test('a regex that would backtrack for years is stopped, and still gives its answer', () => {
  const regexes = new TimedRegexes();
  const fits = regexes.compile('^(a+)+$', '');
  const texts = ['aa', `${'a'.repeat(80)}!`];
  expect(texts.map(fits)).toEqual([true, false]);
  for (const _ of [1, 2]) expect(regexes.run(() => texts.map(fits))).toEqual([true, false]);
});

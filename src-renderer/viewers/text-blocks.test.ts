import { expect, test } from 'vitest';
import { textBlocks } from './text-blocks.ts';

test.each([
  ['a line\n', /\n$/],
  ['word ', / $/],
  ['😀a', /(😀|a)$/u],
])('long text made of %j is cut between them, and its blocks stay as it grows', (unit, end) => {
  const text = unit.repeat(20_000);
  const blocks = textBlocks(text);
  expect(blocks.join('')).toBe(text);
  expect(blocks.filter((block) => block.length > 16_000 || !end.test(block))).toEqual([]);
  const earlier = textBlocks(text.slice(0, 40_000)).slice(0, -1);
  expect(blocks.slice(0, earlier.length)).toEqual(earlier);
});

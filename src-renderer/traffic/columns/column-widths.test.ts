import { expect, test } from 'vitest';
import { fitting, widthsOf } from './column-widths.ts';

const status = { id: 'status', width: 100 };
const path = { id: 'path', width: 100, share: 0.5 };
const size = { id: 'size', width: 100, yields: 2 };
const waterfall = { id: 'waterfall', width: 100, yields: 1 };
const all = [status, path, size, waterfall];

test('spare room goes to the waterfall, or to the path without one', () => {
  expect(widthsOf(all, {}, 1000)).toEqual([100, 500, 100, 300]);
  expect(widthsOf([status, path], {}, 1000)).toEqual([100, 900]);
});

test('a narrow list squeezes the path down to its least width, and then scrolls', () => {
  expect(widthsOf(all, {}, 450)).toEqual([100, 150, 100, 100]);
  expect(widthsOf(all, {}, 300)).toEqual([100, 100, 100, 100]);
});

test('a dragged width is kept even where it does not fit', () => {
  expect(widthsOf(all, { status: 60, path: 0.9 }, 1000)).toEqual([60, 900, 100, 100]);
});

test('columns yield in their turn, and the others never do', () => {
  expect(fitting(all, 600)).toEqual(all);
  expect(fitting(all, 399)).toEqual([status, path, size]);
  expect(fitting(all, 10)).toEqual([status, path]);
});

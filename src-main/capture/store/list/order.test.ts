import { expect, test } from 'vitest';
import { testCaptures } from '../testing/rig.ts';

test('a header column sorts numbers by size and dates by time', async () => {
  const { record, ids } = await testCaptures();
  const sorted = [
    '-10',
    '-9.5',
    '0.25',
    '0.3',
    '9',
    '9.5ms',
    '10.25',
    'Wed, 01 Jan 2025 00:00:00 GMT',
    'Fri, 03 Jan 2025 00:00:00 GMT',
    'max-age=9',
    'max-age=10',
  ];
  const recorded = sorted.toReversed().map((value) => record({ responseHeaders: [['X', value]] }).id);
  expect(await ids({ sort: { key: 'res.header.x', descending: false } })).toEqual(recorded.reverse());
});

test('the host column keeps ports apart, and a filter can name one', async () => {
  const { record, ids } = await testCaptures();
  for (const host of ['a:3000', 'a', 'a:900', 'a:3000', 'a.test', '[::1]:900']) record({ url: `http://${host}/` });
  expect(await ids({ sort: { key: 'host', descending: false } })).toEqual([6, 2, 3, 1, 4, 5]);
  expect(await ids({ filter: 'host=a:3000,a:80,[::1]:900' })).toEqual([1, 2, 4, 6]);
});

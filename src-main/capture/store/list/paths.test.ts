import { expect, test } from 'vitest';
import { allOf, underPath } from '../../../../src-shared/filter/index.ts';
import { testCaptures } from '../testing/rig.ts';

test('paths are counted a level at a time, and each count is what its filter selects', async () => {
  const { record, call, ids, captures } = await testCaptures();
  for (const path of ['/', '/v1', '/v1/', '/v1?a=/b', '/v1/users/7', '/v1/users', '/v10', '/v1/a.(b)/c', '/v1//x']) {
    record({ url: `http://a.test${path}` });
  }
  record({ url: 'http://b.test/v1/other' });
  await captures.flush();
  const filter = 'host=a.test';
  const levels = await call('traffic.paths', { branches: ['', '/v1'].map((parent) => ({ filter, parent })) });
  expect(levels.map(({ paths }) => paths.map(({ path, count, hasChildren }) => [path, count, hasChildren]))).toEqual([
    [
      ['/v1', 7, true],
      ['/', 1, false],
      ['/v10', 1, false],
    ],
    [
      ['/v1/users', 2, true],
      ['/v1/a.(b)', 1, true],
      ['/v1/', 1, true],
    ],
  ]);
  for (const { path, count } of levels[0].paths.concat(levels[1].paths.slice(0, 2))) {
    expect(await ids({ filter: allOf(filter, underPath(path)) })).toHaveLength(count);
  }
});

test('an app can be filtered, sorted and counted by, and an unknown one stays unknown', async () => {
  const { record, call, ids } = await testCaptures();
  for (const app of ['node', 'curl', undefined, 'node']) record({ app });
  expect(await ids({ filter: 'app:NODE' })).toEqual([1, 4]);
  expect(await ids({ filter: '-app:*' })).toEqual([3]);
  expect(await ids({ sort: { key: 'app', descending: false } })).toEqual([3, 2, 1, 4]);
  const counts = async (input) => (await call('traffic.sources', input)).map(({ app, count }) => [app, count]);
  expect(await counts({ byApp: true })).toEqual([
    ['node', 2],
    ['curl', 1],
    [undefined, 1],
  ]);
  expect(await counts({})).toEqual([[undefined, 4]]);
});

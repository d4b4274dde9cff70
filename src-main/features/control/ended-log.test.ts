import { expect, test } from 'vitest';
import { EndedLog } from './ended-log.ts';

test('a follower that fell behind gets the oldest ids that are kept, and one that is ahead waits', async () => {
  const { signal } = new AbortController();
  const log = new EndedLog(3);
  log.add([5, 4, 6, 8, 7]);
  expect(await log.read(0, 2, signal)).toEqual({ from: 2, ids: [6, 8] });
  const next = log.read(5, 2, signal);
  log.add([9]);
  expect(await next).toEqual({ from: 5, ids: [9] });
});

import { expect, test } from 'vitest';
import { TimeSlice } from './time-slice.ts';

async function job(log: string[], name: string, filter?: string) {
  const slice = new TimeSlice(filter);
  try {
    for (let step = 0; step < 3; step++) await slice.yield();
    log.push(name);
  } catch (error) {
    log.push(`${name} ${error.code}`);
  } finally {
    slice.end();
  }
}

test('the newest job finishes first', async () => {
  const log = [];
  await Promise.all([job(log, 'old'), job(log, 'new')]);
  expect(log).toEqual(['new', 'old']);
});

test('a scan is dropped for two newer filters, but not for more requests of its own, and a search never is', async () => {
  const log = [];
  await Promise.all([job(log, 'search'), ...['a', 'ab', 'abc', 'abc', 'ab'].map((filter) => job(log, filter, filter))]);
  expect(log.sort()).toEqual(['a cancelled', 'ab', 'ab', 'abc', 'abc', 'search']);
});

import { expect, test } from 'vitest';
import { Turn } from './turns.ts';

async function job(log: string[], name: string, rivalry?: string) {
  const turn = new Turn(rivalry);
  try {
    for (let step = 0; step < 3; step++) await turn.pass();
    log.push(name);
  } catch (error) {
    log.push(`${name} ${error.code}`);
  } finally {
    turn.end();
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

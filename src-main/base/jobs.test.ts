import { once } from 'node:events';
import { expect, test } from 'vitest';
import { Jobs } from './jobs.ts';

const untilCancelled = async ({ signal, report }) => {
  report('begun');
  await once(signal, 'abort');
  report('late');
  return 'cancelled';
};

test('a job is cancelled by its name, and reports nothing after that', async () => {
  const heard = [];
  const jobs = new Jobs((name, progress) => heard.push([name, progress]));
  const running = jobs.run('a', untilCancelled);
  jobs.cancel('b');
  expect(jobs.has('a')).toBe(true);
  jobs.cancel('a');
  expect(await running).toBe('cancelled');
  expect([jobs.has('a'), heard]).toEqual([false, [['a', 'begun']]]);
});

test('a job cancels an earlier one of its name, whose end leaves it running', async () => {
  const jobs = new Jobs();
  const [first, second] = [jobs.run('a', untilCancelled), jobs.run('a', untilCancelled)];
  await first;
  expect(jobs.has('a')).toBe(true);
  const unnamed = jobs.run(undefined, untilCancelled);
  jobs.cancelAll();
  expect(await Promise.all([second, unnamed])).toEqual(['cancelled', 'cancelled']);
});

import { expect, test } from 'vitest';
import { withoutIdleTime } from './idle-time.ts';

test('set-up that ended long ago ends at the request', () => {
  const timings = { dns: [-9000, 2], connect: [-8998, 3], tls: [-5000, 5], wait: [1, 20] };
  expect(withoutIdleTime(timings)).toEqual({ dns: [-10, 2], connect: [-8, 3], tls: [-5, 5], wait: [1, 20] });
});

test('a phase that was under way at the request, or began later, stays where it is', () => {
  const timings = { dns: [-900, 2], connect: [-4, 10], tls: [6, 5] };
  expect(withoutIdleTime(timings)).toEqual({ ...timings, dns: [-6, 2] });
});

import { expect, test } from 'vitest';
import { axisAround, formatTick, ticksAlong } from './time-axis.ts';

const row = (startedAt: number, duration?: number, more = {}) => ({
  startedAt,
  duration,
  timings: {},
  type: 'json' as const,
  ...more,
});

test('the axis holds set-up that ran before the request arrived', () => {
  const dialledEarly = row(1000, 80, { timings: { tls: [-40, 30], wait: [0, 50] } });
  expect(axisAround([dialledEarly])).toMatchObject({ from: 960, to: 1060 });
});

test('a long-lived stream does not flatten the other rows, but fills the axis when alone', () => {
  const socket = row(0, 600_000, { type: 'websocket' });
  expect(axisAround([socket, row(100, 100)])).toMatchObject({ from: 0, to: 200 });
  expect(axisAround([socket])).toMatchObject({ from: 0, to: 600_000 });
});

test('aligned rows are measured from their own starts', () => {
  expect(axisAround([row(5000, 20), row(90_000, 300)], true)).toMatchObject({ from: 0, to: 300 });
});

test('ticks are round and few, at any scale', () => {
  expect(ticksAlong(1000, 4).map(formatTick)).toEqual(['200 ms', '400 ms', '600 ms', '800 ms']);
  expect(ticksAlong(150_000, 2).map(formatTick)).toEqual(['1 min', '2 min']);
  expect(ticksAlong(90_000, 4).map(formatTick)).toEqual(['20 s', '40 s', '60 s', '80 s']);
  expect(ticksAlong(1e12, 5).length).toBeLessThanOrEqual(5);
  expect(ticksAlong(0, 5)).toEqual([]);
});

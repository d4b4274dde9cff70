import { expect, test } from 'vitest';
import { waterfallShapes } from './shapes.ts';

const draw = (rows: object[], aligned = false) =>
  waterfallShapes(
    rows.map((row) => ({ startedAt: 1000, timings: {}, type: 'json', state: 'done', ...row })),
    aligned ? { from: 0, to: 200, aligned } : { from: 1000, to: 1200 },
    { width: 100, rowHeight: 20 },
  );

const dialledEarly = { startedAt: 1100, duration: 60, timings: { tls: [-20, 20], wait: [0, 40] } };

test('each phase is drawn at its own time, in its own row', () => {
  expect(draw([{ duration: 20, timings: { wait: [0, 20] } }, dialledEarly])).toEqual({
    ended: 'M0.0 10h10.0M40.0 30h30.0',
    tls: 'M40.0 30h10.0',
    wait: 'M0.0 10h10.0M50.0 30h20.0',
  });
});

test('aligned bars begin at the left edge', () => {
  expect(draw([dialledEarly], true)).toMatchObject({ tls: 'M0.0 10h10.0', wait: 'M10.0 10h20.0' });
});

test('a pending exchange runs to the edge, a brief phase stays visible, and what is off the axis is left out', () => {
  const pending = { state: 'pending', startedAt: 1100, timings: { send: [0, 0.01] } };
  expect(draw([pending, { startedAt: 5000, duration: 5 }])).toEqual({ pending: 'M50.0 10h50.0', send: 'M50.0 10h1.0' });
});

import type { Row } from '../../../src-shared/api/traffic.ts';
import { timeBeforeStart } from '../../../src-shared/model/index.ts';

/** The times at the waterfall's two edges: epoch milliseconds or, if `aligned`, counted from each row's own start. */
export interface TimeAxis {
  from: number;
  to: number;
  aligned?: boolean;
}

type Timed = Pick<Row, 'startedAt' | 'duration' | 'timings' | 'type'>;

/** These stay open for as long as they like, and would flatten every other bar. They run off the edge. */
const LONG_LIVED: readonly Row['type'][] = ['websocket', 'sse', 'tunnel'];

/** When a row's bar begins and ends, in milliseconds from `startedAt`. */
export function reachOf({ duration, timings }: Timed): [from: number, to: number] {
  let from = 0;
  let to = duration === undefined ? 0 : duration - timeBeforeStart(timings);
  for (const [start, length] of Object.values(timings)) {
    from = Math.min(from, start);
    to = Math.max(to, start + length);
  }
  return [from, to];
}

/** The axis that just holds these rows. */
export function axisAround(rows: readonly Timed[], aligned = false): TimeAxis {
  const onlyLongLived = rows.every(({ type }) => LONG_LIVED.includes(type));
  let from = Infinity;
  let to = -Infinity;
  for (const row of rows) {
    const [start, end] = reachOf(row);
    const origin = aligned ? -start : row.startedAt;
    from = Math.min(from, origin + start);
    to = Math.max(to, origin + (LONG_LIVED.includes(row.type) && !onlyLongLived ? 0 : end));
  }
  return rows.length ? { from, to: from + roundUp(to - from), aligned } : { from: 0, to: 0, aligned };
}

/** To the next of about eight lengths in each power of ten, so that the scale holds still while rows come and go. */
function roundUp(ms: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, ms)));
  return power * ([1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8].find((step) => step * power >= ms) ?? 10);
}

const SECOND = 1000;
const STEPS = [
  ...[1, 2, 5, 10, 20, 50, 100, 200, 500],
  ...[1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1800, 3600].map((seconds) => seconds * SECOND),
];

/** Round times to label along an axis of this length, no more than `most` of them and without zero. */
export function ticksAlong(length: number, most: number): number[] {
  if (most < 1) return [];
  const least = length / (most + 1);
  const step = STEPS.find((one) => one >= least) ?? Math.ceil(least / (3600 * SECOND)) * 3600 * SECOND;
  return Array.from({ length: Math.max(0, Math.ceil(length / step) - 1) }, (_, index) => (index + 1) * step);
}

/** A tick's round time, in the largest unit that suits every tick of its axis. */
export function formatTick(ms: number, _index: number, [step = ms]: readonly number[]): string {
  if (ms < SECOND) return `${ms} ms`;
  if (step % (3600 * SECOND) === 0) return `${ms / (3600 * SECOND)} h`;
  return step % (60 * SECOND) === 0 ? `${ms / (60 * SECOND)} min` : `${ms / SECOND} s`;
}

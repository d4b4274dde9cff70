import { performance } from 'node:perf_hooks';

/** Milliseconds on the monotonic clock. */
export const now = (): number => performance.now();

/** To the microsecond, which keeps stored figures short. */
export const round = (milliseconds: number): number => Math.round(milliseconds * 1000) / 1000;

let epoch = performance.timeOrigin;

/**
 * A moment just gone, in epoch milliseconds. Moments stay in step with the monotonic clock, so that they can be
 * compared finely, and catch up with the wall clock when that jumps, as it does after sleep.
 */
export function wallTime(moment: number): number {
  const drift = Date.now() - (epoch + moment);
  if (Math.abs(drift) > 500) epoch = Date.now() - now();
  return round(epoch + moment);
}

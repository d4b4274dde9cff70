import { SETUP_PHASES, type Timings } from '../../src-shared/model/index.ts';

/**
 * Moves the set-up that ended before the request arrived up against it. A tunnel may idle for seconds in between, which
 * is no part of the exchange's duration and would flatten every bar of a chart.
 */
export function withoutIdleTime(timings: Timings): Timings {
  const moved = { ...timings };
  let edge = 0;
  for (const phase of [...SETUP_PHASES].reverse()) {
    const [start, length] = timings[phase] ?? [0, 0];
    if (start >= 0) continue;
    edge = start + length > 0 ? start : edge - length;
    moved[phase] = [edge, length];
  }
  return moved;
}

import { type Exchange, timeBeforeStart, timeIn, timeOutsidePhases } from '../../../src-shared/model/index.ts';
import type { CaptureReader, Summary } from '../../capture/store/capture-reader.ts';

/** Less than this is the relay's ordinary work, and not worth opening the exchange for. */
const MIN_MS = 5;
/** How the throttle action marks an exchange. */
const THROTTLED = /^Slowed\b/;

/** Whether it ended while the network or the origin had it, in a phase that therefore has no span. */
function endedAtOrigin({ failure, timings }: Exchange): boolean {
  return failure?.phase !== undefined && !timings[failure.phase];
}

/**
 * The milliseconds of an exchange's duration that were Tapline's own: all of a mocked one, what a delay, a pause or a
 * script left outside the measured phases, and the transfers that a throttle paced.
 */
export function ruleTimeOf(reader: CaptureReader, summary: Summary): number {
  const { id, mocked, changed, duration = 0, timings } = summary;
  if (mocked) return duration;
  if (!changed) return 0;
  const transfers = timeIn(summary, ['send', 'receive']);
  const unmeasured = timeOutsidePhases(summary);
  const exchange = unmeasured + transfers < MIN_MS ? undefined : reader.exchange(id);
  const marks = exchange?.changes?.filter(({ rule }) => rule) ?? [];
  if (!exchange || marks.length === 0) return 0;
  const throttled = marks.some(({ message }) => THROTTLED.test(message));
  const paced = throttled ? transfers : 0;
  if (!endedAtOrigin(exchange) || (throttled && exchange.failure?.phase === 'receive'))
    return unmeasured + paced < MIN_MS ? 0 : Math.min(duration, unmeasured + paced);
  // Only the time before the first phase is known to be the rules'.
  const starts = Object.values(timings).flatMap(([start]) => (start >= 0 ? [start] : []));
  const held = starts.length > 0 ? Math.min(...starts) : 0;
  return held + paced < MIN_MS ? 0 : Math.min(duration - timeBeforeStart(timings), held + paced);
}

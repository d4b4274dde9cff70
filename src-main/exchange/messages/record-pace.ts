import { EARLY_PAUSES } from '../../../src-shared/model/index.ts';
import { now } from '../../base/clock.ts';
import type { Body } from '../body.ts';
import type { LiveExchange } from '../live-exchange.ts';

const MIN_GAP_MS = 5;
const MAX_MARKS = 4096;

/** Notes where a streamed response paused, as `Exchange.pace`. Past the limit, every second mark is given up. */
export function recordPace(live: LiveExchange, body: Body): void {
  const began = now();
  let marks: [offset: number, ms: number][] = [];
  let minGap = MIN_GAP_MS;
  let offset = 0;
  const mark = (): void => {
    const ms = Math.round(now() - began);
    if (ms - (marks.at(-1)?.[1] ?? 0) < minGap) return;
    if (marks.push([offset, ms]) <= EARLY_PAUSES) live.exchange.pace = [...marks];
    if (marks.length < MAX_MARKS) return;
    marks = marks.filter((_, index) => index % 2 === 1);
    minGap = Math.max(minGap, ms / MAX_MARKS);
  };
  // The exchange is stored anew with every batch, so the later marks join it only at the end.
  const finish = (): void => {
    live.exchange.pace = marks.length > 0 ? marks : undefined;
    live.recording.touch();
  };
  body.observe({
    write(bytes) {
      mark();
      offset += bytes.length;
    },
    end() {
      mark();
      finish();
    },
    abort: finish,
  });
}

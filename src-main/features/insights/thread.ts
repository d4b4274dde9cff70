import { Thread } from '../../base/workers/thread.ts';
import type { InsightsFunctions } from './insights-worker.ts';
import workerPath from './insights-worker.ts?modulePath';

const IDLE_MS = 10_000;

/** The worker that reads captures for insights. Its young generation holds a batch of rows, so that they die there. */
export function insightsThread(): Thread<InsightsFunctions> {
  return new Thread(workerPath, { idleMs: IDLE_MS, resourceLimits: { maxYoungGenerationSizeMb: 96 } });
}

import { WorkerPool } from '../../../base/workers/pool.ts';
import type { RulesWorker } from './rules-worker.ts';
import workerPath from './rules-worker.ts?modulePath';

export type RuleWorkers = WorkerPool<RulesWorker>;

const idleMs = 60_000;

export const ruleWorkers = (): Record<'workers' | 'largeBodyWorkers', RuleWorkers> => ({
  // One is enough until a job is slow, as a script in a loop is.
  workers: new WorkerPool(workerPath, { size: 16, stallMs: 60, idleMs }),
  // Each holds several copies of its body, so there are few.
  largeBodyWorkers: new WorkerPool(workerPath, { size: 2, stallMs: 60, idleMs }),
});

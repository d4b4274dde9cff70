import { WorkerPool } from '../../../base/workers/pool.ts';
import type { RulesWorker } from './rules-worker.ts';
import workerPath from './rules-worker.ts?modulePath';

export type RuleWorkers = WorkerPool<RulesWorker>;

/** The workers that run scripts and rewrite bodies. One is enough until a job is slow, as a script in a loop is. */
export const ruleWorkers = (): RuleWorkers => new WorkerPool(workerPath, { size: 16, stallMs: 60, idleMs: 60_000 });

import { Thread } from '../../base/workers/thread.ts';
import type { FlowsFunctions } from './flows-worker.ts';
import workerPath from './flows-worker.ts?modulePath';

const IDLE_MS = 30_000;

/** The worker that reads captures for traces and flows. */
export const flowsThread = (): Thread<FlowsFunctions> => new Thread(workerPath, { idleMs: IDLE_MS });

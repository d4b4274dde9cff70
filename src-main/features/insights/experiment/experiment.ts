import {
  CONNECTION_MODES,
  type ConnectionMode,
  type ExperimentProgress,
  type ModeResult,
  type Run,
} from '../../../../src-shared/api/insights.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { createPipeline } from '../../../exchange/pipeline.ts';
import { unrecorded } from '../../../exchange/unrecorded.ts';
import type { Upstream } from '../../../net/upstream.ts';
import { runOnce } from './run.ts';
import type { Step } from './script.ts';

const PROGRESS_MS = 100;

interface Options {
  rounds: number;
  signal: AbortSignal;
  onProgress(progress: ExperimentProgress): void;
}

/** Rules are left out: a mock or a breakpoint would be measured in place of the network. */
export async function runExperiment(
  { dialer, stages }: Upstream,
  steps: readonly Step[],
  { rounds, signal, onProgress }: Options,
): Promise<ModeResult[]> {
  if (steps.length === 0) throw new UserError('The selection has no GET or HEAD request that can be sent again.');
  const parts = { dialer, pipeline: createPipeline(stages), recorder: unrecorded() };
  const runs: Record<ConnectionMode, Run[]> = { fresh: [], shared: [], http2: [] };
  const total = rounds * CONNECTION_MODES.length * steps.length;
  let done = 0;
  let reportedAt = 0;
  for (let round = 1; round <= rounds; round++) {
    // Each way goes first in turn, so that cold caches and a drifting network favour none.
    const first = round % CONNECTION_MODES.length;
    for (const way of [...CONNECTION_MODES.slice(first), ...CONNECTION_MODES.slice(0, first)]) {
      const run = await runOnce(parts, steps, way, signal, () => {
        if (++done < total && Date.now() - reportedAt < PROGRESS_MS) return;
        reportedAt = Date.now();
        onProgress({ way, round, done, total });
      });
      if (signal.aborted) throw new UserError('Cancelled.', 'cancelled');
      if (run.failed === steps.length) throw new UserError(`Every request of the experiment failed. ${run.failure}`);
      runs[way].push(run);
    }
  }
  return CONNECTION_MODES.flatMap((way) => {
    const median = [...runs[way]].sort((a, b) => a.wallMs - b.wallMs)[(rounds - 1) >> 1];
    return median ? [{ way, wallTimes: runs[way].map(({ wallMs }) => wallMs), median }] : [];
  });
}

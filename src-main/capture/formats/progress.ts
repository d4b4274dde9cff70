import type { JobProgress } from '../../../src-shared/api/files.ts';
import type { Job } from '../../base/workers/serve.ts';

const INTERVAL_MS = 100;

/** To be called at every step of a job: it throws once the job is cancelled, and reports now and then. */
export function pacedProgress(job: Job<JobProgress>): (count: number, fraction: number) => void {
  let last = -Infinity;
  return (count, fraction) => {
    job.throwIfCancelled();
    const now = performance.now();
    if (now - last < INTERVAL_MS) return;
    last = now;
    job.report({ count, fraction });
  };
}

import type { reportsApi } from '../../../src-shared/api/reports.ts';
import type { Feature } from '../../base/core/core.ts';
import { Jobs } from '../../base/jobs.ts';
import { Thread } from '../../base/workers/thread.ts';
import type { Captures } from '../../capture/store/captures.ts';
import type { ReportsFunctions } from './reports-worker.ts';
import workerPath from './reports-worker.ts?modulePath';

/** While the worker lasts it knows the capture's secrets, and another report need not read it all again. */
const IDLE_MS = 120_000;

export function createReports(captures: Captures): Feature<typeof reportsApi> {
  const thread = new Thread<ReportsFunctions>(workerPath, { idleMs: IDLE_MS });
  const jobs = new Jobs();
  return {
    handlers: {
      'reports.markdown': ({ capture, ids, job }) =>
        jobs.run(job, async ({ signal }) => {
          await captures.flush();
          return thread.call('markdown', { path: captures.pathOf(capture), ids }, { signal });
        }),
      'reports.cancel': ({ job }) => jobs.cancel(job),
    },
    close() {
      jobs.cancelAll();
      return thread.close();
    },
  };
}

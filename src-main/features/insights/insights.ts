import type { ExperimentProgress, insightsApi } from '../../../src-shared/api/insights.ts';
import type { Selection } from '../../../src-shared/api/traffic.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core, Feature } from '../../base/core/core.ts';
import { Jobs, type RunningJob } from '../../base/jobs.ts';
import type { Captures } from '../../capture/store/captures.ts';
import type { Upstream } from '../../net/upstream.ts';
import { runExperiment } from './experiment/experiment.ts';
import { answersOf, probeOrigins } from './probe.ts';
import type { Scope } from './rows.ts';
import { insightsThread } from './thread.ts';

export interface Insights extends Feature<typeof insightsApi> {}

interface Parts {
  core: Core;
  captures: Captures;
  upstream: Upstream;
}

/** What one answer to the inspector holds. `tapline analyze` has no limits. */
const LIMITS = { findings: 200, hosts: 300, exchanges: 10_000 };

export async function createInsights({ core, captures, upstream }: Parts): Promise<Insights> {
  const thread = insightsThread();
  const jobs = new Jobs<ExperimentProgress>((job, progress) => core.emit('insights.progress', { ...progress, job }));
  const probed = new Map<string, boolean>();

  const asJob = <Result>(name: string | undefined, work: (job: RunningJob<ExperimentProgress>) => Promise<Result>) =>
    jobs.run(name, async (job) => {
      const result = await work(job);
      if (job.signal.aborted) throw new UserError('Cancelled.', 'cancelled');
      return result;
    });

  async function scopeOf({ capture, ...criteria }: Selection): Promise<Scope> {
    await captures.flush();
    return { path: captures.pathOf(capture), criteria };
  }

  const analyze = async (selection: Selection, signal: AbortSignal) =>
    thread.call('analyze', { ...(await scopeOf(selection)), probed, limits: LIMITS }, { signal });
  const script = async (selection: Selection, signal: AbortSignal) =>
    thread.call('script', await scopeOf(selection), { signal });
  // An experiment must not go on sending when nobody is left to stop it.
  const stopWatching = core.onUnattended(() => jobs.cancelAll());

  return {
    handlers: {
      'insights.analyze': ({ selection, job }) => asJob(job, ({ signal }) => analyze(selection, signal)),
      'insights.probe': ({ selection, origins, job }) =>
        asJob(job, async ({ signal }) => {
          const { unprobed } = await analyze(selection, signal);
          const wanted = unprobed.filter((origin) => origins.includes(origin));
          const probes = await probeOrigins(upstream.dialer, wanted, signal);
          for (const [origin, http2] of answersOf(probes)) probed.set(origin, http2);
          return probes;
        }),
      'insights.compare': ({ before, after, job }) =>
        asJob(job, async ({ signal }) =>
          thread.call('compare', { before: await scopeOf(before), after: await scopeOf(after) }, { signal }),
        ),
      'insights.plan': ({ selection, job }) => asJob(job, async ({ signal }) => (await script(selection, signal)).plan),
      'insights.experiment': ({ capture, ids, rounds, job }) =>
        asJob(job, async ({ signal, report }) => {
          const { steps } = await script({ capture, filter: '', ids }, signal);
          return runExperiment(upstream, steps, { rounds, signal, onProgress: report });
        }),
      'insights.cancel': ({ job }) => jobs.cancel(job),
    },
    close() {
      stopWatching();
      jobs.cancelAll();
      return thread.close();
    },
  };
}

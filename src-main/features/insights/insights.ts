import type { insightsApi } from '../../../src-shared/api/insights.ts';
import type { Selection } from '../../../src-shared/api/traffic.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core, Feature } from '../../base/core/core.ts';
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
  const jobs = new Map<string | symbol, AbortController>();
  const probed = new Map<string, boolean>();

  async function asJob<Result>(given: string | undefined, work: (signal: AbortSignal) => Promise<Result>) {
    const name = given ?? Symbol();
    const controller = new AbortController();
    jobs.get(name)?.abort();
    jobs.set(name, controller);
    try {
      const result = await work(controller.signal);
      if (controller.signal.aborted) throw new UserError('Cancelled.', 'cancelled');
      return result;
    } finally {
      if (jobs.get(name) === controller) jobs.delete(name);
    }
  }

  async function scopeOf({ capture, ...criteria }: Selection): Promise<Scope> {
    await captures.flush();
    return { path: captures.pathOf(capture), criteria };
  }

  const analyze = async (selection: Selection, signal: AbortSignal) =>
    thread.call('analyze', { ...(await scopeOf(selection)), probed, limits: LIMITS }, { signal });
  const script = async (selection: Selection, signal: AbortSignal) =>
    thread.call('script', await scopeOf(selection), { signal });
  const cancelAll = (): void => {
    for (const controller of jobs.values()) controller.abort();
  };
  // An experiment must not go on sending when nobody is left to stop it.
  const stopWatching = core.onUnattended(cancelAll);

  return {
    handlers: {
      'insights.analyze': ({ selection, job }) => asJob(job, (signal) => analyze(selection, signal)),
      'insights.probe': ({ selection, origins, job }) =>
        asJob(job, async (signal) => {
          const { unprobed } = await analyze(selection, signal);
          const wanted = unprobed.filter((origin) => origins.includes(origin));
          const probes = await probeOrigins(upstream.dialer, wanted, signal);
          for (const [origin, http2] of answersOf(probes)) probed.set(origin, http2);
          return probes;
        }),
      'insights.compare': ({ before, after, job }) =>
        asJob(job, async (signal) =>
          thread.call('compare', { before: await scopeOf(before), after: await scopeOf(after) }, { signal }),
        ),
      'insights.plan': ({ selection, job }) => asJob(job, async (signal) => (await script(selection, signal)).plan),
      'insights.experiment': ({ capture, ids, rounds, job }) =>
        asJob(job, async (signal) => {
          const { steps } = await script({ capture, filter: '', ids }, signal);
          return runExperiment(upstream, steps, {
            rounds,
            signal,
            onProgress: (progress) => job !== undefined && core.emit('insights.progress', { ...progress, job }),
          });
        }),
      'insights.cancel': ({ job }) => jobs.get(job)?.abort(),
    },
    close() {
      stopWatching();
      cancelAll();
      return thread.close();
    },
  };
}

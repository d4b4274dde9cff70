import { randomUUID } from 'node:crypto';
import { version } from '../../../package.json';
import type { Subject } from '../../../src-shared/api/composer.ts';
import type { controlApi } from '../../../src-shared/api/control.ts';
import type { ExchangeDetail } from '../../../src-shared/api/exchange-shapes.ts';
import type { EngineApi } from '../../../src-shared/api/index.ts';
import { filterWarning, parseFilter } from '../../../src-shared/filter/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core, Feature } from '../../base/core/core.ts';
import { Thread } from '../../base/workers/thread.ts';
import type { Captures } from '../../capture/store/captures.ts';
import type { Ca } from '../../net/ca/ca.ts';
import { proxyVariables } from '../devices/terminal/variables.ts';
import type { ControlWorker } from './control-worker.ts';
import workerPath from './control-worker.ts?modulePath';
import { Follower } from './follower.ts';
import { draftOf } from './send-draft.ts';
import { noSuchExchange } from './summary.ts';

interface Parts {
  core: Core;
  ca: Ca;
  captures: Captures;
  /** The engine's calls, which those for programs are built on. */
  call: EngineApi['call'];
}

const IDLE_MS = 10 * 60_000;

/** A name for a long call, under which it is cancelled if its caller leaves, since nobody else could stop it. */
function jobOf(signal: AbortSignal | undefined, cancel: (job: string) => Promise<void>): string {
  const job = randomUUID();
  signal?.throwIfAborted();
  signal?.addEventListener('abort', () => void cancel(job));
  return job;
}

/** What scripts, tests and commands ask of a running engine. */
export function createControl({ core, ca, captures, call }: Parts): Feature<typeof controlApi> {
  const instance = randomUUID();
  const thread = new Thread<ControlWorker>(workerPath, { idleMs: IDLE_MS });
  const follower = new Follower(core, captures, thread);

  /** A query of the live capture, once everything recorded so far can be read from it. */
  async function live<Query extends object>(query: Query): Promise<Query & { path: string }> {
    await captures.flush();
    return { ...query, path: captures.pathOf('live') };
  }

  async function checkExists(id: number): Promise<void> {
    if (!(await call('traffic.exchange', { id }))) throw noSuchExchange(id);
  }

  async function send(subject: Subject, signal?: AbortSignal): Promise<ExchangeDetail> {
    const run = jobOf(signal, (run) => call('composer.cancel', { run }));
    const { exchange } = await call('composer.send', { run, subject });
    return call('control.exchange', { id: exchange.id });
  }

  return {
    handlers: {
      async 'control.status'() {
        const [{ url }, { paused }] = await Promise.all([call('proxy.state'), call('captures.state')]);
        const places = { proxy: url ?? null, ca: ca.path, capture: captures.livePath };
        return { version, instance, pid: process.pid, ...places, recording: !paused };
      },
      async 'control.environment'() {
        const { port, problem } = await call('proxy.state');
        if (problem) throw new UserError(`The proxy is not listening. ${problem.message}`, problem.code);
        const all = Object.entries(await proxyVariables({ core, ca }, port));
        return { variables: Object.fromEntries(all.flatMap(([name, value]) => (value ? [[name, value]] : []))) };
      },
      async 'control.list'(query, signal) {
        parseFilter(query.filter);
        const page = await thread.call('page', await live(query), { signal });
        return { ...page, warning: filterWarning(query.filter)?.message };
      },
      'control.exchange': async (query) => thread.call('detail', await live(query)),
      'control.body': async (query) => thread.call('body', await live(query)),
      'control.messages': async (query) => thread.call('messages', await live(query)),
      async 'control.mark'({ id, ...marks }) {
        await checkExists(id);
        await call('traffic.mark', { selection: { ids: [id] }, ...marks });
      },
      'control.wait': (query, signal) => follower.wait(query, signal),
      'control.ended': ({ filter, cursor }, signal) => follower.ended(filter, cursor, signal),
      'control.send': (request, signal) => send({ draft: draftOf(request) }, signal),
      async 'control.replay'({ id }, signal) {
        await checkExists(id);
        return send({ capture: 'live', id }, signal);
      },
      async 'control.replayFlow'({ ids, keepGoing }, signal) {
        const held = new Set(await captures.select({ capture: 'live', filter: '', ids }));
        const missing = ids.find((id) => !held.has(id));
        if (missing) throw noSuchExchange(missing);
        const job = jobOf(signal, (job) => call('flows.cancel', { job }));
        const { state, results } = await call('flows.replay', { selection: { ids }, keepGoing, job });
        return { ok: state === 'done' && results.every(({ ok }) => ok), steps: results };
      },
      async 'control.trace'({ value }, signal) {
        return call('flows.trace', { value, job: jobOf(signal, (job) => call('flows.cancel', { job })) });
      },
      async 'control.findings'({ filter }, signal) {
        const job = jobOf(signal, (job) => call('insights.cancel', { job }));
        const { findings, omitted } = await call('insights.analyze', { selection: { filter }, job });
        return { findings, omitted: omitted.findings };
      },
      'control.prompts': () => call('prompts.list'),
      'control.clear': () => call('captures.clear', {}),
    },
    close() {
      follower.close();
      return thread.close();
    },
  };
}

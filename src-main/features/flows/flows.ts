import type { FlowRun, FlowStep, FlowStepResult, flowsApi } from '../../../src-shared/api/flows.ts';
import type { Selection } from '../../../src-shared/api/traffic.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core, Feature } from '../../base/core/core.ts';
import { Jobs } from '../../base/jobs.ts';
import type { Captures } from '../../capture/store/captures.ts';
import type { ClientStack } from '../../traffic/client/client-stack.ts';
import type { Sender } from '../../traffic/client/sender.ts';
import { tunnelledTo } from '../composer/captured.ts';
import { runStep } from '../composer/steps.ts';
import { FreshValues } from './fresh-values.ts';
import { describeLink, withoutLinks } from './plan.ts';
import { recordedStep } from './steps.ts';
import { flowsThread } from './thread.ts';

interface Parts {
  core: Core;
  captures: Captures;
  client: ClientStack;
}

const KEPT_RUNS = 20;

export function createFlows({ core, captures, client }: Parts): Feature<typeof flowsApi> {
  const thread = flowsThread();
  const jobs = new Jobs();
  const runs = new Map<string, FlowRun>();

  async function scopeOf({ capture, ...criteria }: Selection) {
    await captures.flush();
    return { path: captures.pathOf(capture), criteria };
  }

  async function send(
    capture: string,
    path: string,
    step: FlowStep,
    fresh: FreshValues,
    signal: AbortSignal,
  ): Promise<FlowStepResult> {
    const { id, url, expected } = step;
    // After "New", the same id is another exchange.
    const whole = captures.pathOf(capture) === path ? await captures.read(capture, id) : undefined;
    if (!whole) return { id, url, expected, ok: false, error: 'This exchange is no longer in the capture.' };
    const parentId = path === captures.livePath ? id : undefined;
    const recorded = {
      exchange: whole.exchange,
      body: whole.bodies.request,
      destination: tunnelledTo(whole),
      parentId,
    };
    let replayId: number | undefined;
    const sender: Pick<Sender, 'send'> = {
      send: (outgoing, options) =>
        client.sender.send(outgoing, {
          ...options,
          onBegin: ({ exchange }) => {
            replayId = exchange.id;
          },
        }),
    };
    const { title, method, ...result } = await runStep(
      sender,
      recordedStep(recorded, fresh, core.settings.client.defaults),
      signal,
    );
    return { id, replayId, ...result };
  }

  // A replay must not go on sending when nobody is left to stop it.
  const stopWatching = core.onUnattended(() => jobs.cancelAll());

  return {
    handlers: {
      'flows.trace': ({ capture, value, job }) =>
        jobs.run(job, async ({ signal }) => {
          await captures.flush();
          return thread.call('trace', { path: captures.pathOf(capture), value }, { signal });
        }),
      'flows.plan': ({ selection, job }) =>
        jobs.run(job, async ({ signal }) => {
          const flow = await thread.call('plan', await scopeOf(selection), { signal });
          return { ...flow, links: flow.links.map(describeLink) };
        }),
      async 'flows.replay'({ selection, cut, keepGoing, job }) {
        if (job !== undefined && jobs.has(job)) throw new UserError('This flow is already being replayed.', 'in-use');
        const run: FlowRun = { state: 'running', results: [] };
        const announce = (): void => void (job !== undefined && core.emit('flows.progress', { job }));
        if (job !== undefined) runs.set(job, run);
        for (const old of [...runs.keys()].slice(0, -KEPT_RUNS)) runs.delete(old);
        try {
          await jobs.run(job, async ({ signal }) => {
            const scope = await scopeOf(selection);
            const flow = withoutLinks(await thread.call('plan', scope, { signal }), cut);
            if (flow.steps.length === 0) throw new UserError('The selection holds no request that can be sent.');
            const fresh = new FreshValues(flow);
            for (const step of flow.steps) {
              if (signal.aborted || (!keepGoing && run.results.at(-1)?.ok === false)) return;
              run.results.push(await send(selection.capture, scope.path, step, fresh, signal));
              announce();
            }
            await captures.flush();
            run.state = 'done';
          });
        } finally {
          if (run.state === 'running') run.state = 'stopped';
          announce();
        }
        return run;
      },
      'flows.run': ({ job }) => runs.get(job),
      'flows.collection': async ({ selection, cut }) =>
        thread.call('collection', { ...(await scopeOf(selection)), cut }),
      'flows.cancel': ({ job }) => jobs.cancel(job),
    },
    close() {
      stopWatching();
      jobs.cancelAll();
      return thread.close();
    },
  };
}

import { type ReactNode, useMemo, useState } from 'react';
import type { FlowLink, FlowPlan, FlowRun } from '../../src-shared/api/flows.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { codeOf, messageOf } from '../../src-shared/user-error.ts';
import { Loaded, useCall, useEngineEvent } from '../app/use-call.tsx';
import { engine } from '../engine/engine.ts';
import { attempt, Banner, Button, Checkbox, Dialog, promptText, toast } from '../ui/index.ts';
import { Step } from './flow-step.tsx';
import styles from './flows.module.css';
import { changeFlow, closeFlow, type OpenFlow, useFlow } from './store.ts';

const selectionOf = ({ capture, ids }: OpenFlow) => ({ capture, ids });

/** So many are in view without scrolling. */
const FEW_STEPS = 5;

const showFirstFailure = (): void =>
  document.querySelector(`.${styles.step}[data-failed]`)?.scrollIntoView({ block: 'center' });

async function saveAsCollection(flow: OpenFlow): Promise<void> {
  const message = 'It becomes a .http file, with references in place of the linked values. tapline replay runs it.';
  const name = await promptText({ title: 'Save as a collection', message, label: 'Name', action: 'Save' });
  if (name === undefined) return;
  const { text, notes } = await engine.call('flows.collection', { selection: selectionOf(flow), cut: flow.cut });
  await engine.call('collections.create', { name, text });
  toast([`Saved “${name}” among the collections in Compose.`, ...notes].join(' '), {
    tone: notes.length ? 'warning' : 'success',
  });
}

function Verdict({ plan: { steps, links, skipped }, run }: { plan: FlowPlan; run?: FlowRun }): ReactNode {
  if (!run) {
    const changing = steps.filter(({ changesData }) => changesData).length;
    return (
      <Banner tone={changing > 0 ? 'warning' : 'neutral'}>
        {changing > 0
          ? `${formatCount(changing)} of these ${formatCount(steps.length, 'request')} may change data on the server again.`
          : 'These requests only read.'}
        {links.length === 0 &&
          ' None carries a value from an earlier one’s response. To renew a token, select the sign-in too.'}
        {skipped > 0 && ` Left out: ${formatCount(skipped, 'tunnel or WebSocket', 'tunnels or WebSockets')}.`}
      </Banner>
    );
  }
  const [done, failed] = [run.results.length, run.results.filter(({ ok }) => !ok).length];
  const of = `of ${formatCount(steps.length, 'step')}`;
  if (run.state === 'running')
    return <Banner>{`Sending ${formatCount(Math.min(done + 1, steps.length))} ${of}…`}</Banner>;
  const actions = failed > 0 && steps.length > FEW_STEPS && (
    <Button onClick={showFirstFailure}>Show the first failure</Button>
  );
  if (run.state === 'stopped')
    return <Banner tone="danger" actions={actions}>{`Stopped after ${formatCount(done)} ${of}.`}</Banner>;
  if (failed > 0)
    return (
      <Banner
        tone="danger"
        actions={actions}
      >{`${formatCount(failed)} ${of} failed, or got another status than the recorded one.`}</Banner>
    );
  return <Banner tone="success">Every step got its recorded status.</Banner>;
}

function Steps({ flow, plan, run, busy }: { flow: OpenFlow; plan: FlowPlan; run?: FlowRun; busy: boolean }): ReactNode {
  const links = useMemo(() => {
    const byStep = new Map<number, FlowLink[]>();
    for (const link of plan.links) byStep.set(link.to, [...(byStep.get(link.to) ?? []), link]);
    return byStep;
  }, [plan]);
  const results = new Map(run?.results.map((result) => [result.id, result]));
  return (
    <ol className={styles.steps} aria-label="Steps">
      {plan.steps.map((step) => (
        <Step
          key={step.id}
          capture={flow.capture}
          step={step}
          links={links.get(step.id)}
          cut={flow.cut}
          locked={busy}
          result={results.get(step.id)}
          waiting={run && (busy ? 'Waiting' : 'Not sent')}
        />
      ))}
    </ol>
  );
}

function Flow({ flow }: { flow: OpenFlow }): ReactNode {
  const { cut, keepGoing, job = '' } = flow;
  const plan = useCall('flows.plan', { selection: selectionOf(flow) });
  const progress = useCall('flows.run', { job }, { skip: !job, restMs: 150 });
  const [error, setError] = useState<string>();
  useEngineEvent('flows.progress', (event) => event.job === job && progress.reload());
  const run = progress.data;
  const busy = progress.loading || run?.state === 'running';
  const stop = () => attempt(engine.call('flows.cancel', { job }));

  function start(): void {
    const name = `flow ${Date.now()} ${Math.random()}`;
    setError(undefined);
    engine.call('flows.replay', { selection: selectionOf(flow), cut, keepGoing, job: name }).catch((thrown) => {
      if (codeOf(thrown) !== 'cancelled') setError(messageOf(thrown));
    });
    changeFlow({ job: name });
  }

  function close(): void {
    if (busy) void stop();
    closeFlow();
  }

  const count = plan.data?.steps.length ?? 0;
  return (
    <Dialog
      title="Replay as a flow"
      description="Each ticked value is taken from the fresh response. Untick one to send it as it was recorded."
      size="large"
      onClose={close}
      footer={
        <>
          <Checkbox
            label="Go on after a failure"
            checked={keepGoing}
            disabled={busy}
            onChange={(on) => changeFlow({ keepGoing: on })}
          />
          <span className="grow" />
          <Button disabled={count === 0} onClick={() => attempt(saveAsCollection(flow))}>
            Save as a collection…
          </Button>
          <Button variant={busy ? 'default' : 'primary'} disabled={count === 0} onClick={busy ? stop : start}>
            {busy ? 'Stop' : run ? 'Send again' : count ? `Send ${formatCount(count, 'request')}` : 'Send'}
          </Button>
        </>
      }
    >
      <Loaded call={plan}>
        {(data) => (
          <div className="stack">
            {error ? <Banner tone="danger">{error}</Banner> : <Verdict plan={data} run={run} />}
            <Steps flow={flow} plan={data} run={run} busy={busy} />
          </div>
        )}
      </Loaded>
    </Dialog>
  );
}

export function FlowDialog(): ReactNode {
  const { flow } = useFlow();
  return flow && <Flow flow={flow} />;
}

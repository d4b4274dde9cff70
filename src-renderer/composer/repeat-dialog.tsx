import { type ReactNode, useEffect, useState } from 'react';
import { create } from 'zustand';
import { MAX_CONCURRENCY, MAX_REPEATS, type RepeatReport, type Subject } from '../../src-shared/api/composer.ts';
import { messageOf } from '../../src-shared/user-error.ts';
import { useRemembered } from '../app/remembered.ts';
import { useStoppable } from '../app/stoppable.tsx';
import { useEngineEvent } from '../app/use-call.tsx';
import { engine } from '../engine/engine.ts';
import { showExchanges } from '../traffic/store.ts';
import { attempt, Banner, Button, Dialog, Field, NumberInput, Select } from '../ui/index.ts';
import styles from './repeat.module.css';
import { Report } from './repeat-report.tsx';
import { newId } from './tab-sync.ts';

interface Target {
  subject: Subject;
  method: string;
  url: string;
}

interface Run {
  report: RepeatReport;
  times: number;
  /** Set once it has ended. */
  ids?: number[];
}

const CONNECTIONS = [
  { value: 'shared', label: 'Kept open' },
  { value: 'fresh', label: 'New each time' },
] as const;

const useTarget = create<{ target?: Target }>(() => ({}));
const close = (): void => useTarget.setState({ target: undefined });

export const askToRepeat = (target: Target): void => useTarget.setState({ target });

function Repeat({ subject, method, url }: Target): ReactNode {
  const [times, setTimes] = useRemembered('composer.repeat.times', 20);
  const [concurrency, setConcurrency] = useRemembered('composer.repeat.concurrency', 1);
  const [connection, setConnection] = useState<'shared' | 'fresh'>('shared');
  const [name] = useState(newId);
  const [run, setRun] = useState<Run>();
  const [error, setError] = useState<string>();
  const busy = run !== undefined && !run.ids;
  const stop = () => attempt(engine.call('composer.cancel', { run: name }));

  useStoppable(busy, 'Stop repeating', stop);
  useEngineEvent('composer.repeating', (report) => busy && report.run === name && setRun({ ...run, report }));
  useEffect(() => {
    const abandon = () => void engine.call('composer.cancel', { run: name }).catch(() => {});
    addEventListener('pagehide', abandon);
    return () => {
      removeEventListener('pagehide', abandon);
      abandon();
    };
  }, [name]);

  async function start(): Promise<void> {
    setError(undefined);
    setRun({ times, report: { run: name, done: 0, elapsed: 0, outcomes: [] } });
    try {
      const { ids, ...report } = await engine.call('composer.repeat', {
        run: name,
        subject,
        times,
        concurrency,
        connection,
      });
      setRun({ times, report, ids });
    } catch (thrown) {
      setRun(undefined);
      setError(messageOf(thrown));
    }
  }

  function showRows(): void {
    close();
    showExchanges({ capture: 'live', ids: run?.ids });
  }

  return (
    <Dialog
      title="Repeat"
      description={<span className={`mono truncate ${styles.subject}`}>{`${method} ${url}`}</span>}
      size="medium"
      onClose={close}
      // Returning the run's promise would make the dialog ignore Stop until the run had ended.
      onSubmit={() => void (busy ? stop() : start())}
      footer={
        <>
          {Boolean(run?.ids?.length) && <Button onClick={showRows}>Show in Traffic</Button>}
          <Button type="submit" variant={busy ? 'default' : 'primary'}>
            {busy ? 'Stop' : run ? 'Start again' : 'Start'}
          </Button>
        </>
      }
    >
      <div className="stack">
        <fieldset className={styles.plan} disabled={busy}>
          <Field label="Times">
            <NumberInput required min={1} max={MAX_REPEATS} value={times} onChange={(value = 1) => setTimes(value)} />
          </Field>
          <Field label="At once">
            <NumberInput
              required
              min={1}
              max={MAX_CONCURRENCY}
              value={concurrency}
              onChange={(value = 1) => setConcurrency(value)}
            />
          </Field>
          <Field label="Connections">
            <Select options={CONNECTIONS} value={connection} onChange={(value) => setConnection(value)} />
          </Field>
        </fieldset>
        {error && <Banner tone="danger">{error}</Banner>}
        {run?.report.stoppedBecause && (
          <Banner tone="warning">{run.report.stoppedBecause} The rest were not sent.</Banner>
        )}
        {run && <Report report={run.report} times={run.times} ended={!busy} />}
      </div>
    </Dialog>
  );
}

export function RepeatDialog(): ReactNode {
  const { target } = useTarget();
  return target && <Repeat {...target} />;
}

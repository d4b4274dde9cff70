import { FlaskConical, Play } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { CONNECTION_MODES, type ExperimentProgress, type Plan } from '../../src-shared/api/insights.ts';
import type { Selection } from '../../src-shared/api/traffic.ts';
import { formatBytes, formatCount } from '../../src-shared/quantities.ts';
import { Loaded, useCall } from '../app/use-call.tsx';
import {
  attempt,
  Banner,
  Button,
  Card,
  type DataColumn,
  DataTable,
  EmptyState,
  Progress,
  ScreenBody,
  Section,
  Select,
} from '../ui/index.ts';
import { ExperimentResults, MODE_TITLES } from './experiment-results.tsx';
import styles from './insights.module.css';
import { cancelExperiment, jobFor, runExperiment, useInsights } from './store.ts';

const ROUNDS = ['3', '5', '9'].map((value) => ({ value, label: `${value} rounds` }));

function Running({ way, round, done = 0, total = 1 }: Partial<ExperimentProgress>): ReactNode {
  return (
    <div className={styles.running}>
      <span className="muted">{way ? `Round ${round}: ${MODE_TITLES[way]}` : 'Starting…'}</span>
      <Progress label="Experiment" value={done} max={total} />
      <Button onClick={() => attempt(cancelExperiment)}>Cancel</Button>
    </div>
  );
}

function Proposal({ plan, selection }: { plan: Plan; selection: Selection }): ReactNode {
  const { ids, origins, concurrency, withCredentials, skipped } = plan;
  const [rounds, setRounds] = useState('3');
  const running = useInsights((state) => state.running);
  if (ids.length === 0) {
    const description = 'An experiment repeats GET and HEAD requests that an origin answered, and there is none here.';
    return <EmptyState icon={FlaskConical} title="Nothing to send" description={description} />;
  }
  const times = Number(rounds) * CONNECTION_MODES.length;
  const columns: DataColumn<Plan['origins'][number]>[] = [
    { title: 'Sent to', cell: ({ origin }) => origin },
    { title: 'Requests a run', align: 'end', cell: ({ requests }) => formatCount(requests) },
    { title: `In ${times} runs`, align: 'end', cell: ({ requests }) => formatCount(requests * times) },
    { title: 'Download, about', align: 'end', cell: ({ bytes }) => formatBytes(bytes * times) },
  ];
  return (
    <Card>
      <DataTable label="What will be sent" columns={columns} items={origins} keyOf={({ origin }) => origin} />
      <p className="muted">
        They go from this computer, up to {formatCount(concurrency)} at once as in the capture, with no rule applied and
        nothing recorded.
        {withCredentials > 0 && ` The captured cookies or credentials go with ${formatCount(withCredentials)} of them.`}
        {skipped > 0 && ` Left out: ${formatCount(skipped, 'exchange')} other than a plain, answered GET or HEAD.`}
      </p>
      {running ? (
        <Running {...running} />
      ) : (
        <div className="inline">
          <Button variant="primary" icon={Play} onClick={() => runExperiment(selection, ids, Number(rounds))}>
            Send {formatCount(ids.length * times, 'request')}
          </Button>
          <Select aria-label="Rounds" className={styles.choice} value={rounds} onChange={setRounds} options={ROUNDS} />
        </div>
      )}
    </Card>
  );
}

function describe({ capture, filter, range, ids }: Selection, present: Selection): string {
  const parts = [
    ids && formatCount(ids.length, 'chosen exchange'),
    filter && `the filter “${filter}”`,
    range && 'a time range',
  ].filter(Boolean);
  return `${parts.join(' and ') || 'all the traffic'}${capture === present.capture ? '' : ' in another capture'}`;
}

export function ExperimentTab({ shown }: { shown: Selection }): ReactNode {
  const { results, error, running, measured, ...state } = useInsights();
  const chosen = state.chosen?.capture === shown.capture ? state.chosen : undefined;
  const selection = chosen ?? shown;
  const plan = useCall('insights.plan', { selection, job: jobFor('plan') });
  const widen = chosen && !running && (
    <Button onClick={() => useInsights.setState({ chosen: undefined })}>Use all that the filter shows</Button>
  );
  return (
    <ScreenBody wide>
      {results && measured && JSON.stringify(measured) !== JSON.stringify(selection) && (
        <Banner
          tone="warning"
          actions={<Button onClick={() => useInsights.setState({ results: undefined })}>Clear them</Button>}
        >
          These results are of an earlier selection: {describe(measured, selection)}. Send again to measure the present
          one.
        </Banner>
      )}
      {results && <ExperimentResults results={results} />}
      {error && <Banner tone="danger">{error}</Banner>}
      <Section
        title={chosen?.ids ? `Experiment with ${formatCount(chosen.ids.length, 'chosen exchange')}` : 'Experiment'}
        description="Sends the same requests three ways and times them: a new connection each, shared HTTP/1.1 connections, and HTTP/2."
        actions={widen}
      >
        <Loaded call={plan}>{(data) => <Proposal plan={data} selection={selection} />}</Loaded>
        {running && !plan.data?.ids.length && <Running {...running} />}
      </Section>
    </ScreenBody>
  );
}

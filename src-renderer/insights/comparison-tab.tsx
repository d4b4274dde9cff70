import { FolderOpen, GitCompareArrows } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ChangeKind, Comparison, EndpointChange, EndpointFigures } from '../../src-shared/api/insights.ts';
import type { Selection } from '../../src-shared/api/traffic.ts';
import { formatBytes, formatCount, formatDuration } from '../../src-shared/quantities.ts';
import { useCaptures } from '../app/engine-state.ts';
import { Loaded, useAction, useCall } from '../app/use-call.tsx';
import { engine } from '../engine/engine.ts';
import { pickFile } from '../engine/files.ts';
import {
  Badge,
  Button,
  type DataColumn,
  DataTable,
  EmptyState,
  ScreenBody,
  Section,
  Select,
  type Tone,
  toast,
} from '../ui/index.ts';
import { showEvidence } from './evidence-link.ts';
import styles from './insights.module.css';
import { jobFor, useInsights } from './store.ts';

const KINDS: Record<ChangeKind, [string, Tone]> = {
  status: ['Status changed', 'danger'],
  slower: ['Slower', 'warning'],
  larger: ['Larger', 'warning'],
  added: ['Added', 'info'],
  gone: ['Gone', 'neutral'],
};

/** A figure before and after, or once where it has not changed or one side lacks it. */
function both(title: string, read: (figures: EndpointFigures) => string | undefined): DataColumn<EndpointChange> {
  const cell = ({ before, after }: EndpointChange): ReactNode => {
    const [was, is] = [before && read(before), after && read(after)];
    if (!was || !is || was === is) return is || was;
    return (
      <>
        <span className="muted">{was} →</span> {is}
      </>
    );
  };
  return { title, cell, align: 'end' };
}

const FIGURES = [
  both('Requests', ({ count }) => formatCount(count)),
  both('Status', ({ statuses }) => statuses.join(', ')),
  both('Median time', ({ duration }) => (duration === undefined ? undefined : formatDuration(duration))),
  both('Median size', ({ size }) => (size === undefined ? undefined : formatBytes(size))),
];

function Changes(props: { comparison: Comparison; earlier: string; later: string }): ReactNode {
  const { changes, unchanged, omitted } = props.comparison;
  const show = ({ before, after }: EndpointChange) =>
    showEvidence({ capture: after ? props.later : props.earlier, ids: (after ?? before)?.exchanges });
  const columns: DataColumn<EndpointChange>[] = [
    {
      title: 'Change',
      width: 130,
      cell: ({ kinds }) => (
        <span className="inline">
          {kinds.map((kind) => (
            <Badge key={kind} tone={KINDS[kind][1]}>
              {KINDS[kind][0]}
            </Badge>
          ))}
        </span>
      ),
    },
    {
      title: 'Endpoint',
      cell: (change) => (
        <Button variant="link" className={styles.endpoint} onClick={() => show(change)}>
          {change.endpoint}
        </Button>
      ),
    },
    ...FIGURES,
  ];
  return (
    <>
      <DataTable
        label="Changes"
        columns={columns}
        items={changes}
        keyOf={({ endpoint }) => endpoint}
        empty="Nothing changed."
      />
      <p className="muted">
        {formatCount(unchanged, 'endpoint')} unchanged
        {omitted > 0 && `, and ${formatCount(omitted, 'more change')} not shown`}.
      </p>
    </>
  );
}

async function openBaseline(): Promise<void> {
  const file = await pickFile({ title: 'Compare with' });
  if (!file) return;
  const { capture, report } = await engine.call('files.open', { path: await file.path });
  if (report?.problems.length) toast(report.problems.join(' '), { tone: 'warning' });
  useInsights.setState({ baseline: capture.id });
}

export function ComparisonTab({ selection }: { selection: Selection }): ReactNode {
  const others = (useCaptures()?.open ?? []).filter(({ id }) => id !== selection.capture);
  const wanted = useInsights((state) => state.baseline);
  const baseline = (others.find(({ id }) => id === wanted) ?? others.at(-1))?.id;
  // A time range or chosen rows belong to one capture, and would make the other's endpoints look gone.
  const { capture, filter, range, ids } = selection;
  const [before, after] = [
    { capture: baseline ?? capture, filter },
    { capture, filter },
  ];
  const ignored = range ? 'The time range' : ids && 'The choice of exchanges';
  const call = useCall('insights.compare', { before, after, job: jobFor('compare') }, { skip: !baseline });
  const [open, opening] = useAction(openBaseline);
  const opener = (
    <Button icon={FolderOpen} busy={opening} onClick={open}>
      Open a file…
    </Button>
  );
  if (!baseline) {
    const description = 'See which endpoints were added or are gone, changed their status, or became slower or larger.';
    return (
      <EmptyState icon={GitCompareArrows} title="Compare with an earlier capture" description={description}>
        {opener}
      </EmptyState>
    );
  }
  const options = others.map(({ id, name }) => ({ value: id, label: `Since ${name}` }));
  const actions = (
    <>
      <Select
        aria-label="Earlier capture"
        className={styles.choice}
        value={baseline}
        options={options}
        onChange={(id) => useInsights.setState({ baseline: id })}
      />
      {opener}
    </>
  );
  return (
    <ScreenBody wide>
      <Section
        title="Changes by endpoint"
        description={`The filter applies to both captures.${ignored ? ` ${ignored} does not, so the whole of each is compared.` : ''}`}
        actions={actions}
      >
        <Loaded call={call}>
          {(data) => <Changes comparison={data} earlier={baseline} later={selection.capture} />}
        </Loaded>
      </Section>
    </ScreenBody>
  );
}

import { Bot } from 'lucide-react';
import type { ReactNode } from 'react';
import type { AgentChange } from '../../src-shared/api/agents.ts';
import { formatCount, formatTime } from '../../src-shared/quantities.ts';
import { useCaptures } from '../app/engine-state.ts';
import { showSettings } from '../app/navigation.ts';
import { engine } from '../engine/engine.ts';
import { useRules } from '../rules/store.ts';
import { showExchanges } from '../traffic/store.ts';
import { attempt, Banner, Button, type DataColumn, DataTable } from '../ui/index.ts';
import styles from './agents.module.css';
import { useAgents } from './store.ts';

function ChangeAction({ change }: { change: AgentChange }): ReactNode {
  const hasRule = useRules((state) => change.type === 'mock' && state?.rules.some(({ id }) => id === change.ruleId));
  const holder = useCaptures((state) =>
    change.type === 'replay' ? state?.open.find(({ path }) => path === change.capturePath)?.id : undefined,
  );
  if (change.type === 'replay')
    return holder && <Button onClick={() => showExchanges({ capture: holder, ids: change.exchanges })}>Show</Button>;
  if (change.type === 'unmock') return null;
  if (!hasRule) return <span className="muted">Removed</span>;
  return <Button onClick={() => attempt(engine.call('rules.remove', { id: change.ruleId }))}>Remove</Button>;
}

const COLUMNS: DataColumn<AgentChange>[] = [
  { title: 'Time', width: 76, cell: ({ at }) => <span className="numeric">{formatTime(at).slice(0, 8)}</span> },
  { title: 'Agent', width: 120, cell: ({ agent }) => <span className={styles.wrapped}>{agent}</span> },
  { title: 'Change', cell: ({ summary }) => <span className={styles.wrapped}>{summary}</span> },
  { title: 'Action', hideTitle: true, width: 96, align: 'end', cell: (change) => <ChangeAction change={change} /> },
];

export function ChangeTable({ changes }: { changes: AgentChange[] }): ReactNode {
  return (
    <DataTable
      label="Changes by agents"
      columns={COLUMNS}
      items={changes}
      keyOf={({ id }) => id}
      empty="No agent has changed anything since Tapline started."
    />
  );
}

export function ChangesBanner(): ReactNode {
  const { changes: [latest] = [], unseen = 0 } = useAgents() ?? {};
  if (!latest || unseen === 0) return null;
  return (
    <Banner
      flush
      icon={Bot}
      actions={<Button onClick={() => showSettings('agents')}>Review</Button>}
      onDismiss={() => attempt(engine.call('agents.seen', { id: latest.id }))}
    >
      <span className={styles.line}>
        An agent ({latest.agent}) made {unseen > 1 ? `${formatCount(unseen)} changes. The last` : 'a change'}:{' '}
        {latest.summary}
      </span>
    </Banner>
  );
}

import { EyeOff, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { filterError, filterTerm } from '../../src-shared/filter/index.ts';
import { neverRecordError } from '../../src-shared/filter/never-record.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { useDraft } from '../app/drafts.ts';
import { currentSettings, mirror, updateSettings, useSettings } from '../app/engine-state.ts';
import { showSettings } from '../app/navigation.ts';
import { engine } from '../engine/engine.ts';
import { FilterInput } from '../traffic/filter/filter-input.tsx';
import { attempt, Button, type DataColumn, DataTable, Field, IconButton, Section, toast } from '../ui/index.ts';
import styles from './files.module.css';

const useExcludedCount = mirror(
  () => engine.call('captures.excludedCount'),
  (replace) => engine.on('captures.excluded', ({ count }) => replace(count)),
);

function setListed(filter: string, listed: boolean): Promise<void> {
  const others = currentSettings().captures.neverRecord.filter((one) => one !== filter);
  return updateSettings({ captures: { neverRecord: listed ? [...others, filter] : others } });
}

export async function neverRecordHost(host: string): Promise<void> {
  const filter = filterTerm('host', '=', host);
  await setListed(filter, true);
  toast(`New requests to ${host} pass without being recorded.`, {
    action: { title: 'Undo', run: () => attempt(setListed(filter, false)) },
  });
}

/** Shows, beside the capture's name, that the never-record list is in force and how much it has kept out. */
export function NeverRecordCount(): ReactNode {
  const { neverRecord } = useSettings('captures');
  const count = useExcludedCount() ?? 0;
  if (neverRecord.length === 0) return null;
  return (
    <Button
      variant="ghost"
      icon={EyeOff}
      title={`Never recorded: ${neverRecord.join(' or ')}`}
      onClick={() => showSettings('captures')}
    >
      {formatCount(count)} not recorded
    </Button>
  );
}

const COLUMNS: DataColumn<string>[] = [
  {
    title: 'Filter',
    cell: (filter) => (
      <span className="truncate mono" title={filter}>
        {filter}
      </span>
    ),
  },
  {
    title: 'Actions',
    hideTitle: true,
    width: 44,
    cell: (filter) => (
      <IconButton icon={Trash2} label={`Remove ${filter}`} onClick={() => attempt(setListed(filter, false))} />
    ),
  },
];

export function NeverRecordSettings(): ReactNode {
  const { neverRecord } = useSettings('captures');
  const count = useExcludedCount() ?? 0;
  const [text = '', setText] = useDraft<string>('never-record');
  const [error, setError] = useState<string>();
  async function add(): Promise<void> {
    const problem = neverRecordError(text);
    setError(filterError(text) ? undefined : problem);
    if (problem) return;
    await setListed(text.trim(), true);
    setText(undefined);
  }
  const soFar = count > 0 ? ` So far: ${formatCount(count, 'exchange')}.` : '';
  return (
    <Section
      title="Never record"
      description={`Requests that match one of these pass, and are not stored. Rules still apply to them.${soFar}`}
    >
      {neverRecord.length > 0 && (
        <DataTable label="Never-record list" columns={COLUMNS} items={neverRecord} keyOf={(filter) => filter} />
      )}
      <Field label="Filter to add" error={error}>
        <div className={styles.adding}>
          <FilterInput
            value={text}
            placeholder="host:icloud.com or path:/telemetry"
            onChange={(edited) => {
              setText(edited);
              setError(undefined);
            }}
            onKeyDown={({ key }) => key === 'Enter' && attempt(add)}
          />
          <Button onClick={() => attempt(add)}>Add</Button>
        </div>
      </Field>
    </Section>
  );
}

import { type ReactNode, useState } from 'react';
import type { CaptureInfo } from '../../src-shared/api/captures.ts';
import type { Selection } from '../../src-shared/api/traffic.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { useRemembered } from '../app/remembered.ts';
import { useAction, useCall } from '../app/use-call.tsx';
import { engine } from '../engine/engine.ts';
import { saveFile } from '../engine/files.ts';
import { shownSelection } from '../traffic/store.ts';
import { attempt, Button, Checkbox, Dialog, Field, Select, toast } from '../ui/index.ts';
import { fileNameFor } from './capture-actions.ts';
import styles from './files.module.css';
import { JobProgress } from './job-progress.tsx';
import { cancelJob, ignoreCancelled } from './open-file.ts';
import { newJobName, useFiles, useShownCapture } from './store.ts';

const FORMATS = [
  { value: 'har', label: 'HAR 1.2 (.har), for any tool' },
  { value: 'tapline', label: 'Tapline capture (.tapline)' },
] as const;

type Scope = 'all' | 'shown' | 'selected';

interface ExportFormProps {
  capture: CaptureInfo;
  selected: number[];
  onlySelected: boolean;
}

function ExportForm({ capture, selected, onlySelected }: ExportFormProps): ReactNode {
  const [shown] = useState(shownSelection);
  const narrowed = Boolean(shown.filter || shown.range || shown.ids);
  const [scope, setScope] = useState<Scope>(onlySelected ? 'selected' : narrowed ? 'shown' : 'all');
  const [format, setFormat] = useState<(typeof FORMATS)[number]['value']>('har');
  const [redact, setRedact] = useRemembered('export.redact', false);
  const [job] = useState(newJobName);
  const running = useFiles(({ jobs }) => jobs.find((one) => one.job === job));
  const totals = useCall('traffic.rows', { view: shown, offset: 0, limit: 0 }).data;
  const all: Selection = { capture: capture.id, filter: '' };
  const scopes: Record<Scope, { title: string; selection: Selection; count?: number; offered: boolean }> = {
    all: { title: 'Everything', selection: all, count: totals?.total.count, offered: true },
    shown: { title: 'What the list shows', selection: shown, count: totals?.shown.count, offered: narrowed },
    selected: {
      title: 'The selection',
      selection: { ...all, ids: selected },
      count: selected.length,
      offered: selected.length > 0,
    },
  };

  const close = () => useFiles.setState({ exporting: undefined });
  const [send, busy] = useAction(async () => {
    const { selection } = scopes[scope];
    const result = await saveFile(
      fileNameFor(capture, format),
      (path) => engine.call('files.export', { selection, path, format, redact, job }),
      [{ name: format === 'har' ? 'HTTP Archive' : 'Tapline capture', extensions: [format] }],
    ).catch(ignoreCancelled);
    if (!result) return;
    close();
    const secrets = redact ? `, with ${formatCount(result.redacted, 'secret')} redacted` : '';
    toast(`Exported ${formatCount(result.count, 'exchange')}${secrets}.`, { tone: 'success' });
  });
  const cancel = () => {
    if (busy) void attempt(cancelJob(job));
    close();
  };

  return (
    <Dialog
      title="Export"
      onClose={cancel}
      onSubmit={send}
      footer={
        <>
          <Button onClick={cancel}>Cancel</Button>
          <Button type="submit" variant="primary" busy={busy} disabled={scopes[scope].count === 0}>
            Export
          </Button>
        </>
      }
    >
      <fieldset className={styles.scopes} aria-label="What to export" disabled={busy}>
        {(['all', 'shown', 'selected'] as const).map((name) => {
          const { title, count, offered } = scopes[name];
          return (
            <label key={name}>
              <input
                type="radio"
                name="scope"
                checked={name === scope}
                disabled={!offered}
                onChange={() => setScope(name)}
              />
              <span className="grow">{title}</span>
              {offered && count !== undefined && (
                <span className="muted numeric">{formatCount(count, 'exchange')}</span>
              )}
            </label>
          );
        })}
      </fieldset>
      <Field label="Format">
        <Select value={format} onChange={(chosen) => setFormat(chosen)} options={FORMATS} disabled={busy} />
      </Field>
      <Checkbox
        label="Redact secrets"
        hint="Replaces authorization, cookies, passwords and tokens, and leaves out bodies that cannot be searched. Look the file over before you share it."
        checked={redact}
        onChange={setRedact}
        disabled={busy}
      />
      {running && <JobProgress running={running} />}
    </Dialog>
  );
}

export function ExportDialog(): ReactNode {
  const exporting = useFiles((state) => state.exporting);
  const capture = useShownCapture();
  return exporting && capture && <ExportForm key={capture.id} capture={capture} {...exporting} />;
}

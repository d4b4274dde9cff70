import { FolderOpen, History } from 'lucide-react';
import type { ReactNode } from 'react';
import type { CapturesState } from '../../src-shared/api/captures.ts';
import { formatCount, formatDateTime } from '../../src-shared/quantities.ts';
import { useCaptures } from '../app/engine-state.ts';
import { engine } from '../engine/engine.ts';
import { attempt, Banner, Button } from '../ui/index.ts';
import { JobProgress } from './job-progress.tsx';
import { cancelJob, openFile } from './open-file.ts';
import { useFiles } from './store.ts';

function LastCapture({ last }: { last: NonNullable<CapturesState['last']> }): ReactNode {
  const dismiss = () => engine.call('captures.dismissLast');
  const open = () => attempt(openFile(last.name, last.path).then(dismiss));
  return (
    <Banner
      flush
      icon={History}
      tone={last.interrupted ? 'warning' : 'info'}
      actions={<Button onClick={open}>Open last capture</Button>}
      onDismiss={() => attempt(dismiss)}
    >
      {last.interrupted && 'Tapline did not quit normally, but what it had recorded is safe. '}
      The last capture has {formatCount(last.count, 'exchange')}, from {formatDateTime(last.modifiedAt)}.
    </Banner>
  );
}

export function CaptureBanners(): ReactNode {
  const problem = useCaptures((state) => state?.problem);
  const last = useCaptures((state) => state?.last);
  const jobs = useFiles((state) => state.jobs);
  const inDialog = useFiles((state) => state.exporting !== undefined);
  return (
    <>
      {problem && (
        <Banner flush tone="danger">
          {problem}
        </Banner>
      )}
      {last && <LastCapture last={last} />}
      {jobs
        .filter(({ kind }) => kind === 'import' || !inDialog)
        .map((running) => (
          <Banner
            key={running.job}
            flush
            icon={FolderOpen}
            actions={<Button onClick={() => attempt(cancelJob(running.job))}>Cancel</Button>}
          >
            <JobProgress running={running} />
          </Banner>
        ))}
    </>
  );
}

import type { ReactNode } from 'react';
import { formatCount } from '../../src-shared/quantities.ts';
import { Button, Dialog } from '../ui/index.ts';
import styles from './files.module.css';
import { useFiles } from './store.ts';

export function ReportDialog(): ReactNode {
  const opened = useFiles((state) => state.reports[0]);
  if (!opened) return null;
  const { count, skipped, problems } = opened.report;
  const close = () => useFiles.setState(({ reports }) => ({ reports: reports.slice(1) }));
  const leftOut = skipped > 0 ? `, and left out ${formatCount(skipped, 'entry', 'entries')}` : '';
  return (
    <Dialog
      title={`${opened.capture.name} opened with problems`}
      description={`Tapline imported ${formatCount(count, 'exchange')}${leftOut}.`}
      size="medium"
      onClose={close}
      footer={
        <Button variant="primary" autoFocus onClick={close}>
          Done
        </Button>
      }
    >
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it. */}
      <ul className={styles.problems} tabIndex={0}>
        {problems.map((problem) => (
          <li key={problem}>{problem}</li>
        ))}
      </ul>
    </Dialog>
  );
}

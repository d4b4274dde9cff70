import type { ReactNode } from 'react';
import { formatCount } from '../../src-shared/quantities.ts';
import { Progress } from '../ui/index.ts';
import styles from './files.module.css';
import type { RunningJob } from './store.ts';

export function JobProgress({ running }: { running: RunningJob }): ReactNode {
  const label = `${running.kind === 'import' ? 'Opening' : 'Exporting'} ${running.name}`;
  return (
    <div className={styles.job}>
      <span className="truncate">{label}</span>
      <Progress label={label} value={running.fraction} />
      {/* Inside a live region, a count that changes ten times a second would be read out without end. */}
      <span className="muted numeric" aria-hidden>
        {running.count > 0 && formatCount(running.count, 'exchange')}
      </span>
    </div>
  );
}

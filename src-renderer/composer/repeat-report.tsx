import type { ReactNode } from 'react';
import type { RepeatReport } from '../../src-shared/api/composer.ts';
import { formatCount, formatDuration } from '../../src-shared/quantities.ts';
import { Badge, Progress, toneOfStatus } from '../ui/index.ts';
import styles from './repeat.module.css';

const FIGURES = [
  ['min', 'Fastest'],
  ['p50', 'Median'],
  ['p90', '90%'],
  ['p95', '95%'],
  ['p99', '99%'],
  ['max', 'Slowest'],
] as const;

export function Report({ report, times, ended }: { report: RepeatReport; times: number; ended: boolean }): ReactNode {
  const { done, elapsed, outcomes, durations } = report;
  const rate = (done / elapsed) * 1000;
  return (
    <section className={`stack ${styles.report}`} aria-label="Results">
      <div className="inline numeric">
        <strong className="grow" role={ended ? 'status' : undefined}>
          {ended && done < times && 'Stopped after '}
          {formatCount(done)} of {formatCount(times)}
        </strong>
        {done > 0 && (
          <span className="muted">
            {formatDuration(elapsed)} · {rate.toFixed(rate < 100 ? 1 : 0)} a second
          </span>
        )}
      </div>
      <Progress label="Requests done" value={done} max={times} />
      <dl className={styles.figures}>
        {FIGURES.map(([key, label]) => (
          <div key={key}>
            <dt className="muted">{label}</dt>
            <dd className="numeric">{durations ? formatDuration(durations[key]) : '–'}</dd>
          </div>
        ))}
      </dl>
      <div className={styles.outcomes}>
        {outcomes.map(({ status, failure, count }) => (
          <span key={status ?? failure} className="inline numeric">
            <Badge tone={status ? toneOfStatus(status) : 'danger'}>{status ?? 'Failed'}</Badge>× {formatCount(count)}
            {failure && <span className="grow muted">{failure}</span>}
          </span>
        ))}
      </div>
    </section>
  );
}

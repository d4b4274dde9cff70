import { FlaskConical, List } from 'lucide-react';
import type { ReactNode } from 'react';
import { FINDING_TITLES, type Finding } from '../../src-shared/api/insights.ts';
import { formatCount, formatDuration } from '../../src-shared/quantities.ts';
import { Button, Card, CodeBlock } from '../ui/index.ts';
import { showEvidence } from './evidence-link.ts';
import styles from './insights.module.css';
import { proposeExperiment } from './store.ts';

export function FindingCard({ finding, capture }: { finding: Finding; capture: string }): ReactNode {
  const { id, summary, costMs, wallMs, costOf, exchanges, count, userAgent, fix } = finding;
  const cut = count > exchanges.length ? 'the first ' : '';
  return (
    <article aria-label={FINDING_TITLES[id]}>
      <Card>
        <div className={styles.finding}>
          <div>
            <h3>{FINDING_TITLES[id]}</h3>
            <p>{summary}</p>
          </div>
          {costOf && (
            <p className={styles.cost}>
              <strong>{formatDuration(wallMs)}</strong>
              <span>of wall time</span>
              <span>
                Summed: {formatDuration(costMs)} {costOf}
              </span>
            </p>
          )}
        </div>
        <p className={styles.fix}>
          <b>Fix.</b> {fix.text}
        </p>
        {fix.code && <CodeBlock code={fix.code} />}
        <div className="inline">
          <Button icon={List} onClick={() => showEvidence({ capture, ids: exchanges })}>
            Show {cut}
            {formatCount(exchanges.length, 'exchange')}
          </Button>
          {(id === 'connection-not-reused' || id === 'http2-not-used') && (
            <Button icon={FlaskConical} onClick={() => proposeExperiment(capture, exchanges)}>
              Measure the fix…
            </Button>
          )}
          <span className={`grow truncate muted ${styles.agent}`} title={userAgent}>
            {userAgent}
          </span>
        </div>
      </Card>
    </article>
  );
}

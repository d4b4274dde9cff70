import type { ReactNode } from 'react';
import type { Pause } from '../../../src-shared/api/rules.ts';
import { formatTime } from '../../../src-shared/quantities.ts';
import { useAction } from '../../app/use-call.tsx';
import { Badge, Button } from '../../ui/index.ts';
import styles from '../rules.module.css';
import { show } from '../store.ts';
import { carryOn } from './edits.ts';

export function PauseQueue({ pauses, open }: { pauses: Pause[]; open?: number }): ReactNode {
  const [continueAll, busy] = useAction(() => Promise.all(pauses.map(carryOn)));
  if (pauses.length === 0) return null;
  return (
    <section className={styles.queue} aria-label="Paused">
      <header>
        <h2 className="grow">Paused</h2>
        <Button busy={busy} onClick={continueAll}>
          {pauses.every(({ gone }) => gone) ? 'Dismiss all' : 'Continue all'}
        </Button>
      </header>
      <ol className={styles.list}>
        {pauses.map(({ id, side, method, url, since, gone }) => (
          <li key={id} data-open={id === open || undefined} data-off={gone || undefined}>
            <button type="button" className={styles.summary} aria-current={id === open} onClick={() => show(id)}>
              <span className="inline">
                <strong>{method}</strong>
                <Badge tone={gone ? 'neutral' : 'warning'}>
                  {gone ? 'Client gone' : side === 'request' ? 'Request' : 'Response'}
                </Badge>
                <span className={styles.hits}>{formatTime(since).slice(0, 8)}</span>
              </span>
              <span className={styles.sentence}>{url}</span>
            </button>
          </li>
        ))}
      </ol>
    </section>
  );
}

import type { ReactNode } from 'react';
import type { Pause } from '../../../src-shared/api/rules.ts';
import { formatTime } from '../../../src-shared/quantities.ts';
import { useAction } from '../../app/use-call.tsx';
import { Badge, Button } from '../../ui/index.ts';
import { useDrafts } from '../drafts.ts';
import styles from '../rules.module.css';
import { show } from '../store.ts';
import { release } from './edits.ts';

const SIDES = { request: 'Request', response: 'Response', message: 'Message' };

function EditBadge({ id }: { id: number }): ReactNode {
  const edit = useDrafts((drafts) => drafts[`pause:${id}`]);
  const label = edit?.reply && !edit.replySetAside ? 'Answered' : edit?.message && 'Edited';
  return label && <Badge tone="info">{label}</Badge>;
}

export function PauseQueue({ pauses, open }: { pauses: Pause[]; open?: number }): ReactNode {
  const [continueAll, busy] = useAction(() => release(pauses));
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
                <Badge tone={gone ? 'neutral' : 'warning'}>{gone ? 'Client gone' : SIDES[side]}</Badge>
                {!gone && <EditBadge id={id} />}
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

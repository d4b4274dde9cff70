import type { ReactNode } from 'react';
import { type Exchange, readable, wasStopped } from '../../src-shared/model/index.ts';
import { Badge, Spinner, toneOfStatus } from '../ui/index.ts';
import styles from './details.module.css';

/** A badge with the exchange's status code, or its state if it has none. */
export function Outcome({ exchange: { response, state, kind, failure } }: { exchange: Exchange }): ReactNode {
  if (response) {
    return (
      <Badge tone={toneOfStatus(response.status)}>
        <span className={`truncate ${styles.outcome}`}>{`${response.status} ${readable(response.reason)}`.trim()}</span>
      </Badge>
    );
  }
  if (wasStopped(failure, false)) return <Badge>Stopped</Badge>;
  if (state === 'failed') return <Badge tone="danger">Failed</Badge>;
  if (state === 'interrupted') return <Badge tone="warning">Interrupted</Badge>;
  if (state === 'done' || kind === 'tunnel') return <Badge>{kind === 'tunnel' ? 'Tunnel' : 'No response'}</Badge>;
  return (
    <Badge>
      <Spinner /> Pending
    </Badge>
  );
}

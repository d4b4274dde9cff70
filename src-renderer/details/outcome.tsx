import type { ReactNode } from 'react';
import { type Exchange, readable } from '../../src-shared/model/index.ts';
import { Badge, Spinner, toneOfStatus } from '../ui/index.ts';
import styles from './details.module.css';

/** The status, or what stands in its place. */
export function Outcome({ exchange: { response, state, kind } }: { exchange: Exchange }): ReactNode {
  if (response) {
    return (
      <Badge tone={toneOfStatus(response.status)}>
        <span className={`truncate ${styles.outcome}`}>{`${response.status} ${readable(response.reason)}`.trim()}</span>
      </Badge>
    );
  }
  if (state === 'failed') return <Badge tone="danger">Failed</Badge>;
  if (state === 'interrupted') return <Badge tone="warning">Interrupted</Badge>;
  if (state === 'done' || kind === 'tunnel') return <Badge>{kind === 'tunnel' ? 'Tunnel' : 'No response'}</Badge>;
  return (
    <Badge>
      <Spinner /> Pending
    </Badge>
  );
}

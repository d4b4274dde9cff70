import { MessageSquareText } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  type Exchange,
  type Failure,
  mediaType,
  PHASE_LABELS,
  type Side,
  wasStopped,
} from '../../src-shared/model/index.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { gather } from '../app/registry.ts';
import { Banner } from '../ui/index.ts';
import { Page } from '../viewers/page.tsx';
import styles from './details.module.css';

const CAUSED_BY: Record<Side, string> = { client: 'Client side', origin: 'Origin side', tapline: 'In Tapline' };

function FailureNotice({ exchange, failure }: { exchange: Exchange; failure: Failure }): ReactNode {
  const { repeats = 1 } = exchange;
  const { message, hint, side, phase, code } = failure;
  const isEventStream = mediaType(exchange.response?.headers ?? []) === 'text/event-stream';
  if (wasStopped(failure, isEventStream)) return <Banner tone="neutral">{message}</Banner>;
  const facts = [
    CAUSED_BY[side],
    phase && `during ${PHASE_LABELS[phase]}`,
    repeats > 1 && formatCount(repeats, 'time'),
    code,
  ];
  return (
    <Banner tone="danger">
      <strong>{message}</strong>
      {hint && <p>{hint}</p>}
      <p className="muted">{facts.filter(Boolean).join(' · ')}</p>
      <div className={styles.remedies}>
        {gather((feature) => feature.FailureActions).map((Actions, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: the features never change.
          <Actions key={index} exchange={exchange} />
        ))}
      </div>
    </Banner>
  );
}

/** Banners for an exchange's failure, protocol notes and comment, shown above every tab. */
export function Notices({ exchange }: { exchange: Exchange }): ReactNode {
  const { failure, notes = [], comment, state, reportedError } = exchange;
  const interrupted = state === 'interrupted' && !failure;
  if (!failure && notes.length === 0 && !comment && !reportedError && !interrupted) return null;
  return (
    <Page label="Notices" className={styles.notices}>
      {failure && <FailureNotice exchange={exchange} failure={failure} />}
      {reportedError && <Banner tone="danger">{reportedError}</Banner>}
      {interrupted && <Banner tone="warning">Recording stopped before this exchange ended.</Banner>}
      {notes.length > 0 && (
        <Banner tone="warning">
          {[...new Set(notes.map((note) => note.message))].map((message) => (
            <p key={message}>{message}</p>
          ))}
        </Banner>
      )}
      {comment && (
        <Banner tone="neutral" icon={MessageSquareText}>
          {comment}
        </Banner>
      )}
    </Page>
  );
}

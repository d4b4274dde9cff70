import { CircleAlert, Lock, MessageSquare, Pin } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Row } from '../../../src-shared/api/traffic.ts';
import { wasStopped } from '../../../src-shared/model/index.ts';
import { formatCount } from '../../../src-shared/quantities.ts';
import { Badge, type Tone, toneOfStatus } from '../../ui/index.ts';
import styles from './cells.module.css';

/** Shortens text for a cell, since a `data:` URL or a header can run to megabytes. */
export const oneLine = (text: string): string => (text.length > 500 ? `${text.slice(0, 500)}…` : text);

/** What went wrong in an exchange. Being stopped does not count. */
const errorOf = ({ failure, type, reportedError }: Row): string | undefined =>
  (wasStopped(failure, type === 'sse') ? undefined : failure?.message) ?? reportedError;

function outcomeOf({ status, state, kind, type, failure, reportedError }: Row): [text: string, tone: Tone] {
  if (wasStopped(failure, type === 'sse')) {
    if (status === undefined) return ['Stopped', 'neutral'];
    return [String(status), reportedError ? 'danger' : status < 400 ? 'neutral' : toneOfStatus(status)];
  }
  if (state === 'failed') return [kind === 'http' && status ? String(status) : 'Failed', 'danger'];
  if (kind === 'tunnel') return ['Tunnel', 'neutral'];
  if (status !== undefined) return [String(status), reportedError ? 'danger' : toneOfStatus(status)];
  if (state === 'done') return ['None', 'neutral'];
  return [state === 'pending' ? 'Pending' : 'Stopped', 'neutral'];
}

export function StatusCell({ row }: { row: Row }): ReactNode {
  const [text, tone] = outcomeOf(row);
  const title =
    errorOf(row) ??
    row.failure?.message ??
    (row.state === 'interrupted' ? 'Recording stopped before it ended.' : undefined);
  return (
    <span className={styles.status} data-tone={tone} data-state={row.state} title={title}>
      {errorOf(row) || (row.state === 'failed' && !row.failure) ? (
        <CircleAlert aria-hidden />
      ) : row.kind === 'tunnel' && !row.messageCount ? (
        <Lock aria-hidden />
      ) : (
        <i />
      )}
      {text}
    </span>
  );
}

const SOURCE_BADGES: Partial<Record<Row['source'], string>> = { composer: 'composed', replay: 'replay' };

export function PathCell({ row }: { row: Row }): ReactNode {
  const path = oneLine(row.path);
  const mark = path.includes('?') ? path.indexOf('?') : path.length;
  const source = SOURCE_BADGES[row.source];
  const messages = row.messageCount ? formatCount(row.messageCount, row.type === 'sse' ? 'event' : 'message') : '';
  const error = errorOf(row);
  const aside =
    row.comment ||
    error ||
    (row.failure && 'Stopped') ||
    messages ||
    (row.kind === 'tunnel' ? 'Passed without being read' : '');
  return (
    <span className={styles.path}>
      {row.pinned && <Pin role="img" aria-label="Pinned" className={styles.pin} />}
      {path && (
        <span className="truncate" title={oneLine(row.url)}>
          {path.slice(0, mark)}
          <span className="muted">{path.slice(mark)}</span>
        </span>
      )}
      {row.operation && <span className={styles.operation}>{oneLine(row.operation)}</span>}
      {row.mocked && <Badge tone="special">mocked</Badge>}
      {row.changed && !row.mocked && <Badge tone="special">changed</Badge>}
      {source && <Badge>{source}</Badge>}
      {row.repeats !== undefined && row.repeats > 1 && <Badge>×{formatCount(row.repeats)}</Badge>}
      {row.comment && <MessageSquare role="img" aria-label="Comment" className="muted" />}
      {aside && (
        <span className={styles.aside} data-tone={error && !row.comment ? 'danger' : undefined} title={aside}>
          <span className="truncate">{oneLine(aside)}</span>
        </span>
      )}
    </span>
  );
}

/** A row's place among the rows of its connection, while the list is grouped. */
export type GroupPlace = 'only' | 'first' | 'middle' | 'last';

export function ConnectionCell({ row, place }: { row: Row; place?: GroupPlace }): ReactNode {
  const { originConnectionId: id, reused } = row;
  if (id === undefined) return null;
  return (
    <span className={styles.connection} data-place={place}>
      {place && <i data-reused={reused || undefined} />}
      <span className={place === 'middle' || place === 'last' ? 'visually-hidden' : undefined}>#{id}</span>{' '}
      {reused !== undefined && <span className="muted">{reused ? 'reused' : 'new'}</span>}
    </span>
  );
}

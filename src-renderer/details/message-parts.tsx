import { ArrowDown, ArrowUp } from 'lucide-react';
import type { ReactNode } from 'react';
import type { MessageRow } from '../../src-shared/api/details.ts';
import { formatBytes, formatTime } from '../../src-shared/quantities.ts';
import { Badge, Banner } from '../ui/index.ts';
import { BodyView } from '../viewers/body-view.tsx';
import { Marked } from '../viewers/highlight.tsx';
import viewerStyles from '../viewers/viewers.module.css';
import styles from './details.module.css';

interface MessageCellsProps {
  message: MessageRow;
  search: string;
  /** Whether the message is a WebSocket's, and so has a frame type worth naming. */
  framed: boolean;
}

export function MessageCells({ message, search, framed }: MessageCellsProps): ReactNode {
  const { from, type, event, name, subject, problem, error, injected, dropped, preview, size, at } = message;
  const Arrow = from === 'client' ? ArrowUp : ArrowDown;
  const kind = (name ?? event)?.slice(0, 30) ?? (framed && type !== 'text' && type);
  return (
    <>
      <span className={styles.direction} data-tone={from === 'client' ? 'success' : 'info'}>
        <Arrow role="img" aria-hidden={false} aria-label={from === 'client' ? 'Sent' : 'Received'} />
      </span>
      {dropped && (
        <Badge tone="warning" title="Its receiver did not get it. If it was edited, the next is what went instead.">
          dropped
        </Badge>
      )}
      {injected && (
        <Badge tone="special" title="It came from the inspector or a rule.">
          injected
        </Badge>
      )}
      {problem && (
        <Badge tone="warning" title={problem}>
          not decoded
        </Badge>
      )}
      {error && !kind && (
        <Badge tone="danger" title={error}>
          error
        </Badge>
      )}
      {kind && (
        <Badge tone={error ? 'danger' : undefined} title={error}>
          <Marked text={kind} search={search} />
        </Badge>
      )}
      <span className="grow truncate mono">
        {subject && (
          <strong>
            <Marked text={subject} search={search} />{' '}
          </strong>
        )}
        <Marked text={preview} search={search} />
      </span>
      <span className="muted numeric">{formatBytes(size)}</span>
      <span className="muted numeric">{formatTime(at)}</span>
    </>
  );
}

interface PayloadProps {
  capture: string;
  id: number;
  message: MessageRow;
  /** Offers even bytes that do not look like text as text. */
  asText: boolean;
}

export function Payload({ capture, id, message, asText }: PayloadProps): ReactNode {
  const { index, packet, name, subject } = message;
  const facts = [
    name,
    name && subject,
    ...(message.facts ?? []),
    message.eventId && `Event id ${message.eventId}`,
    message.compressed && 'Compressed on the wire',
  ]
    .filter(Boolean)
    .join(' · ');
  return (
    <>
      {message.cut && (
        <Banner tone="warning" flush>
          Only the start of this {formatBytes(message.size)} message was kept.
        </Banner>
      )}
      <BodyView
        key={`${index} ${packet}`}
        body={{ capture, id, part: index, packet, charset: asText ? 'utf-8' : undefined }}
        label="Message"
      />
      {facts && (
        <div className={viewerStyles.caption} title={facts}>
          <span className="truncate">{facts}</span>
        </div>
      )}
    </>
  );
}

import { Ellipsis, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { formatBytes, formatDuration, formatTime } from '../../src-shared/quantities.ts';
import { actionsFor, rowMenu } from '../traffic/list/row-menu.ts';
import { selectExchange } from '../traffic/store.ts';
import { attempt, Badge, Button, CopyButton, IconButton, Menu } from '../ui/index.ts';
import { useLiveCall } from '../viewers/use-live-call.ts';
import styles from './details.module.css';
import { Outcome } from './outcome.tsx';
import type { Subject } from './subject.ts';

/** The row actions that get a button of their own. */
const MAIN_ACTIONS = /^composer\.(replay|edit)$/;
const LONGEST_URL = 2000;

function Actions({ capture, exchange }: Subject): ReactNode {
  const revision = `${exchange.state} ${exchange.response?.status} ${exchange.pinned} ${exchange.comment}`;
  const row = useLiveCall('details.row', { capture, id: exchange.id }, revision).answer?.value;
  if (!row) return null;
  const target = { capture, row, ids: [row.id] };
  return (
    <>
      {actionsFor(target).map(
        ({ id: name, icon, title, run }) =>
          icon &&
          MAIN_ACTIONS.test(name) && (
            <IconButton key={name} icon={icon} label={title} onClick={() => attempt(() => run(target))} />
          ),
      )}
      <Menu items={rowMenu(target)} align="end">
        <IconButton icon={Ellipsis} label="More actions" />
      </Menu>
    </>
  );
}

function Address({ url }: { url: string }): ReactNode {
  const [, scheme, host, path = url, query] = /^(\w+:\/\/)([^/?]*)([^?]*)(.*)$/s.exec(url.slice(0, LONGEST_URL)) ?? [];
  return (
    <>
      <span className="muted">{scheme}</span>
      {host}
      {path.slice(0, LONGEST_URL)}
      <span className="muted">{query}</span>
    </>
  );
}

/** What an exchange is and how it went, above the tabs. */
export function Summary({ subject, onClose }: { subject: Subject; onClose?(): void }): ReactNode {
  const { exchange } = subject;
  const { request, bodies, duration, parentId } = exchange;
  const facts = [
    `#${exchange.id}`,
    duration !== undefined && formatDuration(duration),
    bodies.response && formatBytes(bodies.response.size),
    request.version,
    formatTime(exchange.startedAt),
  ];
  return (
    <div className={styles.summary}>
      <div className={styles.top}>
        <div className="inline grow">
          <Outcome exchange={exchange} />
          {exchange.mocked && <Badge tone="special">Mocked</Badge>}
          <span className="truncate muted numeric">{facts.filter(Boolean).join(' · ')}</span>
          {parentId !== undefined && (
            <Button variant="link" onClick={() => selectExchange(subject.capture, parentId)}>
              {exchange.source === 'replay' ? 'Replay of' : 'Follows'} #{parentId}
            </Button>
          )}
        </div>
        <CopyButton text={exchange.url} label="Copy URL" />
        <Actions {...subject} />
        {onClose && <IconButton icon={X} label="Close details" onClick={onClose} />}
      </div>
      <div className={styles.url}>
        <h2 className="mono">
          <strong>{request.method}</strong> <Address url={exchange.url} />
        </h2>
      </div>
    </div>
  );
}

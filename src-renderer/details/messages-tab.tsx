import { ArrowDown, ArrowUp } from 'lucide-react';
import { type ReactNode, useContext, useId, useState } from 'react';
import type { MessageRow } from '../../src-shared/api/details.ts';
import { formatBytes, formatCount, formatTime } from '../../src-shared/quantities.ts';
import { Split } from '../app/split.tsx';
import { Badge, Banner, EmptyState, SegmentedControl, TextInput } from '../ui/index.ts';
import { BodyView } from '../viewers/body-view.tsx';
import { CallStatus } from '../viewers/call-status.tsx';
import { Marked } from '../viewers/highlight.tsx';
import rowStyles from '../viewers/rows.module.css';
import { SearchText } from '../viewers/search-text.ts';
import { useLiveCall } from '../viewers/use-live-call.ts';
import viewerStyles from '../viewers/viewers.module.css';
import { FIRST_RANGE, VirtualRows } from '../viewers/virtual-rows.tsx';
import styles from './details.module.css';
import { SendMessage } from './send-message.tsx';
import type { Subject } from './subject.ts';

const SENDERS = [
  { value: 'both', label: 'All' },
  { value: 'client', label: 'Sent' },
  { value: 'origin', label: 'Received' },
] as const;

function MessageCells({ message, search }: { message: MessageRow; search: string }): ReactNode {
  const { from, type, event, injected, dropped, preview, size, at } = message;
  const Arrow = from === 'client' ? ArrowUp : ArrowDown;
  const kind = type === 'event' ? event?.slice(0, 30) : type !== 'text' && type;
  return (
    <>
      <span className={styles.direction} data-tone={from === 'client' ? 'success' : 'info'}>
        <Arrow role="img" aria-hidden={false} aria-label={from === 'client' ? 'Sent' : 'Received'} />
      </span>
      {dropped && <Badge tone="warning">dropped</Badge>}
      {injected && <Badge tone="special">injected</Badge>}
      {kind && <Badge>{kind}</Badge>}
      <span className="grow truncate mono">
        <Marked text={preview} search={search} />
      </span>
      <span className="muted numeric">{formatBytes(size)}</span>
      <span className="muted numeric">{formatTime(at)}</span>
    </>
  );
}

function Payload({ capture, id, message }: { capture: string; id: number; message: MessageRow }): ReactNode {
  const facts = [
    message.eventId && `Event id ${message.eventId}`,
    message.compressed && 'Compressed on the wire',
  ].filter(Boolean);
  return (
    <>
      {message.cut && (
        <Banner tone="warning" flush>
          Only the start of this {formatBytes(message.size)} message was kept.
        </Banner>
      )}
      <BodyView key={message.index} body={{ capture, id, part: message.index }} label="Message" />
      {facts.length > 0 && <div className={viewerStyles.caption}>{facts.join(' · ')}</div>}
    </>
  );
}

/** WebSocket messages or server-sent events, as they come. */
export function MessagesTab({ capture, exchange: { id, kind, state, messageCount = 0 } }: Subject): ReactNode {
  const prefix = useId();
  const [range, setRange] = useState(FIRST_RANGE);
  const [text, setText] = useState(useContext(SearchText));
  const [sender, setSender] = useState<'both' | 'client' | 'origin'>('both');
  const [active, setActive] = useState<number>();
  const [opened, setOpened] = useState<MessageRow>();
  const from = sender === 'both' ? undefined : sender;
  const listed = useLiveCall('details.messages', { capture, id, text, from, ...range }, messageCount);
  if (!listed.answer) return <CallStatus {...listed} />;

  const { value, question } = listed.answer;
  const current = active === undefined ? undefined : value.items[active - question.offset];
  // The payload stays open when its row scrolls out of the window.
  if (current && current.index !== opened?.index) setOpened(current);
  const narrowing =
    <Value,>(set: (value: Value) => void) =>
    (next: Value) => {
      set(next);
      setActive(undefined);
    };
  const list =
    value.total === 0 ? (
      <EmptyState
        title={messageCount > 0 ? 'No message matches' : state === 'pending' ? 'No messages yet' : 'No messages'}
      />
    ) : (
      <VirtualRows
        role="listbox"
        aria-label="Messages"
        aria-activedescendant={current && `${prefix}-${active}`}
        total={value.total}
        rowHeight={22}
        onRange={setRange}
        active={active}
        onActive={setActive}
        follow={state === 'pending' && active === undefined}
      >
        {(row) => {
          const message = value.items[row - question.offset];
          return (
            message && (
              // biome-ignore lint/a11y: the list holds the focus and handles the keys.
              <div
                key={row}
                id={`${prefix}-${row}`}
                role="option"
                aria-selected={row === active}
                className={rowStyles.row}
                onClick={() => setActive(row)}
              >
                <MessageCells message={message} search={question.text ?? ''} />
              </div>
            )
          );
        }}
      </VirtualRows>
    );

  return (
    <>
      <div className={viewerStyles.bar}>
        <TextInput
          aria-label="Search messages"
          placeholder="Search messages"
          maxLength={1000}
          value={text}
          onChange={narrowing(setText)}
        />
        <span className="muted numeric">
          {(text || from) && `${formatCount(value.total)} of ${formatCount(messageCount)}`}
        </span>
        {kind === 'websocket' && (
          <SegmentedControl<typeof sender>
            label="Direction"
            value={sender}
            onChange={narrowing(setSender)}
            options={SENDERS}
          />
        )}
      </div>
      <Split
        id="details.message"
        label="message"
        direction="column"
        sized="second"
        defaultSize={0.45}
        min={80}
        minRest={66}
        first={list}
        second={opened && <Payload capture={capture} id={id} message={opened} />}
      />
      {kind === 'websocket' && state === 'pending' && capture === 'live' && <SendMessage id={id} />}
    </>
  );
}

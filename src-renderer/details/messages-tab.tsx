import { type ReactNode, useContext, useId, useState } from 'react';
import type { MessageRow, MessageView } from '../../src-shared/api/details.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { Split } from '../app/split.tsx';
import { EmptyState, SegmentedControl, Select, TextInput } from '../ui/index.ts';
import { CallStatus } from '../viewers/call-status.tsx';
import rowStyles from '../viewers/rows.module.css';
import { SearchText } from '../viewers/search-text.ts';
import { useLiveCall } from '../viewers/use-live-call.ts';
import viewerStyles from '../viewers/viewers.module.css';
import { FIRST_RANGE, VirtualRows } from '../viewers/virtual-rows.tsx';
import { MessageCells, Payload } from './message-parts.tsx';
import { SendMessage } from './send-message.tsx';
import type { Subject } from './subject.ts';

const SENDERS = [
  { value: 'both', label: 'All' },
  { value: 'client', label: 'Sent' },
  { value: 'origin', label: 'Received' },
] as const;

/** WebSocket messages, server-sent events or the reads of a raw stream, as they come. */
export function MessagesTab({ capture, exchange }: Subject): ReactNode {
  const { id, kind, state, response, messageCount = 0 } = exchange;
  const twoWay = kind !== 'http' || response?.status === 101;
  const prefix = useId();
  const [range, setRange] = useState(FIRST_RANGE);
  const [text, setText] = useState(useContext(SearchText));
  const [sender, setSender] = useState<'both' | 'client' | 'origin'>('both');
  const [view, setView] = useState<MessageView>('decoded');
  const [active, setActive] = useState<number>();
  const [opened, setOpened] = useState<MessageRow>();
  const from = sender === 'both' ? undefined : sender;
  const listed = useLiveCall(
    'details.messages',
    { capture, id, text, from, view, ...range },
    `${messageCount} ${state}`,
  );
  if (!listed.answer) return <CallStatus {...listed} />;

  const { value, question } = listed.answer;
  const current = active === undefined ? undefined : value.items[active - question.offset];
  // The payload stays open when its row scrolls out of the window.
  if (current && (current.index !== opened?.index || current.packet !== opened.packet)) setOpened(current);
  const narrowing =
    <Value,>(set: (value: Value) => void) =>
    (next: Value) => {
      set(next);
      setActive(undefined);
      setOpened(undefined);
    };
  const list =
    value.total === 0 ? (
      <EmptyState
        title={value.unfiltered > 0 ? 'No message matches' : state === 'pending' ? 'No messages yet' : 'No messages'}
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
                <MessageCells message={message} search={question.text ?? ''} framed={kind === 'websocket'} />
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
          {text || from
            ? `${formatCount(value.total)} of ${formatCount(value.unfiltered)}`
            : value.items[0]?.packet !== undefined &&
              value.total !== messageCount &&
              formatCount(value.total, 'packet')}
        </span>
        {twoWay && (
          <Select<MessageView>
            aria-label="Show messages as"
            value={view}
            onChange={narrowing(setView)}
            options={[
              { value: 'decoded', label: value.protocol ?? 'Auto' },
              { value: 'text', label: 'Text' },
              { value: 'hex', label: 'Hex' },
            ]}
          />
        )}
        {twoWay && (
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
        second={opened && <Payload capture={capture} id={id} message={opened} asText={view === 'text'} />}
      />
      {kind === 'websocket' && state === 'pending' && capture === 'live' && <SendMessage id={id} />}
    </>
  );
}

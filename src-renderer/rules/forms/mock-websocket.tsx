import type { ReactNode } from 'react';
import { type DetailedMessage, detailsOf, type MockMessage, type MockReply } from '../../../src-shared/rules/index.ts';
import { Field, NumberInput, Select, TextInput } from '../../ui/index.ts';
import styles from '../rules.module.css';
import { Group } from './fields.tsx';
import type { FormProps } from './form.ts';
import { ItemList, type ItemListProps } from './item-list.tsx';
import { DelayInput, PayloadInput, TemplateField } from './stream-fields.tsx';

const TYPES = [
  { value: 'text', label: 'Text' },
  { value: 'bytes', label: 'Bytes' },
  { value: 'close', label: 'Close' },
] as const;
const PLACEHOLDERS = { text: 'The message', bytes: 'In base64', close: 'A reason, if any' };

const TESTS = [
  { value: 'contains', label: 'Contains' },
  { value: 'exact', label: 'Is exactly' },
  { value: 'regex', label: 'Matches regex' },
  { value: 'binary', label: 'Has bytes' },
  { value: 'exact binary', label: 'Is bytes' },
] as const;

function MessageRow({
  message,
  name,
  onChange,
}: {
  message: MockMessage;
  name: string;
  onChange(message: MockMessage): void;
}): ReactNode {
  const { text, base64, close, delayMs } = detailsOf(message);
  const type = close !== undefined ? 'close' : base64 === undefined ? 'text' : 'bytes';
  const row = { type, payload: base64 ?? text ?? '', code: close ?? 1000, delayMs } as const;
  function edit(fields: Partial<typeof row>): void {
    const next = { ...row, ...fields };
    const content: DetailedMessage = next.type === 'bytes' ? { base64: next.payload } : { text: next.payload };
    const plain = next.type === 'text' && next.delayMs === undefined;
    onChange(
      plain
        ? next.payload
        : { ...content, close: next.type === 'close' ? next.code : undefined, delayMs: next.delayMs },
    );
  }
  return (
    <div className={styles.cells}>
      <Select aria-label={`${name} type`} options={TYPES} value={type} onChange={(chosen) => edit({ type: chosen })} />
      {type === 'close' && (
        <NumberInput
          aria-label={`${name} code`}
          required
          value={close || undefined}
          onChange={(code = 0) => edit({ code })}
        />
      )}
      <PayloadInput
        label={name}
        placeholder={PLACEHOLDERS[type]}
        value={row.payload}
        onChange={(payload) => edit({ payload })}
      />
      <DelayInput name={name} ms={delayMs} onChange={(ms) => edit({ delayMs: ms })} />
    </div>
  );
}

function Messages(props: Pick<ItemListProps<MockMessage>, 'noun' | 'items' | 'error' | 'onChange'>): ReactNode {
  return (
    <ItemList<MockMessage> {...props} addLabel="Add a message" blank="">
      {(message, replace, name) => <MessageRow message={message} name={name} onChange={replace} />}
    </ItemList>
  );
}

function ReplyRow({
  reply,
  name,
  error,
  onChange,
}: {
  reply: MockReply;
  name: string;
  error(message: number): string | undefined;
  onChange(reply: MockReply): void;
}): ReactNode {
  const { match, regex, exact, binary, times, send } = reply;
  const test = regex ? 'regex' : binary ? (exact ? 'exact binary' : 'binary') : exact ? 'exact' : 'contains';
  function choose(chosen: string): void {
    const has = (flag: string) => chosen.includes(flag) || undefined;
    onChange({ ...reply, regex: has('regex'), exact: has('exact'), binary: has('binary') });
  }
  return (
    <div className={styles.group}>
      <span>When a message</span>
      <div className={styles.cells}>
        <Select aria-label={`${name} test`} options={TESTS} value={test} onChange={choose} />
        <PayloadInput
          label={`${name} match`}
          placeholder={binary ? 'In base64' : 'Anything'}
          value={match}
          onChange={(text) => onChange({ ...reply, match: text })}
        />
        <NumberInput
          aria-label={`${name} times`}
          placeholder="Any"
          unit="times"
          min={1}
          value={times}
          onChange={(count) => onChange({ ...reply, times: count })}
        />
      </div>
      <span className="muted">send</span>
      <Messages
        noun={`${name} message`}
        error={error}
        items={[send].flat()}
        onChange={(items) => onChange({ ...reply, send: items })}
      />
    </div>
  );
}

export function MockWebSocketForm({ action, change, error }: FormProps<'mockWebSocket'>): ReactNode {
  /** A fault in a reply's list of messages is shown at that message. */
  const replyError = (index: number) =>
    Array.isArray(action.replies[index]?.send) && error('replies', index, 'send') ? undefined : error('replies', index);
  return (
    <>
      <Group label="On connecting, send">
        <Messages
          noun="Greeting"
          items={action.greet}
          error={(index) => error('greet', index)}
          onChange={(greet) => change({ greet })}
        />
      </Group>
      <Group label="Replies" hint="The first that fits a message answers it.">
        <ItemList<MockReply>
          framed
          noun="Reply"
          addLabel="Add a reply"
          error={replyError}
          items={action.replies}
          blank={{ match: '', send: '' }}
          onChange={(replies) => change({ replies })}
        >
          {(reply, replace, name, index) => (
            <ReplyRow
              reply={reply}
              name={name}
              error={(message) => error('replies', index, 'send', message)}
              onChange={replace}
            />
          )}
        </ItemList>
      </Group>
      <Field label="Subprotocol" error={error('protocol')}>
        <TextInput
          mono
          placeholder="The first that the client offers"
          value={action.protocol ?? ''}
          onChange={(text) => change({ protocol: text || undefined })}
        />
      </Field>
      <TemplateField inReplies template={action.template} change={change} />
    </>
  );
}

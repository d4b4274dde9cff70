import { Play } from 'lucide-react';
import { type ReactNode, useMemo } from 'react';
import type { Pause } from '../../../src-shared/api/rules.ts';
import type { PausedMessage } from '../../../src-shared/rules/index.ts';
import { useAction, useCall } from '../../app/use-call.tsx';
import { engine } from '../../engine/engine.ts';
import { selectExchange } from '../../traffic/store.ts';
import { Banner, Button, Field, Loading, TextInput } from '../../ui/index.ts';
import { useDrafts } from '../drafts.ts';
import { HeadersField, ReplyFields, StatusFields } from '../forms/message-fields.tsx';
import styles from '../rules.module.css';
import { show } from '../store.ts';
import { editPause, faultsOf, release } from './edits.ts';
import { PausedBody } from './paused-body.tsx';

interface MessageFieldsProps {
  id: number;
  message: PausedMessage;
  onChange(message: PausedMessage): void;
  error(field: string): string | undefined;
}

function MessageFields({ id, message, onChange, error }: MessageFieldsProps): ReactNode {
  const change = (fields: object) =>
    onChange(Object.assign({ ...message }, { draft: { ...message.draft, ...fields } }));
  if (message.side === 'message') {
    const { from, ...content } = message.draft;
    return (
      <PausedBody
        id={id}
        noun="Message"
        hint={`From the ${from}. Its later messages wait behind this one.`}
        value={content}
        change={change}
        error={error}
      />
    );
  }
  const { draft } = message;
  return (
    <>
      {message.side === 'response' ? (
        <StatusFields value={message.draft} change={change} error={error} />
      ) : (
        <div className={styles.row} data-wide="last">
          <Field label="Method" error={error('method')}>
            <TextInput mono size={9} value={message.draft.method} onChange={(method) => change({ method })} />
          </Field>
          <Field label="URL" error={error('url')}>
            <TextInput mono value={message.draft.url} onChange={(url) => change({ url })} />
          </Field>
        </div>
      )}
      <HeadersField headers={draft.headers} onChange={(headers) => change({ headers })} error={error('headers')} />
      {draft.body === undefined && draft.bodyBase64 === undefined ? (
        <p className="muted">The body is a stream, is too large or cannot be decoded, so it passes as it is.</p>
      ) : (
        <PausedBody id={id} value={draft} change={change} error={error} />
      )}
    </>
  );
}

export function PauseEditor({ pause }: { pause: Pause }): ReactNode {
  const { id, side, gone, rule, exchangeId } = pause;
  const original = useCall('breakpoints.message', { id }).data;
  const edit = useDrafts((drafts) => drafts[`pause:${id}`]);
  const faults = useMemo(() => faultsOf(edit), [edit]);
  const error = (field: string) => faults.get(field);
  const message = edit?.message ?? original;
  const reply = edit?.replySetAside ? undefined : edit?.reply;
  const [proceed, busy] = useAction(() => release([pause]));
  const [abort] = useAction(() => engine.call('breakpoints.decide', { id, decision: { action: 'abort' } }));
  const toggleAnswer = () =>
    editPause(id, { reply: edit?.reply ?? { status: 200, headers: [] }, replySetAside: Boolean(reply) });
  return (
    <section className="pane" aria-label={`Paused ${side}`} onFocus={() => show(id)}>
      {gone && (
        <Banner flush tone="neutral">
          {side === 'message' ? 'The WebSocket closed' : 'The client gave up'} while this {side} was paused, so it can
          no longer be sent.
        </Banner>
      )}
      <div className={styles.form}>
        <h2>{reply ? 'Your answer' : `Paused ${side}`}</h2>
        {reply && (
          <ReplyFields
            value={reply}
            error={error}
            change={(fields) => editPause(id, { reply: { ...reply, ...fields } })}
          />
        )}
        {!reply && message && (
          <MessageFields
            id={id}
            message={message}
            error={error}
            onChange={(next) => editPause(id, { message: next })}
          />
        )}
        {!message && <Loading />}
      </div>
      <footer className={styles.footer}>
        <p className="grow muted">
          Paused by “{rule}”.{' '}
          <Button variant="link" onClick={() => selectExchange('live', exchangeId)}>
            Show in Traffic
          </Button>
        </p>
        {!gone && (
          <Button variant="danger" onClick={abort}>
            {side === 'message' ? 'Drop' : 'Abort'}
          </Button>
        )}
        {!gone && side === 'request' && (
          <Button onClick={toggleAnswer}>{reply ? 'Back to the request' : 'Answer…'}</Button>
        )}
        <Button variant="primary" icon={gone ? undefined : Play} busy={busy} onClick={proceed}>
          {gone ? 'Dismiss' : reply ? 'Send the answer' : 'Continue'}
        </Button>
      </footer>
    </section>
  );
}

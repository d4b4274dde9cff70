import { Play } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Pause, PausedMessage } from '../../../src-shared/api/rules.ts';
import { useAction, useCall } from '../../app/use-call.tsx';
import { selectExchange } from '../../traffic/store.ts';
import { Banner, Button, Field, Loading, TextInput } from '../../ui/index.ts';
import { BodyField, HeadersField, ReplyFields, StatusFields } from '../forms/message-fields.tsx';
import styles from '../rules.module.css';
import { show } from '../store.ts';
import { carryOn, decide, editPause, usePauseEdits } from './edits.ts';

function MessageFields({ message, onChange }: { message: PausedMessage; onChange(message: PausedMessage): void }) {
  const { draft } = message;
  const change = (fields: object) => onChange(Object.assign({ ...message }, { draft: { ...draft, ...fields } }));
  return (
    <>
      {message.side === 'response' ? (
        <StatusFields value={message.draft} change={change} />
      ) : (
        <div className={styles.row} data-wide="last">
          <Field label="Method">
            <TextInput mono size={9} value={message.draft.method} onChange={(method) => change({ method })} />
          </Field>
          <Field label="URL">
            <TextInput mono value={message.draft.url} onChange={(url) => change({ url })} />
          </Field>
        </div>
      )}
      <HeadersField headers={draft.headers} onChange={(headers) => change({ headers })} />
      {draft.body === undefined && draft.bodyBase64 === undefined ? (
        <p className="muted">The body is a stream, is too large or cannot be decoded, so it passes as it is.</p>
      ) : (
        <BodyField value={draft} change={change} />
      )}
    </>
  );
}

export function PauseEditor({ pause }: { pause: Pause }): ReactNode {
  const { id, side, gone, rule, exchangeId } = pause;
  const original = useCall('breakpoints.message', { id }).data;
  const { message = original, reply } = usePauseEdits((edits) => edits[id]) ?? {};
  const [proceed, busy] = useAction(() => (reply && !gone ? decide(id, { action: 'answer', reply }) : carryOn(pause)));
  const [abort] = useAction(() => decide(id, { action: 'abort' }));
  return (
    <section className="pane" aria-label={`Paused ${side}`} onFocus={() => show(id)}>
      {gone && (
        <Banner flush tone="neutral">
          The client gave up while this {side} was paused, so it can no longer be sent.
        </Banner>
      )}
      <div className={styles.form}>
        <h2>{reply ? 'Your answer' : `Paused ${side}`}</h2>
        {reply && <ReplyFields value={reply} change={(fields) => editPause(id, { reply: { ...reply, ...fields } })} />}
        {!reply && message && <MessageFields message={message} onChange={(next) => editPause(id, { message: next })} />}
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
            Abort
          </Button>
        )}
        {!gone && side === 'request' && (
          <Button onClick={() => editPause(id, { reply: reply ? undefined : { status: 200, headers: [] } })}>
            {reply ? 'Back to the request' : 'Answer…'}
          </Button>
        )}
        <Button variant="primary" icon={gone ? undefined : Play} busy={busy} onClick={proceed}>
          {gone ? 'Dismiss' : reply ? 'Send the answer' : 'Continue'}
        </Button>
      </footer>
    </section>
  );
}

import type { ReactNode } from 'react';
import { draftStore } from '../app/drafts.ts';
import { useAction } from '../app/use-call.tsx';
import { engine } from '../engine/engine.ts';
import { Button, Select, TextArea } from '../ui/index.ts';
import styles from './details.module.css';
import { bytesFromHex } from './payload.ts';

const WAYS = [
  { value: 'origin', label: 'To origin' },
  { value: 'client', label: 'To client' },
] as const;
const FORMS = [
  { value: 'text', label: 'Text' },
  { value: 'hex', label: 'Hex' },
] as const;

interface Unsent {
  text: string;
  form: 'text' | 'hex';
  to: 'origin' | 'client';
}

const BLANK: Unsent = { text: '', form: 'text', to: 'origin' };

/** What has been typed and chosen for each exchange, which outlives a change of tab or row, and a reload. */
const useUnsent = draftStore<Record<number, Unsent | undefined>>('unsentMessages', {});

/** Sends into an open WebSocket. Enter sends, and Shift+Enter breaks the line. */
export function SendMessage({ id }: { id: number }): ReactNode {
  const { text, form, to } = useUnsent((unsent) => unsent[id] ?? BLANK);
  const change = (fields: Partial<Unsent>) =>
    useUnsent.setState((all) => ({ [id]: { ...BLANK, ...all[id], ...fields } }));
  const [send] = useAction(async () => {
    await engine.call('proxy.sendMessage', { id, to, data: form === 'hex' ? bytesFromHex(text) : text });
    if (useUnsent.getState()[id]?.text === text) change({ text: '' });
  });
  return (
    <div className={styles.send}>
      <TextArea
        mono
        aria-label="Message to send"
        placeholder={form === 'hex' ? '08 96 01' : 'Message'}
        rows={Math.min(6, text.split('\n').length)}
        value={text}
        onChange={(typed) => change({ text: typed })}
        onKeyDown={(event) => {
          if (event.key !== 'Enter' || event.shiftKey || event.nativeEvent.isComposing) return;
          event.preventDefault();
          if (text) void send();
        }}
      />
      <Select<typeof form>
        aria-label="Typed as"
        value={form}
        onChange={(chosen) => change({ form: chosen })}
        options={FORMS}
      />
      <Select<typeof to>
        aria-label="Recipient"
        value={to}
        onChange={(chosen) => change({ to: chosen })}
        options={WAYS}
      />
      <Button variant="primary" disabled={!text} onClick={send}>
        Send
      </Button>
    </div>
  );
}

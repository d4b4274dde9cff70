import { type ReactNode, useState } from 'react';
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

/** What has been typed for each exchange, which outlives a change of tab or row. */
const useUnsent = draftStore<Record<number, string | undefined>>('messages', {});

/** Sends into an open WebSocket. Enter sends, and Shift+Enter breaks the line. */
export function SendMessage({ id }: { id: number }): ReactNode {
  const text = useUnsent((unsent) => unsent[id] ?? '');
  const setText = (next: string) => useUnsent.setState({ [id]: next || undefined });
  const [to, setTo] = useState<'origin' | 'client'>('origin');
  const [form, setForm] = useState<'text' | 'hex'>('text');
  const [send] = useAction(async () => {
    await engine.call('proxy.sendMessage', { id, to, data: form === 'hex' ? bytesFromHex(text) : text });
    if (useUnsent.getState()[id] === text) setText('');
  });
  return (
    <div className={styles.send}>
      <TextArea
        mono
        aria-label="Message to send"
        placeholder={form === 'hex' ? '08 96 01' : 'Message'}
        rows={Math.min(6, text.split('\n').length)}
        value={text}
        onChange={setText}
        onKeyDown={(event) => {
          if (event.key !== 'Enter' || event.shiftKey || event.nativeEvent.isComposing) return;
          event.preventDefault();
          if (text) void send();
        }}
      />
      <Select<typeof form> aria-label="Typed as" value={form} onChange={setForm} options={FORMS} />
      <Select<typeof to> aria-label="Recipient" value={to} onChange={setTo} options={WAYS} />
      <Button variant="primary" disabled={!text} onClick={send}>
        Send
      </Button>
    </div>
  );
}

import { X } from 'lucide-react';
import { Toast as Radix } from 'radix-ui';
import type { ReactNode } from 'react';
import { create } from 'zustand';
import { messageOf } from '../../src-shared/user-error.ts';
import { Button } from './button.tsx';
import styles from './feedback.module.css';
import { TONE_ICONS } from './feedback.tsx';
import type { Tone } from './tone.ts';

interface ToastOptions {
  tone?: Tone;
  action?: { title: string; run(): unknown };
}

interface Toast extends ToastOptions {
  id: number;
  message: string;
}

const MOST_SHOWN = 4;
const useToasts = create<{ toasts: Toast[] }>(() => ({ toasts: [] }));
let lastId = 0;

const dismiss = (id: number) => useToasts.setState(({ toasts }) => ({ toasts: toasts.filter((one) => one.id !== id) }));

/** Shows a message for a while, and returns a function that takes it away sooner. */
export function toast(message: string, options: ToastOptions = {}): () => void {
  const id = ++lastId;
  useToasts.setState(({ toasts }) => ({
    toasts: [...toasts.filter((one) => one.message !== message), { ...options, id, message }].slice(-MOST_SHOWN),
  }));
  return () => dismiss(id);
}

export function reportFailure(error: unknown): void {
  toast(messageOf(error), { tone: 'danger' });
}

/** Runs a user's action. If it fails, shows the error in a toast and resolves to `undefined`. */
export async function attempt<T>(work: Promise<T> | (() => T | Promise<T>)): Promise<T | undefined> {
  try {
    return await (typeof work === 'function' ? work() : work);
  } catch (error) {
    reportFailure(error);
    return undefined;
  }
}

export function ToastHost(): ReactNode {
  const toasts = useToasts((state) => state.toasts);
  return (
    <Radix.Provider>
      {toasts.map(({ id, message, tone = 'neutral', action }) => {
        const Icon = TONE_ICONS[tone];
        const lingers = action || tone === 'danger' || tone === 'warning';
        return (
          <Radix.Root
            key={id}
            className={styles.toast}
            data-tone={tone}
            duration={lingers ? 12_000 : 3500}
            onOpenChange={() => dismiss(id)}
          >
            <Icon aria-hidden />
            <Radix.Description className={styles.message}>{message}</Radix.Description>
            {action && (
              <Radix.Action asChild altText={action.title}>
                <Button onClick={() => attempt(action.run)}>{action.title}</Button>
              </Radix.Action>
            )}
            <Radix.Close asChild>
              <Button variant="ghost" icon={X} aria-label="Dismiss" className={styles.dismiss} />
            </Radix.Close>
          </Radix.Root>
        );
      })}
      <Radix.Viewport className={styles.toasts} />
    </Radix.Provider>
  );
}

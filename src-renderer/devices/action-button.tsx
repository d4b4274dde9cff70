import type { ComponentProps, ReactNode } from 'react';
import { useAction } from '../app/use-call.tsx';
import { Button, toast } from '../ui/index.ts';

interface ActionButtonProps extends Omit<ComponentProps<typeof Button>, 'onClick' | 'busy'> {
  run(): Promise<unknown>;
  /** Shown in a toast once it has worked. */
  done?: string;
}

/** A button that is busy while its work runs, and reports how it went. */
export function ActionButton({ run, done, ...button }: ActionButtonProps): ReactNode {
  const [start, busy] = useAction(async () => {
    await run();
    if (done) toast(done, { tone: 'success' });
  });
  return <Button {...button} busy={busy} onClick={start} />;
}

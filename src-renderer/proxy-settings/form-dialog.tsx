import { type ReactNode, useState } from 'react';
import { messageOf } from '../../src-shared/user-error.ts';
import { Banner, Button, Dialog } from '../ui/index.ts';

interface FormDialogProps {
  title: string;
  description: string;
  /** The main button's text. */
  action: string;
  complete: boolean;
  submit(): Promise<unknown>;
  onClose(): void;
  children: ReactNode;
}

/** A dialog that stays open, and says why, when the engine refuses what it holds. */
export function FormDialog({ action, complete, submit, children, ...dialog }: FormDialogProps): ReactNode {
  const [state, setState] = useState<{ busy?: boolean; error?: string }>({});
  function onSubmit(): Promise<void> {
    setState({ busy: true });
    return submit().then(dialog.onClose, (error) => setState({ error: messageOf(error) }));
  }
  const footer = (
    <>
      <Button onClick={dialog.onClose}>Cancel</Button>
      <Button type="submit" variant="primary" disabled={!complete} busy={state.busy}>
        {action}
      </Button>
    </>
  );
  return (
    <Dialog {...dialog} size="medium" onSubmit={onSubmit} footer={footer}>
      <div className="stack">
        {children}
        {state.error && <Banner tone="danger">{state.error}</Banner>}
      </div>
    </Dialog>
  );
}

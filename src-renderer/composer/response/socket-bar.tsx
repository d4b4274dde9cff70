import type { ReactNode } from 'react';
import type { Sending } from '../../../src-shared/api/composer.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { useAction } from '../../app/use-call.tsx';
import { engine } from '../../engine/engine.ts';
import { Badge, Button, promptText } from '../../ui/index.ts';

/** The state of the WebSocket that a tab has open, and its control frames. */
export function SocketBar({ sending: { run, socket } }: { sending: Sending }): ReactNode {
  const [ping] = useAction(() => engine.call('composer.ping', { run }));
  const [closeWith] = useAction(async () => {
    const typed = await promptText({
      title: 'Close the WebSocket',
      label: 'Code, and any reason after it',
      initial: '1000',
      action: 'Disconnect',
    });
    if (!typed) return;
    const [, code, reason] = /^([1-4]\d{3})(?:\s+(.*))?$/s.exec(typed.trim()) ?? [];
    if (!code) throw new UserError('A close code is a number from 1000 to 4999, as in "4001 session expired".');
    await engine.call('composer.disconnect', { run, code: Number(code), reason });
  });
  if (socket !== 'open') return <span className="muted">Closing…</span>;
  return (
    <>
      <Badge tone="success">Connected</Badge>
      <span className="grow" />
      <Button variant="link" onClick={ping}>
        Ping
      </Button>
      <Button variant="link" onClick={closeWith}>
        Close with a code…
      </Button>
    </>
  );
}

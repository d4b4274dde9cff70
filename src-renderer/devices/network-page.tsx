import type { ReactNode } from 'react';
import { proxyPassword } from '../../src-shared/settings/devices.ts';
import { updateSettings, useSettings } from '../app/engine-state.ts';
import { attempt, Button, Card, CodeBlock, promptText, Section } from '../ui/index.ts';
import { Approvals } from './approvals.tsx';
import { LanSwitch, NetworkAccess } from './network-access.tsx';

async function askForPassword(): Promise<void> {
  const password = await promptText({
    title: 'Ask devices for a password',
    label: 'Password',
    action: 'Set',
    check: (text) =>
      proxyPassword.safeParse(text).success ? undefined : 'Use up to 255 letters, digits and the signs . _ ~ + -',
  });
  if (password) await updateSettings({ devices: { password } });
}

function Password() {
  const { password } = useSettings('devices');
  const remove = () => updateSettings({ devices: { password: '' } });
  return (
    <Section
      title="Password"
      description="Approved devices must give it too, with any user name, over HTTP or SOCKS5. This computer is never asked."
      actions={
        <Button onClick={() => attempt(password ? remove : askForPassword)}>
          {password ? 'Remove the password' : 'Set a password…'}
        </Button>
      }
    >
      {password && <CodeBlock code={password} label="the password" />}
    </Section>
  );
}

export function NetworkPage(): ReactNode {
  return (
    <>
      <Card>
        <LanSwitch />
        <NetworkAccess />
      </Card>
      <Approvals />
      <Password />
    </>
  );
}

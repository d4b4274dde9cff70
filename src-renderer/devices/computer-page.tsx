import type { ReactNode } from 'react';
import { SYSTEM_PROXY_CHANGE, type TrustStore } from '../../src-shared/api/devices.ts';
import { Loaded, useAction, useCall, useEngineEvent } from '../app/use-call.tsx';
import { engine } from '../engine/engine.ts';
import { Card, CodeBlock, Section, Switch } from '../ui/index.ts';
import { ActionButton } from './action-button.tsx';
import { useChange } from './store.ts';

export function setSystemProxy(on: boolean): Promise<void> {
  return on ? engine.call('devices.setSystemProxy') : engine.call('devices.undo', { id: SYSTEM_PROXY_CHANGE });
}

export function SystemProxySwitch({ system }: { system: string }): ReactNode {
  const on = useChange(SYSTEM_PROXY_CHANGE) !== undefined;
  const [change, busy] = useAction(setSystemProxy);
  return (
    <Switch
      label={`Use Tapline as the proxy of ${system}`}
      hint="Your own settings are written down first, and put back when Tapline quits or crashes."
      checked={on}
      disabled={busy}
      onChange={change}
    />
  );
}

function Trust({ id, title, trust, untrust }: TrustStore) {
  const rows = [
    { trusted: true, command: trust, action: 'Trust', done: 'The CA is trusted' },
    { trusted: false, command: untrust, action: 'Untrust', done: 'The CA is no longer trusted' },
  ];
  return (
    <Card>
      <h3>{title}</h3>
      {rows.map(({ trusted, command, action, done }) => (
        <div key={action} className="inline">
          <div className="grow">
            <CodeBlock code={command} label={`the command to ${action.toLowerCase()}`} />
          </div>
          <ActionButton
            style={{ minWidth: 80 }}
            done={done}
            run={() => engine.call('devices.trust', { store: id, trusted })}
          >
            {action}
          </ActionButton>
        </div>
      ))}
    </Card>
  );
}

export function ComputerPage(): ReactNode {
  const call = useCall('devices.thisComputer', undefined);
  useEngineEvent('ca.changed', call.reload);
  return (
    <Loaded call={call}>
      {({ system, trustStores }) => (
        <>
          <Section
            title="Trust the CA"
            description="Do this first, or HTTPS fails in every program that follows the system proxy. It lasts until you untrust it, and the system may ask for your password."
          >
            {trustStores.map((store) => (
              <Trust key={store.id} {...store} />
            ))}
            {trustStores.length === 0 && (
              <p>No tool that manages trust was found. Save the certificate from Settings and import it by hand.</p>
            )}
          </Section>
          <Section title="System proxy">
            {system ? (
              <SystemProxySwitch system={system} />
            ) : (
              <p>Tapline can set the system proxy on macOS, Windows and GNOME. Here, set it in the network settings.</p>
            )}
          </Section>
        </>
      )}
    </Loaded>
  );
}

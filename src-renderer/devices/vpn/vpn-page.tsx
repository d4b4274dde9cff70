import { Plus } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import { MAX_DEVICE_NAME, type VpnDevice, type VpnState } from '../../../src-shared/api/vpn.ts';
import { formatDateTime } from '../../../src-shared/quantities.ts';
import { useDraft } from '../../app/drafts.ts';
import { useAction } from '../../app/use-call.tsx';
import { engine } from '../../engine/engine.ts';
import {
  attempt,
  Badge,
  Banner,
  Button,
  Card,
  confirm,
  DataTable,
  Field,
  Loading,
  NumberInput,
  promptText,
  Section,
  Select,
  Switch,
} from '../../ui/index.ts';
import shared from '../devices.module.css';
import { DeviceActivity } from './device-activity.tsx';
import { VpnGuide } from './guide.tsx';
import { useVpn } from './store.ts';
import styles from './vpn.module.css';

/** A device with its tunnel on sends a keepalive every 25 s. */
const CONNECTED_MS = 60_000;

function askForName(title: string, action: string, initial = ''): Promise<string | undefined> {
  const taken = useVpn.getState()?.devices.map(({ name }) => name) ?? [];
  const check = (name: string): string | undefined => {
    if (name.length > MAX_DEVICE_NAME) return `Use up to ${MAX_DEVICE_NAME} characters.`;
    if (/\p{Cc}/u.test(name)) return 'Use one line of text.';
    return name !== initial && taken.includes(name) ? 'Another device has that name.' : undefined;
  };
  return promptText({ title, action, initial, label: 'Name', placeholder: 'Test phone', check });
}

async function rename({ id, name: before }: VpnDevice): Promise<void> {
  const name = await askForName('Rename the device', 'Rename', before);
  if (name) await engine.call('vpn.rename', { id, name });
}

async function revoke({ id, name }: VpnDevice): Promise<void> {
  const message =
    'Its connections are closed and its profile stops working for good. Switch its tunnel off, or it has no internet.';
  if (await confirm({ title: `Revoke ${name}?`, message, action: 'Revoke', danger: true }))
    await engine.call('vpn.revoke', { id });
}

function Endpoint({ on, port, host, addresses, problem, devices }: VpnState): ReactNode {
  const [switchTo] = useAction((wanted: boolean) => engine.call('vpn.configure', { on: wanted }));
  const options = addresses.map((one) => ({ value: one.address, label: `${one.interface}: ${one.address}` }));
  if (host && !addresses.some(({ address }) => address === host)) options.unshift({ value: host, label: host });
  return (
    <Card>
      <Switch
        label="Run the VPN"
        hint="Only a device with a profile gets an answer. It needs no other approval, and no root."
        checked={on}
        onChange={switchTo}
      />
      {problem && <Banner tone="warning">{problem}</Banner>}
      {host ? (
        <div className={styles.endpoint}>
          <Field label="Address for devices">
            <Select
              value={host}
              options={options}
              onChange={(chosen) => attempt(engine.call('vpn.configure', { host: chosen }))}
            />
          </Field>
          <Field label="UDP port">
            <NumberInput
              lazy
              required
              min={1}
              max={65535}
              value={port}
              onChange={(chosen) => attempt(engine.call('vpn.configure', { port: chosen }))}
            />
          </Field>
          {devices.length > 0 && <p className="muted">Profiles carry both. After a change, scan the code again.</p>}
        </div>
      ) : (
        <Banner tone="warning">This computer is on no network. Join the Wi-Fi that the device is on.</Banner>
      )}
    </Card>
  );
}

function Status({ heardAt, handshakeAt }: VpnDevice): ReactNode {
  // Silence is announced by no event.
  const [quietSince, setQuietSince] = useState<number>();
  useEffect(() => {
    const timer = heardAt && setTimeout(() => setQuietSince(heardAt), heardAt + CONNECTED_MS - Date.now());
    return () => clearTimeout(timer);
  }, [heardAt]);
  if (!heardAt || !handshakeAt) return <Badge>Not connected</Badge>;
  if (quietSince !== heardAt) return <Badge tone="success">Connected</Badge>;
  return <Badge>Last heard {formatDateTime(heardAt)}</Badge>;
}

export function VpnPage(): ReactNode {
  const vpn = useVpn();
  const [chosen, choose] = useDraft<string>('vpn.device');
  if (!vpn) return <Loading />;
  const shown = vpn.devices.find(({ id }) => id === chosen) ?? vpn.devices[0];
  async function add(): Promise<void> {
    const name = await askForName('Add a device', 'Add');
    if (!name) return;
    choose(await engine.call('vpn.add', { name }));
    await engine.call('vpn.configure', { on: true });
  }
  const nameCell = (device: VpnDevice): ReactNode => (
    <button type="button" className={styles.name} aria-current={device === shown} onClick={() => choose(device.id)}>
      {device.name}
    </button>
  );
  const buttons = (device: VpnDevice): ReactNode => (
    <div className={shared.buttons}>
      <Button onClick={() => attempt(rename(device))}>Rename…</Button>
      <Button onClick={() => attempt(revoke(device))}>Revoke…</Button>
    </div>
  );
  return (
    <>
      <Endpoint {...vpn} />
      <Section
        title="Profiles"
        description="Each device has its own. A profile is a key to the networks that this computer can reach."
        actions={
          <Button icon={Plus} variant={shown ? undefined : 'primary'} onClick={() => attempt(add)}>
            Add a device…
          </Button>
        }
      >
        <DataTable
          label="VPN devices"
          items={vpn.devices}
          keyOf={({ id }) => id}
          empty="Add a device to get its QR code."
          columns={[
            { title: 'Name', cell: nameCell },
            { title: 'Address', cell: ({ address }) => <span className="mono truncate">{address}</span> },
            { title: 'Status', cell: (device) => <Status {...device} /> },
            { title: 'Actions', hideTitle: true, cell: buttons },
          ]}
        />
      </Section>
      {shown && <VpnGuide key={`guide ${shown.id}`} vpn={vpn} device={shown} />}
      {shown?.reached.includes('handshake') && <DeviceActivity key={shown.id} device={shown} />}
    </>
  );
}

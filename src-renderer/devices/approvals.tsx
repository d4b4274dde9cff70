import { Smartphone } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Device } from '../../src-shared/api/devices.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { deviceNameProblem } from '../../src-shared/settings/devices.ts';
import { engine } from '../engine/engine.ts';
import {
  attempt,
  Badge,
  Banner,
  Button,
  type DataColumn,
  DataTable,
  promptText,
  Section,
  type Tone,
} from '../ui/index.ts';
import styles from './devices.module.css';
import { showDevicesPage, useDevices, useWaiting } from './store.ts';

const STATUSES: Record<Device['status'], [label: string, tone: Tone]> = {
  waiting: ['Waiting', 'warning'],
  approved: ['Approved', 'success'],
  allowed: ['Allowed by a flag', 'info'],
  refused: ['Refused', 'neutral'],
};

const kindOf = ({ platform }: Device): string =>
  platform ? { ios: 'iOS device', android: 'Android device' }[platform] : 'Device';

function progressOf({ reached }: Device): string {
  if (reached.includes('decrypted')) return 'HTTPS decrypted';
  if (reached.includes('certificate')) return 'Certificate fetched';
  return reached.includes('connected') ? 'Connected' : 'No traffic yet';
}

const approve = (address: string, name?: string) => attempt(engine.call('devices.approve', { address, name }));
const revoke = (address: string) => attempt(engine.call('devices.revoke', { address }));

async function rename({ address, name }: Device): Promise<void> {
  const question = { title: `Name ${address}`, label: 'Name', initial: name, optional: true, action: 'Save' };
  const answer = await promptText({ ...question, check: deviceNameProblem });
  // Naming a device approves it, so one that was revoked while the dialog was open is left alone.
  const approved = useDevices.getState()?.devices.some((one) => one.address === address && one.status === 'approved');
  if (answer !== undefined && approved) await approve(address, answer);
}

async function approveByAddress(): Promise<void> {
  const address = await promptText({
    title: 'Approve a device',
    message: 'It will be able to reach the internet and this computer’s own servers through Tapline.',
    label: 'IP address',
    action: 'Approve',
  });
  if (address) await approve(address);
}

function Decisions({ device }: { device: Device }) {
  const { address, status } = device;
  const admitted = status === 'approved' || status === 'allowed';
  return (
    <div className={styles.buttons}>
      {!admitted && (
        <Button variant={status === 'waiting' ? 'primary' : 'default'} onClick={() => approve(address)}>
          Approve
        </Button>
      )}
      {status === 'approved' && <Button onClick={() => rename(device)}>Rename…</Button>}
      {status !== 'refused' && <Button onClick={() => revoke(address)}>{admitted ? 'Revoke' : 'Deny'}</Button>}
    </div>
  );
}

const COLUMNS: DataColumn<Device>[] = [
  { title: 'Name', cell: (device) => device.name || <span className="muted">{kindOf(device)}</span> },
  { title: 'Address', cell: ({ address }) => <span className="mono truncate">{address}</span> },
  { title: 'Status', cell: ({ status }) => <Badge tone={STATUSES[status][1]}>{STATUSES[status][0]}</Badge> },
  { title: 'This run', cell: progressOf },
  { title: 'Actions', hideTitle: true, align: 'end', cell: (device) => <Decisions device={device} /> },
];

export function Approvals(): ReactNode {
  const devices = useDevices()?.devices ?? [];
  return (
    <Section
      title="Approvals"
      description="A device is known by its IP address. Once approved, it can also reach servers on this computer’s loopback."
      actions={<Button onClick={approveByAddress}>Add…</Button>}
    >
      <DataTable
        label="Devices"
        columns={COLUMNS}
        items={devices}
        keyOf={({ address }) => address}
        empty="No device has connected yet."
      />
    </Section>
  );
}

/** Asks about one waiting device at a time. */
export function WaitingBanner(): ReactNode {
  const [device, ...others] = useWaiting();
  if (!device) return null;
  return (
    // The key keeps the focus from passing to the button that approves the next device.
    <Banner key={device.address} tone="warning" icon={Smartphone} flush actions={<Decisions device={device} />}>
      <strong>
        {kindOf(device)} at {device.address}
      </strong>{' '}
      wants to use the proxy.{' '}
      {others.length > 0 && (
        <Button variant="link" onClick={() => showDevicesPage('network')}>
          See {formatCount(others.length, 'other')}
        </Button>
      )}
    </Banner>
  );
}

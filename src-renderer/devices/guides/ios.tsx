import type { ReactNode } from 'react';
import { OWN_HOST, type Simulator } from '../../../src-shared/api/devices.ts';
import { useAppInfo, useProxyState } from '../../app/engine-state.ts';
import { useCall } from '../../app/use-call.tsx';
import { engine } from '../../engine/engine.ts';
import { Banner, type DataColumn, DataTable } from '../../ui/index.ts';
import { ActionButton } from '../action-button.tsx';
import { SystemProxySwitch } from '../computer-page.tsx';
import { usePolled } from '../store.ts';
import { DecryptedStep, NetworkStep, ProxyDetails, Step, Steps, useReached } from './steps.tsx';

export function IosGuide(): ReactNode {
  const reached = useReached('ios');
  return (
    <Steps>
      <NetworkStep platform="ios" />
      <Step title="Set the proxy" done={reached('connected')}>
        <p>
          In <strong>Settings › Wi-Fi</strong>, tap the info button beside the network, then{' '}
          <strong>Configure Proxy › Manual</strong>. Enter <ProxyDetails /> Switch it off again when you are done.
        </p>
      </Step>
      <Step title="Install the certificate" done={reached('certificate')}>
        <p>
          Download the profile in Safari, from the set-up page or from{' '}
          <strong className="mono">http://{OWN_HOST}</strong>. Install it under{' '}
          <strong>Settings › Profile Downloaded</strong>.
        </p>
        <p>
          Then switch it on under <strong>Settings › General › About › Certificate Trust Settings</strong>. Until then,
          HTTPS still fails.
        </p>
      </Step>
      <DecryptedStep guide="ios" />
    </Steps>
  );
}

const COLUMNS: DataColumn<Simulator>[] = [
  { title: 'Simulator', cell: ({ name }) => name },
  { title: 'System', cell: ({ runtime }) => runtime },
  {
    title: 'Actions',
    hideTitle: true,
    align: 'end',
    cell: ({ udid, name }) => (
      <ActionButton done={`${name} trusts the CA`} run={() => engine.call('devices.trustInSimulator', { udid })}>
        Install the CA
      </ActionButton>
    ),
  },
];

function Simulators() {
  const { data, error } = usePolled(useCall('devices.simulators', undefined));
  const caPath = useProxyState((proxy) => proxy?.caPath);
  return (
    <>
      {error && <Banner tone="neutral">{error}</Banner>}
      {data && (
        <DataTable
          label="Simulators"
          columns={COLUMNS}
          items={data}
          keyOf={({ udid }) => udid}
          empty="No simulator is running."
        />
      )}
      <p className="muted">
        Or drag <span className="mono">{caPath}</span> onto the simulator. The CA stays until the simulator is erased.
      </p>
    </>
  );
}

export function SimulatorGuide(): ReactNode {
  const reached = useReached('ios-simulator');
  const onMac = useAppInfo((app) => app?.platform === 'darwin');
  return (
    <Steps>
      <Step title="Install the certificate" done={reached('certificate')}>
        <Simulators />
      </Step>
      <Step title="Set the Mac’s proxy" done={reached('connected')}>
        <p>
          The simulator follows it. Restart the simulator if it was running. The Mac’s own programs follow it too, so
          trust the CA under <strong>This computer</strong> or their HTTPS fails meanwhile.
        </p>
        {onMac && <SystemProxySwitch system="macOS" />}
      </Step>
      <DecryptedStep guide="ios-simulator" />
    </Steps>
  );
}

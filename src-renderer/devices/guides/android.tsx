import type { ReactNode } from 'react';
import {
  type AndroidDevice,
  androidProxyChange,
  androidSystemCaChange,
  EMULATOR_HOST,
  OWN_HOST,
} from '../../../src-shared/api/devices.ts';
import { updateSettings, useSettings } from '../../app/engine-state.ts';
import { useCall } from '../../app/use-call.tsx';
import { engine } from '../../engine/engine.ts';
import {
  attempt,
  Badge,
  Banner,
  Button,
  CodeBlock,
  type DataColumn,
  DataTable,
  Section,
  Switch,
} from '../../ui/index.ts';
import { ActionButton } from '../action-button.tsx';
import styles from '../devices.module.css';
import { showDevicesPage, useChange, usePolled, usePort } from '../store.ts';
import { DEBUG_MANIFEST, NETWORK_SECURITY_CONFIG } from './snippets.ts';
import { DecryptedStep, NetworkStep, ProxyDetails, Step, Steps, useReached } from './steps.tsx';

function AdbActions({ serial, state }: AndroidDevice) {
  const id = androidProxyChange(serial);
  const proxied = useChange(id) !== undefined;
  if (state !== 'device') return <Badge tone="warning">{state}</Badge>;
  return (
    <div className={styles.buttons}>
      <ActionButton
        run={() => (proxied ? engine.call('devices.undo', { id }) : engine.call('devices.setAndroidProxy', { serial }))}
      >
        {proxied ? 'Clear the proxy' : 'Set the proxy'}
      </ActionButton>
      <ActionButton
        done="tapline-ca.crt is in the device’s Download folder"
        run={() => engine.call('devices.pushCertificate', { serial })}
      >
        Push the CA
      </ActionButton>
    </div>
  );
}

const COLUMNS: DataColumn<AndroidDevice>[] = [
  { title: 'Device', cell: ({ model }) => model },
  { title: 'Serial', cell: ({ serial }) => <span className="mono">{serial}</span> },
  { title: 'Actions', hideTitle: true, align: 'end', cell: (device) => <AdbActions {...device} /> },
];

function AdbDevices({ emulators }: { emulators: boolean }) {
  const { data, error } = usePolled(useCall('devices.android', undefined));
  if (error) return <Banner tone="neutral">{error}</Banner>;
  return (
    <DataTable
      label="Devices that adb sees"
      columns={COLUMNS}
      items={data?.filter(({ emulator }) => emulator === emulators) ?? []}
      keyOf={({ serial }) => serial}
      empty={data ? `adb sees no ${emulators ? 'emulator' : 'phone'}.` : 'Asking adb…'}
    />
  );
}

function CertificateStep({ done, children }: { done: boolean; children?: ReactNode }) {
  return (
    <Step title="Install the certificate" done={done}>
      <p>
        Push it with adb, or download it from <strong className="mono">http://{OWN_HOST}</strong> on the device. Then
        choose it under{' '}
        <strong>Settings › Security › Encryption &amp; credentials › Install a certificate › CA certificate</strong>.
      </p>
      {children}
    </Step>
  );
}

export function SecurityConfig(): ReactNode {
  return (
    <>
      <p>
        Save this as <span className="mono">app/src/debug/res/xml/network_security_config.xml</span>. Under{' '}
        <span className="mono">debug</span>, it leaves your release builds as they are.
      </p>
      <CodeBlock code={NETWORK_SECURITY_CONFIG} label="network_security_config.xml" />
      <p>
        Save this as <span className="mono">app/src/debug/AndroidManifest.xml</span>, or add its{' '}
        <span className="mono">application</span> line to the one that is there.
      </p>
      <CodeBlock code={DEBUG_MANIFEST} label="the manifest" />
    </>
  );
}

export function LocalNetworkNote(): ReactNode {
  return (
    <p className="muted">
      From Android 17, an app that targets API 37 needs <span className="mono">ACCESS_LOCAL_NETWORK</span> to reach this
      computer over the network, or its requests time out. Declare it in the debug manifest, and grant “Nearby devices”
      in the app’s settings.
    </p>
  );
}

function SystemStoreAction({ serial, state }: AndroidDevice) {
  const id = androidSystemCaChange(serial);
  const installed = useChange(id) !== undefined;
  if (state !== 'device') return <Badge tone="warning">{state}</Badge>;
  return (
    <ActionButton
      done={installed ? undefined : 'The emulator trusts the CA. Restart your app if it is running.'}
      run={() => (installed ? engine.call('devices.undo', { id }) : engine.call('devices.trustInEmulator', { serial }))}
    >
      {installed ? 'Remove from the system store' : 'Add to the system store'}
    </ActionButton>
  );
}

function SystemStore() {
  const { data = [] } = usePolled(useCall('devices.android', undefined));
  return (
    <>
      <p>
        Or put it among the system’s roots, which apps trust with no change to their builds. That needs an image that
        allows <span className="mono">adb root</span>, so not a Google Play one. It lasts until Tapline quits or the
        emulator restarts.
      </p>
      {data
        .filter(({ emulator }) => emulator)
        .map((device) => (
          <div key={device.serial} className="inline">
            <SystemStoreAction {...device} />
            <span className="muted">
              {device.model} ({device.serial})
            </span>
          </div>
        ))}
    </>
  );
}

function YourApp() {
  return (
    <Section title="Let your app trust it" description="From Android 7, an app ignores user CAs unless it opts in.">
      <SecurityConfig />
      <p>
        A Flutter app ignores both this and the proxy setting.{' '}
        <Button variant="link" onClick={() => showDevicesPage('flutter')}>
          Use the Flutter guide
        </Button>
      </p>
    </Section>
  );
}

export function AndroidGuide(): ReactNode {
  const reached = useReached('android');
  return (
    <>
      <Section
        title="With a cable"
        description="adb replaces the first two steps, and needs no Wi-Fi. Clear the proxy before you unplug, or the phone has no internet until you plug it in again."
      >
        <AdbDevices emulators={false} />
      </Section>
      <Steps>
        <NetworkStep platform="android" />
        <Step title="Set the proxy" done={reached('connected')}>
          <p>
            In the Wi-Fi settings, edit the network, open <strong>Advanced options</strong> and set{' '}
            <strong>Proxy</strong> to <strong>Manual</strong>. Enter <ProxyDetails />
          </p>
          <LocalNetworkNote />
        </Step>
        <CertificateStep done={reached('certificate')} />
        <DecryptedStep guide="android" />
      </Steps>
      <YourApp />
    </>
  );
}

export function EmulatorGuide(): ReactNode {
  const reached = useReached('android-emulator');
  const { mapEmulatorHost } = useSettings('devices');
  return (
    <>
      <Steps>
        <Step title="Set the proxy" done={reached('connected')}>
          <AdbDevices emulators />
          <p className="muted">
            Or set it in the emulator’s Wi-Fi settings, to{' '}
            <span className="mono">
              {EMULATOR_HOST}:{usePort()}
            </span>
            .
          </p>
          <Switch
            label={`Send ${EMULATOR_HOST} to this computer’s loopback`}
            hint="For an app that calls a server on this computer. Through a proxy, that address otherwise means nothing."
            checked={mapEmulatorHost}
            onChange={(on) => attempt(updateSettings({ devices: { mapEmulatorHost: on } }))}
          />
        </Step>
        <CertificateStep done={reached('certificate')}>
          <SystemStore />
        </CertificateStep>
        <DecryptedStep guide="android-emulator" />
      </Steps>
      <YourApp />
    </>
  );
}

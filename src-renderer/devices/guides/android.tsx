import type { ReactNode } from 'react';
import { type AndroidDevice, androidProxyChange, EMULATOR_HOST, OWN_HOST } from '../../../src-shared/api/devices.ts';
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
import { MANIFEST_ATTRIBUTE, NETWORK_SECURITY_CONFIG } from './snippets.ts';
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

function CertificateStep({ done }: { done: boolean }) {
  return (
    <Step title="Install the certificate" done={done}>
      <p>
        Push it with adb, or download it from <strong className="mono">http://{OWN_HOST}</strong> on the device. Then
        choose it under{' '}
        <strong>Settings › Security › Encryption &amp; credentials › Install a certificate › CA certificate</strong>.
      </p>
    </Step>
  );
}

export function SecurityConfig(): ReactNode {
  return (
    <>
      <p>
        Save this as <span className="mono">app/src/main/res/xml/network_security_config.xml</span>. It affects only
        debuggable builds.
      </p>
      <CodeBlock code={NETWORK_SECURITY_CONFIG} label="network_security_config.xml" />
      <p>
        Add this to the <span className="mono">application</span> element of{' '}
        <span className="mono">AndroidManifest.xml</span>.
      </p>
      <CodeBlock code={MANIFEST_ATTRIBUTE} label="the attribute" />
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
        <NetworkStep />
        <Step title="Set the proxy" done={reached('connected')}>
          <p>
            In the Wi-Fi settings, edit the network, open <strong>Advanced options</strong> and set{' '}
            <strong>Proxy</strong> to <strong>Manual</strong>. Enter <ProxyDetails />
          </p>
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
        <CertificateStep done={reached('certificate')} />
        <DecryptedStep guide="android-emulator" />
      </Steps>
      <YourApp />
    </>
  );
}

import { type ReactNode, useEffect, useState } from 'react';
import { OWN_HOST } from '../../../src-shared/api/devices.ts';
import type { VpnDevice, VpnMilestone, VpnState } from '../../../src-shared/api/vpn.ts';
import { formatTime } from '../../../src-shared/quantities.ts';
import { Loaded, useCall } from '../../app/use-call.tsx';
import { engine } from '../../engine/engine.ts';
import { saveFile } from '../../engine/files.ts';
import { attempt, Banner, Button, CopyButton, Section } from '../../ui/index.ts';
import shared from '../devices.module.css';
import { Step, Steps } from '../guides/steps.tsx';
import { QrCode } from '../network-access.tsx';
import { showDevicesPage } from '../store.ts';
import styles from './vpn.module.css';

/** About as long as it takes to scan the code and switch the tunnel on. */
const PATIENCE_MS = 20_000;

interface GuideProps {
  vpn: VpnState;
  device: VpnDevice;
}

function Profile({ vpn, device: { id, name } }: GuideProps): ReactNode {
  const profile = useCall('vpn.profile', { id });
  const save = (fileName: string): Promise<unknown> =>
    saveFile(fileName, (path) => engine.call('vpn.saveProfile', { id, path }));
  return (
    <Loaded call={profile}>
      {({ qr, text, fileName }) => (
        <div className={styles.profile}>
          <QrCode qr={qr} label={`QR code of the profile of ${name}`} />
          <div className="stack grow">
            <p>
              Install the official <strong>WireGuard</strong> app from the App Store or Google Play, and join the same
              network as this computer.
            </p>
            <p>In the app, tap +, choose to scan a QR code, give the tunnel any name, and switch it on.</p>
            <p className="muted">
              The code holds this device’s private key and leads to {vpn.host}, so keep it out of screenshots. Switch
              the tunnel off when you are done: without Tapline, the device has no internet.
            </p>
            <div className={shared.buttons}>
              <Button onClick={() => attempt(save(fileName))}>Save as a file…</Button>
              <CopyButton text={text} label="Copy as text" showLabel />
            </div>
          </div>
        </div>
      )}
    </Loaded>
  );
}

function NoHandshake({ on, host, port, addresses, stranger }: VpnState): ReactNode {
  const [late, setLate] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setLate(true), PATIENCE_MS);
    return () => clearTimeout(timer);
  }, []);
  if (!on) return <Banner tone="warning">The VPN is off, so no device can connect. Switch it on above.</Banner>;
  const foreign = !addresses.some(({ address }) => address === host);
  return (
    <>
      {stranger && (
        <Banner tone="warning">
          At {formatTime(stranger.at)}, {stranger.address} tried a key that belongs to no profile. If that is this
          device, its profile was revoked or is from another Tapline: delete it there, and scan this code.
        </Banner>
      )}
      <details className={styles.causes} open={late || undefined}>
        <summary>No handshake yet? The likely causes</summary>
        <ul>
          {foreign && <li>{host} is not among this computer’s addresses now. Choose one above, and scan again.</li>}
          <li>This computer’s firewall blocks UDP port {port}. Allow it, or Tapline, for incoming connections.</li>
          <li>The device is on mobile data or another Wi-Fi. Guest and office networks often keep devices apart.</li>
          <li>
            The tunnel is off, or its endpoint in the app is not port {port} of {host}.
          </li>
          <li>A VPN on this computer hides the local network, or an always-on VPN holds the device’s one slot.</li>
        </ul>
      </details>
    </>
  );
}

/** The set-up of one device, with steps that tick as its traffic arrives. */
export function VpnGuide({ vpn, device }: GuideProps): ReactNode {
  const [again, setAgain] = useState(false);
  const has = (milestone: VpnMilestone): boolean => device.reached.includes(milestone);
  const connected = has('handshake');
  return (
    <Section title={`Set up ${device.name}`}>
      <Steps>
        <Step title="Scan the code, and switch the tunnel on" done={connected}>
          {(!connected || again) && <Profile key={`${vpn.host} ${vpn.port}`} vpn={vpn} device={device} />}
          {connected ? (
            <div>
              <Button onClick={() => setAgain(!again)}>{again ? 'Hide the code' : 'Show the code'}</Button>
            </div>
          ) : (
            <NoHandshake {...vpn} />
          )}
        </Step>
        <Step title="See its first lookup" done={has('lookup')}>
          <p>
            Open any app. If nothing arrives on Android, set <strong>Private DNS</strong> to Off or Automatic.
          </p>
        </Step>
        <Step title="Install the CA" done={has('certificate') || has('decrypted')}>
          <p>
            Open <strong className="mono">http://{OWN_HOST}</strong> in the device’s browser. The page comes through the
            tunnel, with the certificate and the steps to trust it.
          </p>
        </Step>
        <Step title="See the first request decrypted" done={has('decrypted')}>
          <p>
            Open <strong className="mono">https://{OWN_HOST}</strong> there, and then your app.
          </p>
          <p>
            <strong>The VPN brings an app’s traffic here, but the app must still trust the CA.</strong> On iOS, most
            follow the system. On Android, a debug build has to opt in with its network security config. Flutter on
            Android ignores both that and user CAs: the app has to add the CA to its <code>SecurityContext</code> with{' '}
            <code>setTrustedCertificatesBytes</code>. Leave <code>findProxy</code> out.
          </p>
          <div className={shared.buttons}>
            <Button onClick={() => showDevicesPage('android')}>Android’s config</Button>
            <Button onClick={() => showDevicesPage('flutter')}>Flutter’s code</Button>
          </div>
        </Step>
      </Steps>
    </Section>
  );
}

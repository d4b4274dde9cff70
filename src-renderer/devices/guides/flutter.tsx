import type { ReactNode } from 'react';
import { EMULATOR_HOST } from '../../../src-shared/api/devices.ts';
import { useDraft } from '../../app/drafts.ts';
import { useSettings } from '../../app/engine-state.ts';
import { Checkbox, CodeBlock, Section, SegmentedControl } from '../../ui/index.ts';
import styles from '../devices.module.css';
import { LanSwitch } from '../network-access.tsx';
import { useAddresses, useCa, usePort } from '../store.ts';
import { LocalNetworkNote, SecurityConfig } from './android.tsx';
import { DART_MAIN, dartOverrides } from './snippets.ts';
import { DecryptedStep, Step, Steps, useReached } from './steps.tsx';

const PLACES = [
  { value: 'phone', label: 'A phone on Wi-Fi' },
  { value: 'emulator', label: 'The Android emulator' },
  { value: 'local', label: 'The iOS simulator or this computer' },
] as const;

export function FlutterGuide(): ReactNode {
  const reached = useReached('flutter');
  const [place = 'phone', setPlace] = useDraft<(typeof PLACES)[number]['value']>('devices.flutter.place');
  const [fallback = false, setFallback] = useDraft<boolean>('devices.flutter.fallback');
  const { password } = useSettings('devices');
  const { chosen } = useAddresses();
  const port = usePort();
  const ca = useCa();

  const host = { phone: chosen?.address, emulator: EMULATOR_HOST, local: '127.0.0.1' }[place];
  const code =
    host &&
    ca &&
    dartOverrides({
      proxy: { host, port },
      password: place === 'phone' ? password : '',
      pem: fallback ? undefined : ca.pem,
    });
  return (
    <>
      <Steps>
        <Step title="Add lib/tapline.dart" done={reached('connected')}>
          <SegmentedControl label="The app runs on" options={PLACES} value={place} onChange={(one) => setPlace(one)} />
          {place === 'phone' && <LanSwitch />}
          {place !== 'local' && <LocalNetworkNote />}
          {code ? (
            <section className={styles.long} aria-label="lib/tapline.dart">
              <CodeBlock code={code} label="the Dart code" />
            </section>
          ) : (
            <p className="muted">The code appears once this computer is on a network.</p>
          )}
          <Checkbox
            label="Accept any certificate instead"
            hint="The fallback, with badCertificateCallback. It needs no CA, and switches verification off in debug builds."
            checked={fallback}
            onChange={setFallback}
          />
        </Step>
        <Step title="Call it before any client is made" done={reached('connected')}>
          <CodeBlock code={DART_MAIN} label="the call" />
          <p className="muted">
            That covers http, dio and Image.network. Call it again in each isolate that makes requests.
          </p>
        </Step>
        <DecryptedStep guide="flutter">
          <p>
            Restart the app, since a hot reload does not run <span className="mono">main</span>.
            {place === 'phone' && ' Approve the phone here when it asks.'}
          </p>
        </DecryptedStep>
      </Steps>
      <Section
        title="cronet_http and cupertino_http"
        description="These use the platform’s own networking, so the code above does not reach them. They follow the device’s proxy setting and its trust, and they speak HTTP/2. Follow the iOS or Android guide; on Android, also let the app trust user CAs:"
      >
        <SecurityConfig />
      </Section>
    </>
  );
}

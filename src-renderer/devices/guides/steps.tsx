import { Check } from 'lucide-react';
import type { ReactNode } from 'react';
import { type DevicePlatform, type GuideId, type Milestone, OWN_HOST } from '../../../src-shared/api/devices.ts';
import { useProxyState, useSettings } from '../../app/engine-state.ts';
import { showScreen } from '../../app/navigation.ts';
import { Button } from '../../ui/index.ts';
import styles from '../devices.module.css';
import { LanSwitch, NetworkAccess } from '../network-access.tsx';
import { useAddresses, useDevices, usePort } from '../store.ts';

/** Whether traffic has shown a milestone of this guide. A decrypted request shows them all. */
export function useReached(guide: GuideId): (milestone: Milestone) => boolean {
  const reached = useDevices((state) => state?.progress[guide]) ?? [];
  return (milestone) => reached.includes(milestone) || reached.includes('decrypted');
}

export function Steps({ children }: { children: ReactNode }): ReactNode {
  return <ol className={styles.steps}>{children}</ol>;
}

export function Step({ title, done, children }: { title: string; done: boolean; children: ReactNode }): ReactNode {
  return (
    <li>
      <span className={styles.tick} aria-hidden>
        {done && <Check />}
      </span>
      <div className="stack">
        <h3>
          {title}
          {done && <span className="visually-hidden"> (done)</span>}
        </h3>
        {children}
      </div>
    </li>
  );
}

/** The first step for a phone on Wi-Fi. It is done once an approved device of this platform has been seen. */
export function NetworkStep({ platform }: { platform: DevicePlatform }): ReactNode {
  const lan = useProxyState((proxy) => proxy?.lan);
  const admitted = useDevices()?.devices.some(
    (one) => one.platform === platform && (one.status === 'approved' || one.status === 'allowed'),
  );
  return (
    <Step title="Open the set-up page on the device" done={Boolean(lan && admitted)}>
      <LanSwitch />
      <NetworkAccess />
    </Step>
  );
}

/** The end of a sentence about a device's proxy setting. */
export function ProxyDetails(): ReactNode {
  const { chosen } = useAddresses();
  const { password } = useSettings('devices');
  return (
    <>
      server <strong className="mono">{chosen?.address ?? 'this computer’s address'}</strong> and port{' '}
      <strong className="mono">{usePort()}</strong>
      {password && ', with the proxy’s password and any user name'}.
    </>
  );
}

export function DecryptedStep({ guide, children }: { guide: GuideId; children?: ReactNode }): ReactNode {
  const done = useReached(guide)('decrypted');
  return (
    <Step title="See the first request decrypted" done={done}>
      {children ?? (
        <p>
          Open <strong className="mono">https://{OWN_HOST}</strong> in its browser. Tapline answers that itself.
        </p>
      )}
      {done && (
        <div>
          <Button variant="primary" onClick={() => showScreen('traffic')}>
            Show the traffic
          </Button>
        </div>
      )}
    </Step>
  );
}

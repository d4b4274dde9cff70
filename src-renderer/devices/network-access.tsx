import type { ReactNode } from 'react';
import type { NetworkAddress } from '../../src-shared/api/devices.ts';
import { formatAuthority } from '../../src-shared/model/index.ts';
import { useProxyState } from '../app/engine-state.ts';
import { useAction } from '../app/use-call.tsx';
import { engine } from '../engine/engine.ts';
import { Banner, CopyButton, Select, Switch } from '../ui/index.ts';
import styles from './devices.module.css';
import { useAddresses, useCa, useChoices, usePort } from './store.ts';

/** The quiet zone of a QR code, in modules. */
const MARGIN = 4;

export async function setLan(on: boolean): Promise<void> {
  useProxyState.setState(await engine.call('proxy.setLan', { on }), true);
}

export function LanSwitch(): ReactNode {
  const lan = useProxyState((proxy) => proxy?.lan ?? false);
  const [change] = useAction(setLan);
  return (
    <Switch
      label="Open to the network"
      hint="A new device reaches only the set-up page until you approve it."
      checked={lan}
      onChange={change}
    />
  );
}

export function QrCode({ qr: { size, path }, label }: { qr: NetworkAddress['qr']; label: string }): ReactNode {
  const side = size + 2 * MARGIN;
  return (
    <svg className={styles.qr} viewBox={`${-MARGIN} ${-MARGIN} ${side} ${side}`} role="img">
      <title>{label}</title>
      <path d={path} shapeRendering="crispEdges" />
    </svg>
  );
}

/** The address for devices, with the QR code of the set-up page there. Shows nothing while the proxy is closed. */
export function NetworkAccess(): ReactNode {
  const lan = useProxyState((proxy) => proxy?.lan);
  const port = usePort();
  const { all, chosen } = useAddresses();
  const ca = useCa();
  if (!lan || !all) return null;
  if (!chosen)
    return <Banner tone="warning">This computer is on no network. Join the Wi-Fi that the device is on.</Banner>;
  const address = formatAuthority({ host: chosen.address, port });
  return (
    <div className={styles.access}>
      <QrCode qr={chosen.qr} label={`QR code of ${chosen.setupUrl}`} />
      <div className="stack grow">
        <div className="inline">
          <strong className={styles.address}>{address}</strong>
          <CopyButton text={address} label="Copy the address" />
        </div>
        <p className="muted">
          Scan the code on a device on the same network, or open this address in its browser. If nothing loads, let port{' '}
          {port} through this computer’s firewall; guest Wi-Fi and VPNs often keep devices apart.
        </p>
        {ca && (
          <p className="muted">
            The page should show the fingerprint <span className={styles.fingerprint}>{ca.fingerprint}</span>
          </p>
        )}
        {all.length > 1 && (
          <Select
            aria-label="Network"
            value={chosen.address}
            onChange={(one) => useChoices.setState({ address: one })}
            options={all.map((one) => ({ value: one.address, label: `${one.interface}: ${one.address}` }))}
          />
        )}
      </div>
    </div>
  );
}

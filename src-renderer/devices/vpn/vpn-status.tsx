import type { ReactNode } from 'react';
import { Button } from '../../ui/index.ts';
import { showDevicesPage } from '../store.ts';
import { useVpn } from './store.ts';

/** A VPN that runs lets devices in, so it stays in view beside the proxy's address. */
export function VpnStatus(): ReactNode {
  const on = useVpn((vpn) => vpn?.on);
  return (
    on && (
      <Button variant="link" onClick={() => showDevicesPage('vpn')}>
        VPN on
      </Button>
    )
  );
}

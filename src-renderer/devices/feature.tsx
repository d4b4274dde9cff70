import { Smartphone } from 'lucide-react';
import { SYSTEM_PROXY_CHANGE } from '../../src-shared/api/devices.ts';
import { useProxyState } from '../app/engine-state.ts';
import type { Command, InspectorFeature } from '../app/feature.ts';
import { WaitingBanner } from './approvals.tsx';
import { setSystemProxy } from './computer-page.tsx';
import { DECRYPTION_ACTIONS, HandshakeActions } from './decryption.tsx';
import { DevicesScreen } from './devices-screen.tsx';
import { setLan } from './network-access.tsx';
import { GUIDES } from './pages.ts';
import { showDevicesPage, useDevices, useWaiting } from './store.ts';
import { RETRY_ACTION } from './vpn/retry-action.ts';
import { VpnStatus } from './vpn/vpn-status.tsx';

const group = 'Devices';

function switches(): Command[] {
  const lan = useProxyState.getState()?.lan;
  const system = useDevices.getState()?.changes.some(({ id }) => id === SYSTEM_PROXY_CHANGE);
  return [
    {
      id: 'devices.lan',
      title: lan ? 'Close the proxy to the network' : 'Open the proxy to the network',
      group,
      run: () => setLan(!lan).then(() => lan || showDevicesPage('network')),
    },
    {
      id: 'devices.systemProxy',
      title: system ? 'Put the system proxy back' : 'Use Tapline as the system proxy',
      group,
      run: () => setSystemProxy(!system).then(() => system || showDevicesPage('computer')),
    },
  ];
}

export default {
  order: 40,
  screen: {
    id: 'devices',
    title: 'Devices',
    icon: Smartphone,
    Component: DevicesScreen,
    useBadge: () => useWaiting().length,
  },
  commands: [
    ...GUIDES.map(({ id, title }) => ({
      id: `devices.guide.${id}`,
      title: `Set-up guide: ${title}`,
      group,
      run: () => showDevicesPage(id),
    })),
    { id: 'devices.vpn', title: 'Capture a phone through the VPN…', group, run: () => showDevicesPage('vpn') },
    { id: 'devices.reverse', title: 'Add a reverse listener…', group, run: () => showDevicesPage('reverse') },
  ],
  commandsNow: switches,
  rowActions: [...DECRYPTION_ACTIONS, RETRY_ACTION],
  StatusItem: VpnStatus,
  Banner: WaitingBanner,
  FailureActions: HandshakeActions,
} satisfies InspectorFeature;

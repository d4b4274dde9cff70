import { useEffect } from 'react';
import type { Device, GuideId, NetworkAddress, SystemChange } from '../../src-shared/api/devices.ts';
import { draftStore } from '../app/drafts.ts';
import { mirror, useProxyState } from '../app/engine-state.ts';
import { showScreen } from '../app/navigation.ts';
import { type CallState, useCall } from '../app/use-call.tsx';
import { engine } from '../engine/engine.ts';

const POLL_MS = 4000;

export type PageId = GuideId | 'network' | 'vpn' | 'computer' | 'reverse';

export const useDevices = mirror(
  () => engine.call('devices.state'),
  (replace) => engine.on('devices.changed', replace),
);

export const useCa = mirror(
  () => engine.call('ca.info'),
  (replace) => engine.on('ca.changed', replace),
);

/** `address` is the one of this computer's that the user chose for devices. */
export const useChoices = draftStore<{ page: PageId; address?: string }>('devices', { page: 'network' });

export function showDevicesPage(page: PageId): void {
  useChoices.setState({ page });
  showScreen('devices');
}

export function useWaiting(): Device[] {
  return useDevices()?.devices.filter(({ status }) => status === 'waiting') ?? [];
}

export function useChange(id: string): SystemChange | undefined {
  return useDevices((state) => state?.changes.find((change) => change.id === id));
}

export const usePort = (): number => useProxyState((proxy) => proxy?.port ?? 0);

/** Keeps fetching something that changes with no event, such as what is plugged in. */
export function usePolled<Data>(call: CallState<Data>): CallState<Data> {
  useEffect(() => {
    const timer = setInterval(() => document.hidden || call.reload(), POLL_MS);
    return () => clearInterval(timer);
  }, [call.reload]);
  return call;
}

/** This computer's network addresses, and the one that devices should use. `all` is absent until they are known. */
export function useAddresses(): { all?: NetworkAddress[]; chosen?: NetworkAddress } {
  const listening = useProxyState((proxy) => proxy?.url !== undefined);
  const { data: all } = usePolled(useCall('devices.addresses', undefined, { skip: !listening }));
  const wanted = useChoices(({ address }) => address);
  return { all, chosen: all?.find(({ address }) => address === wanted) ?? all?.[0] };
}

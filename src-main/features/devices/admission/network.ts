import { type NetworkInterfaceInfo, networkInterfaces } from 'node:os';
import type { NetworkAddress } from '../../../../src-shared/api/devices.ts';
import { formatAuthority } from '../../../../src-shared/model/index.ts';

/** Containers, virtual machines and VPNs, which a phone on the same Wi-Fi cannot reach. */
const VIRTUAL = /^(docker|br-|bridge|veth|virbr|vmnet|vmware|vbox|virtualbox|u?tun|tap|wg|tailscale|zt|lx[cd]|cni)/i;
const LINK_LOCAL = /^(169\.254\.|fe80:)/i;

type Interfaces = NodeJS.Dict<Pick<NetworkInterfaceInfo, 'address' | 'internal'>[]>;

/** The addresses that another device may be able to reach, the likeliest first. IPv6 only where there is no IPv4. */
export function reachableAddresses(interfaces: Interfaces): Pick<NetworkAddress, 'interface' | 'address'>[] {
  const found = Object.entries(interfaces).flatMap(([name, all = []]) => {
    const usable = all.filter(({ internal, address }) => !internal && !LINK_LOCAL.test(address));
    const ipv4 = usable.filter(({ address }) => !address.includes(':'));
    return (ipv4.length ? ipv4 : usable.slice(0, 1)).map(({ address }) => ({ interface: name, address }));
  });
  const doubt = (one: (typeof found)[number]): number =>
    2 * Number(VIRTUAL.test(one.interface)) + Number(one.address.includes(':'));
  return found.sort((a, b) => doubt(a) - doubt(b));
}

export async function qrCodeOf(text: string): Promise<NetworkAddress['qr']> {
  const { size, data } = (await import('qrcode')).create(text).modules;
  const squares = Array.from(data, (dark, at) => (dark ? `M${at % size} ${Math.floor(at / size)}h1v1h-1z` : ''));
  return { size, path: squares.join('') };
}

export function networkAddresses(port: number): Promise<NetworkAddress[]> {
  return Promise.all(
    reachableAddresses(networkInterfaces()).map(async (one) => {
      const setupUrl = `http://${formatAuthority({ host: one.address, port })}/`;
      return { ...one, setupUrl, qr: await qrCodeOf(setupUrl) };
    }),
  );
}

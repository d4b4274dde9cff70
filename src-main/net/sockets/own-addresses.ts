import { BlockList, isIP } from 'node:net';
import { networkInterfaces } from 'node:os';

export const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIP(address) === 6 ? 'ipv6' : 'ipv4');

// A `BlockList` compares addresses by value, so `::ffff:7f00:1` and `0:0::1` are found too.
const loopback = new BlockList();
loopback.addSubnet('127.0.0.0', 8);
loopback.addAddress('::1', 'ipv6');
// Connecting to the unspecified address reaches loopback.
loopback.addAddress('0.0.0.0');
loopback.addAddress('::', 'ipv6');

export function isLoopback(address: string): boolean {
  return isIP(address) !== 0 && loopback.check(address, familyOf(address));
}

/** Whether an IP address is one of this computer's. */
export function isOwnAddress(address: string): boolean {
  if (isLoopback(address)) return true;
  const own = new BlockList();
  for (const each of Object.values(networkInterfaces()).flat())
    if (each) own.addAddress(each.address, familyOf(each.address));
  return isIP(address) !== 0 && own.check(address, familyOf(address));
}

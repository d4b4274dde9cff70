import { BlockList, isIP, SocketAddress } from 'node:net';
import { UserError } from '../../../src-shared/user-error.ts';
import { familyOf } from './own-addresses.ts';

const withoutZone = (address: string): string => address.replace(/%.*/, '');

/** Whether a client's address, as a socket gives it, is loopback. Every accepted connection is asked this. */
export const isThisComputer = (address: string): boolean => address.startsWith('127.') || address === '::1';

/** An address that a person typed, as a socket would give it. */
export function canonicalAddress(typed: string): string {
  if (!isIP(typed)) throw new UserError(`"${typed}" is not an IP address.`);
  const { address } = new SocketAddress({ address: withoutZone(typed), family: familyOf(typed) });
  return address.replace(/^::ffff:(?=\d+\.)/, '') + typed.slice(withoutZone(typed).length);
}

/** The test for `--allow`'s addresses and CIDR ranges. Throws if one of them is neither. */
export function allowedBy(ranges: readonly string[]): (address: string) => boolean {
  const list = new BlockList();
  for (const range of ranges) {
    const [, address = '', prefix] = /^\[?([^/\]]*)\]?(?:\/(\d{1,3}))?$/.exec(range.trim()) ?? [];
    if (!isIP(address)) {
      throw new UserError(`--allow takes an IP address or a CIDR range such as 192.168.1.0/24, not "${range}".`);
    }
    const bits = isIP(address) === 6 ? 128 : 32;
    if (Number(prefix) > bits) throw new UserError(`--allow ${range}: this kind of address has only ${bits} bits.`);
    list.addSubnet(withoutZone(address), Number(prefix ?? bits), familyOf(address));
  }
  return (address) => isIP(address) !== 0 && list.check(withoutZone(address), familyOf(address));
}

import { SocketAddress } from 'node:net';

/** The text of a 4-byte or 16-byte address, as a socket would give it. */
export function formatAddress(bytes: Buffer): string {
  if (bytes.length === 4) return bytes.join('.');
  const address = bytes.toString('hex').replace(/.{4}(?!$)/g, '$&:');
  return new SocketAddress({ address, family: 'ipv6' }).address;
}

/** The bytes of an address that is known to be valid. */
export function parseAddress(text: string): Buffer {
  if (!text.includes(':')) return Buffer.from(text.split('.').map(Number));
  const bytesOf = (groups = ''): Buffer =>
    Buffer.concat(
      (groups ? groups.split(':') : []).map((group) =>
        group.includes('.') ? parseAddress(group) : Buffer.from(group.padStart(4, '0'), 'hex'),
      ),
    );
  const [head, tail] = text.replace(/%.*/, '').split('::');
  const [front, back] = [bytesOf(head), bytesOf(tail)];
  return Buffer.concat([front, Buffer.alloc(16 - front.length - back.length), back]);
}

/**
 * Whether a router would forward to this address. It would not to loopback, the unspecified address, link-local
 * addresses, multicast or broadcast, nor to IPv4 written as IPv6.
 */
export function isRoutable(address: Buffer): boolean {
  const [first = 0, second = 0] = address;
  if (address.length === 4) return first !== 0 && first !== 127 && first < 224 && !(first === 169 && second === 254);
  return address.readUInt16BE(0) !== 0 && first !== 0xff && !(first === 0xfe && (second & 0xc0) === 0x80);
}

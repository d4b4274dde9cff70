import { checksumOf, sumOf } from './checksum.ts';

export const PROTOCOL = { icmp: 1, tcp: 6, udp: 17, fragment: 44, icmp6: 58 } as const;
/** IPv6's hop-by-hop, routing and destination options, which are stepped over. */
const SKIPPED_HEADERS = new Set([0, 43, 60]);
const HOP_LIMIT = 64;
const DONT_FRAGMENT = 0x4000;
const MORE_FRAGMENTS = 0x2000;

/** Two addresses of one family: 4 bytes each, or 16. */
export interface Path {
  source: Buffer;
  destination: Buffer;
}

export interface IpPacket extends Path {
  protocol: number;
  payload: Buffer;
  /** Present if `payload` is only a piece. */
  fragment?: { id: number; offset: number; more: boolean };
}

export const headerBytes = ({ source }: Path): number => (source.length === 4 ? 20 : 40);
export const reversed = ({ source, destination }: Path): Path => ({ source: destination, destination: source });

function readIpv4(bytes: Buffer): IpPacket | undefined {
  const start = (bytes.readUInt8(0) & 15) * 4;
  const end = bytes.readUInt16BE(2);
  if (start < 20 || end < start || end > bytes.length || checksumOf(sumOf(bytes, 0, start))) return undefined;
  const field = bytes.readUInt16BE(6);
  const [offset, more] = [(field & 0x1fff) * 8, (field & MORE_FRAGMENTS) !== 0];
  return {
    source: bytes.subarray(12, 16),
    destination: bytes.subarray(16, 20),
    protocol: bytes.readUInt8(9),
    payload: bytes.subarray(start, end),
    fragment: offset || more ? { id: bytes.readUInt16BE(4), offset, more } : undefined,
  };
}

function readIpv6(bytes: Buffer): IpPacket | undefined {
  const end = 40 + bytes.readUInt16BE(4);
  if (end > bytes.length) return undefined;
  let protocol = bytes.readUInt8(6);
  let start = 40;
  let fragment: IpPacket['fragment'];
  while (!fragment && (SKIPPED_HEADERS.has(protocol) || protocol === PROTOCOL.fragment)) {
    if (start + 8 > end) return undefined;
    if (protocol === PROTOCOL.fragment) {
      const field = bytes.readUInt16BE(start + 2);
      fragment = { id: bytes.readUInt32BE(start + 4), offset: field & 0xfff8, more: (field & 1) !== 0 };
    }
    protocol = bytes.readUInt8(start);
    start += fragment ? 8 : (bytes.readUInt8(start + 1) + 1) * 8;
  }
  if (start > end) return undefined;
  const [source, destination] = [bytes.subarray(8, 24), bytes.subarray(24, 40)];
  return { source, destination, protocol, payload: bytes.subarray(start, end), fragment };
}

/** Reads an IPv4 or IPv6 packet, ignoring what follows it. Gives nothing for one that is cut or damaged. */
export function readPacket(bytes: Buffer): IpPacket | undefined {
  if (bytes.length < 20) return undefined;
  const version = bytes.readUInt8(0) >> 4;
  return version === 4 ? readIpv4(bytes) : version === 6 ? readIpv6(bytes) : undefined;
}

/** A packet with its header written, and `length` bytes after that for the caller to fill. */
export function startPacket(path: Path, protocol: number, length: number, id = 0, flags = DONT_FRAGMENT): Buffer {
  const start = headerBytes(path);
  const packet = Buffer.allocUnsafe(start + length);
  packet.set(path.source, start - 2 * path.source.length);
  packet.set(path.destination, start - path.source.length);
  if (start === 40) {
    packet.writeUInt32BE(0x6000_0000, 0);
    packet.writeUInt16BE(length, 4);
    packet.writeUInt16BE((protocol << 8) | HOP_LIMIT, 6);
    return packet;
  }
  packet.writeUInt32BE(0x4500_0000 + packet.length, 0);
  packet.writeUInt32BE((id & 0xffff) * 0x10000 + flags, 4);
  packet.writeUInt32BE((HOP_LIMIT << 24) | (protocol << 16), 8);
  packet.writeUInt16BE(checksumOf(sumOf(packet, 0, 20)), 10);
  return packet;
}

/** The checksum of TCP, UDP or ICMPv6 from `start` on, which also covers the addresses. */
export function transportChecksum({ source, destination }: Path, protocol: number, bytes: Buffer, start = 0): number {
  return checksumOf(sumOf(source) + sumOf(destination) + protocol + bytes.length - start + sumOf(bytes, start));
}

/** The packets that carry a payload, as fragments if it does not fit in one. `id` tells payloads apart. */
export function writePackets(path: Path, protocol: number, payload: Buffer, mtu: number, id: number): Buffer[] {
  const start = headerBytes(path);
  const whole = start + payload.length <= mtu;
  const extension = start === 40 && !whole ? 8 : 0;
  const step = whole ? payload.length : (mtu - start - extension) & ~7;
  const packets: Buffer[] = [];
  let offset = 0;
  do {
    const piece = payload.subarray(offset, offset + step);
    const more = offset + step < payload.length;
    const flags = (more ? MORE_FRAGMENTS : 0) | (offset / 8);
    const packet = startPacket(path, extension ? PROTOCOL.fragment : protocol, extension + piece.length, id, flags);
    if (extension) {
      packet.writeUInt32BE(protocol * 2 ** 24 + offset + Number(more), start);
      packet.writeUInt32BE(id >>> 0, start + 4);
    }
    packet.set(piece, start + extension);
    packets.push(packet);
    offset += step;
  } while (offset < payload.length);
  return packets;
}

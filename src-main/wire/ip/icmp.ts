import { checksumOf, sumOf } from './checksum.ts';
import { headerBytes, type IpPacket, PROTOCOL, reversed, startPacket, transportChecksum } from './packet.ts';

/** Type and code, for IPv4 and then IPv6. */
const MESSAGES = {
  port: [0x0303, 0x0104],
  host: [0x0301, 0x0103],
  echo: [0x0800, 0x8000],
  echoReply: [0x0000, 0x8100],
} as const;
const QUOTED_BYTES = 64;

const familyOf = ({ source }: IpPacket): 0 | 1 => (source.length === 4 ? 0 : 1);
const protocolFor = (packet: IpPacket): number => (familyOf(packet) ? PROTOCOL.icmp6 : PROTOCOL.icmp);

function answer(to: IpPacket, kind: keyof typeof MESSAGES, body: Buffer): Buffer {
  const [path, start, protocol] = [reversed(to), headerBytes(to), protocolFor(to)];
  const packet = startPacket(path, protocol, 4 + body.length);
  packet.writeUInt32BE(MESSAGES[kind][familyOf(to)] * 0x10000, start);
  packet.set(body, start + 4);
  const checksum = familyOf(to) ? transportChecksum(path, protocol, packet, start) : checksumOf(sumOf(packet, start));
  packet.writeUInt16BE(checksum, start + 2);
  return packet;
}

/** The packet that tells a sender that its packet's port or host cannot be reached. */
export function unreachable(packet: IpPacket, what: 'port' | 'host'): Buffer {
  const quoted = packet.payload.subarray(0, QUOTED_BYTES);
  const original = startPacket(packet, packet.protocol, quoted.length);
  original.set(quoted, headerBytes(packet));
  return answer(packet, what, Buffer.concat([Buffer.alloc(4), original]));
}

/** The answer to a ping that fits in `mtu`, or nothing for any other packet. */
export function echoReply(packet: IpPacket, mtu: number): Buffer | undefined {
  const { payload, protocol } = packet;
  if (protocol !== protocolFor(packet) || payload.length < 8 || headerBytes(packet) + payload.length > mtu)
    return undefined;
  const isEcho = payload.readUInt16BE(0) === MESSAGES.echo[familyOf(packet)];
  return isEcho ? answer(packet, 'echoReply', payload.subarray(4)) : undefined;
}

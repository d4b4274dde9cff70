import { type IpPacket, type Path, PROTOCOL, transportChecksum } from './packet.ts';

const HEADER = 8;
/** What IPv4's length field leaves for the data. */
export const MAX_DATAGRAM = 65_507;

export interface Datagram {
  sourcePort: number;
  destinationPort: number;
  data: Buffer;
}

export function readDatagram(packet: IpPacket): Datagram | undefined {
  const length = packet.payload.length < HEADER ? 0 : packet.payload.readUInt16BE(4);
  if (length < HEADER || length > packet.payload.length) return undefined;
  const bytes = packet.payload.subarray(0, length);
  // A checksum of 0 means that the sender made none.
  if (bytes.readUInt16BE(6) && transportChecksum(packet, PROTOCOL.udp, bytes)) return undefined;
  return { sourcePort: bytes.readUInt16BE(0), destinationPort: bytes.readUInt16BE(2), data: bytes.subarray(HEADER) };
}

/** The payload of an IP packet on `path`. */
export function writeDatagram(path: Path, { sourcePort, destinationPort, data }: Datagram): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(HEADER), data]);
  bytes.writeUInt16BE(sourcePort, 0);
  bytes.writeUInt16BE(destinationPort, 2);
  bytes.writeUInt16BE(bytes.length, 4);
  bytes.writeUInt16BE(transportChecksum(path, PROTOCOL.udp, bytes) || 0xffff, 6);
  return bytes;
}

/** Versions 1 and 2, the drafts, Google's, Meta's, and those reserved to provoke negotiation. */
const QUIC_VERSIONS = /^(?:00000001|6b3343cf|ff0000..|5[14]30....|faceb0..|(?:.a){4})$/;

/** Whether a datagram opens a QUIC connection: a long header, padded to 1,200 bytes (RFC 9000 §14.1). */
export function opensQuic({ data, destinationPort }: Datagram): boolean {
  if (data.length < 1200 || !(data.readUInt8(0) & 0x80)) return false;
  if (QUIC_VERSIONS.test(data.toString('hex', 1, 5))) return data.readUInt8(5) <= 20;
  return destinationPort === 443 && (data.readUInt8(0) & 0x40) !== 0 && data.readUInt8(5) <= 20;
}

import { headerBytes, type IpPacket, type Path, PROTOCOL, startPacket, transportChecksum } from '../ip/packet.ts';

export const FIN = 1;
export const SYN = 2;
export const RST = 4;
export const PSH = 8;
export const ACK = 16;

export const TCP_HEADER = 20;
export const NO_DATA: Buffer = Buffer.alloc(0);
const OPTION = { end: 0, pad: 1, mss: 2, windowScale: 3, sackPermitted: 4, sack: 5 };

/** From `start` up to but not including `end`. */
export type Range = [start: number, end: number];

export interface Segment {
  sourcePort: number;
  destinationPort: number;
  sequence: number;
  acknowledged: number;
  flags: number;
  window: number;
  data: Buffer;
  mss?: number;
  windowScale?: number;
  sackPermitted?: boolean;
  sacks?: Range[];
}

/** The sequence numbers that a segment takes up. */
const spanOf = ({ data, flags }: Segment): number => data.length + (flags & SYN ? 1 : 0) + (flags & FIN ? 1 : 0);

/** Reads options until one is malformed, and skips those that it does not know. */
function readOptions(bytes: Buffer, end: number, segment: Segment): void {
  for (let at = TCP_HEADER; at + 1 < end && bytes[at] !== OPTION.end; ) {
    const kind = bytes[at];
    const length = kind === OPTION.pad ? 1 : bytes.readUInt8(at + 1);
    if ((length < 2 && kind !== OPTION.pad) || at + length > end) return;
    if (kind === OPTION.mss && length === 4) segment.mss = bytes.readUInt16BE(at + 2);
    else if (kind === OPTION.windowScale && length === 3) segment.windowScale = bytes.readUInt8(at + 2);
    else if (kind === OPTION.sackPermitted) segment.sackPermitted = true;
    else if (kind === OPTION.sack) {
      segment.sacks = [];
      for (let block = at + 2; block + 8 <= at + length; block += 8)
        segment.sacks.push([bytes.readUInt32BE(block), bytes.readUInt32BE(block + 4)]);
    }
    at += length;
  }
}

/** Gives nothing for a segment that is cut or damaged. */
export function readSegment(packet: IpPacket): Segment | undefined {
  const bytes = packet.payload;
  const start = bytes.length < TCP_HEADER ? 0 : (bytes.readUInt8(12) >> 4) * 4;
  if (start < TCP_HEADER || start > bytes.length || transportChecksum(packet, PROTOCOL.tcp, bytes)) return undefined;
  const segment: Segment = {
    sourcePort: bytes.readUInt16BE(0),
    destinationPort: bytes.readUInt16BE(2),
    sequence: bytes.readUInt32BE(4),
    acknowledged: bytes.readUInt32BE(8),
    flags: bytes.readUInt8(13),
    window: bytes.readUInt16BE(14),
    data: start < bytes.length ? bytes.subarray(start) : NO_DATA,
  };
  readOptions(bytes, start, segment);
  return segment;
}

/** Options as 32-bit words. */
function optionsOf({ mss, windowScale, sackPermitted, sacks }: Segment): number[] {
  const words: number[] = [];
  const padded = (kind: number, length: number): number => 0x0101_0000 + (kind << 8) + length;
  if (mss !== undefined) words.push((OPTION.mss << 24) + (4 << 16) + mss);
  if (windowScale !== undefined) words.push((OPTION.pad << 24) + (OPTION.windowScale << 16) + (3 << 8) + windowScale);
  if (sackPermitted) words.push(padded(OPTION.sackPermitted, 2));
  if (sacks?.length) words.push(padded(OPTION.sack, 2 + 8 * sacks.length), ...sacks.flat());
  return words;
}

/** The IP packet that carries a segment. Sequence numbers are taken modulo 2^32. */
export function writeSegment(path: Path, segment: Segment): Buffer {
  const options = optionsOf(segment);
  const header = TCP_HEADER + 4 * options.length;
  const start = headerBytes(path);
  const packet = startPacket(path, PROTOCOL.tcp, header + segment.data.length);
  packet.writeUInt16BE(segment.sourcePort, start);
  packet.writeUInt16BE(segment.destinationPort, start + 2);
  packet.writeUInt32BE(segment.sequence >>> 0, start + 4);
  packet.writeUInt32BE(segment.acknowledged >>> 0, start + 8);
  packet.writeUInt16BE((header << 10) | segment.flags, start + 12);
  packet.writeUInt32BE(segment.window * 0x10000, start + 14);
  packet.writeUInt16BE(0, start + 18);
  for (const [at, word] of options.entries()) packet.writeUInt32BE(word >>> 0, start + TCP_HEADER + 4 * at);
  packet.set(segment.data, start + header);
  packet.writeUInt16BE(transportChecksum(path, PROTOCOL.tcp, packet, start), start + 16);
  return packet;
}

/** An empty answer to a segment that belongs to no connection, with numbers that its sender will accept. */
export function answerTo(segment: Segment, flags: number): Segment {
  return {
    sourcePort: segment.destinationPort,
    destinationPort: segment.sourcePort,
    sequence: segment.flags & ACK ? segment.acknowledged : 0,
    acknowledged: segment.sequence + spanOf(segment),
    flags,
    window: 0,
    data: NO_DATA,
  };
}

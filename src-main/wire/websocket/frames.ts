import { randomBytes } from 'node:crypto';

export const OPCODES = { continuation: 0, text: 1, binary: 2, close: 8, ping: 9, pong: 10 } as const;

export interface FrameHeader {
  final: boolean;
  /** RSV1, which permessage-deflate sets on a compressed message's first frame. */
  compressed: boolean;
  opcode: number;
  length: number;
  mask?: Buffer;
}

/** How long a frame's header is, given its second byte (RFC 6455 section 5.2). */
export function headerSize(second: number): number {
  const length = second & 0x7f;
  return 2 + (length === 126 ? 2 : 0) + (length === 127 ? 8 : 0) + (second & 0x80 ? 4 : 0);
}

export function parseFrameHeader(bytes: Buffer): FrameHeader {
  const [first = 0, second = 0] = bytes;
  let length = second & 0x7f;
  if (length === 126) length = bytes.readUInt16BE(2);
  else if (length === 127) length = Number(bytes.readBigUInt64BE(2));
  return {
    final: (first & 0x80) !== 0,
    compressed: (first & 0x40) !== 0,
    opcode: first & 0x0f,
    length,
    mask: second & 0x80 ? Buffer.from(bytes.subarray(-4)) : undefined,
  };
}

/** A masked or unmasked copy of the part of a payload that starts at `offset`. */
export function applyMask(bytes: Uint8Array, mask: Buffer, offset = 0): Buffer {
  const result = Buffer.allocUnsafe(bytes.length);
  for (let i = 0; i < bytes.length; i++) result[i] = (bytes[i] ?? 0) ^ (mask[(offset + i) & 3] ?? 0);
  return result;
}

/** One final frame. Those towards an origin must be masked. `compressed` says that the payload is already deflated. */
export function encodeFrame(opcode: number, payload: Uint8Array, masked: boolean, compressed = false): Buffer {
  const { length } = payload;
  const code = length < 126 ? length : length < 65_536 ? 126 : 127;
  const header = Buffer.alloc(headerSize(code));
  header[0] = 0x80 | (compressed ? 0x40 : 0) | opcode;
  header[1] = (masked ? 0x80 : 0) | code;
  if (code === 126) header.writeUInt16BE(length, 2);
  if (code === 127) header.writeBigUInt64BE(BigInt(length), 2);
  if (!masked) return Buffer.concat([header, payload]);
  const mask = randomBytes(4);
  return Buffer.concat([header, mask, applyMask(payload, mask)]);
}

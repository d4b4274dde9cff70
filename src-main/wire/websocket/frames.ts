import { randomBytes } from 'node:crypto';
import { asBuffer } from '../content/codings.ts';

const PIECE_BYTES = 1024 * 1024;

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

function encodeHeader(opcode: number, length: number, mask: Buffer | undefined, compressed: boolean): Buffer {
  const code = length < 126 ? length : length < 65_536 ? 126 : 127;
  const second = (mask ? 0x80 : 0) | code;
  const header = Buffer.alloc(headerSize(second));
  header[0] = 0x80 | (compressed ? 0x40 : 0) | opcode;
  header[1] = second;
  if (code === 126) header.writeUInt16BE(length, 2);
  if (code === 127) header.writeBigUInt64BE(BigInt(length), 2);
  mask?.copy(header, header.length - mask.length);
  return header;
}

/**
 * One final frame, in pieces of about a megabyte. Those towards an origin must be masked. `compressed` says that the
 * payload is already deflated.
 */
export function* framePieces(
  opcode: number,
  payload: Uint8Array,
  masked: boolean,
  compressed = false,
): Generator<Buffer> {
  const mask = masked ? randomBytes(4) : undefined;
  const pieceAt = (start: number): Buffer => {
    const piece = asBuffer(payload).subarray(start, start + PIECE_BYTES);
    return mask ? applyMask(piece, mask, start) : piece;
  };
  yield Buffer.concat([encodeHeader(opcode, payload.length, mask, compressed), pieceAt(0)]);
  for (let start = PIECE_BYTES; start < payload.length; start += PIECE_BYTES) yield pieceAt(start);
}

/** The same frame in one buffer. */
export const encodeFrame = (...frame: Parameters<typeof framePieces>): Buffer =>
  Buffer.concat([...framePieces(...frame)]);

import { Decompress } from 'fzstd';
import { asBuffer } from './codings.ts';

const FRAME_MAGIC = 0xfd2fb528;
const MAX_BLOCK = 128 * 1024;
/** The reference decoder's default. HTTP allows only 8 MB (RFC 9659). */
const MAX_WINDOW = 128 * 1024 * 1024;

/**
 * Unpacks zstd (RFC 8878) a block at a time. fzstd does the arithmetic; the framing is read here, because fzstd
 * allocates any window that a frame asks for, recurses once a frame and unpacks all it is given in one go.
 */
export class ZstdReader {
  /** Bytes of window that were shifted. fzstd shifts all of it for every block, however small. */
  shifted = 0;
  private pending: Buffer = Buffer.alloc(0);
  private skip = 0;
  private frame?: { header?: Buffer; decoder: Decompress; window: number; checksum: boolean };
  private output: Uint8Array[] = [];

  /** Whether the input so far ends between frames. */
  get complete(): boolean {
    return !this.frame && this.skip === 0 && this.pending.length === 0;
  }

  *push(chunk: Uint8Array): Generator<Buffer> {
    this.pending = this.pending.length ? Buffer.concat([this.pending, chunk]) : asBuffer(chunk);
    for (;;) {
      this.skip -= this.take(this.skip).length;
      if (!(this.frame ? this.readBlock(this.frame) : this.readHeader())) return;
      for (const block of this.output.splice(0)) yield asBuffer(block);
    }
  }

  private take(length: number): Buffer {
    const taken = this.pending.subarray(0, length);
    this.pending = this.pending.subarray(length);
    return taken;
  }

  private readHeader(): boolean {
    const { pending } = this;
    if (pending.length < 6) return false;
    const magic = pending.readUInt32LE(0);
    if (magic >>> 4 === 0x184d2a5) {
      if (pending.length < 8) return false;
      this.skip = 8 + pending.readUInt32LE(4);
      return true;
    }
    if (magic !== FRAME_MAGIC) throw new Error('not a zstd frame');
    const flags = pending.readUInt8(4);
    const single = (flags >> 5) & 1;
    const sizeAt = 6 - single + ((1 << (flags & 3)) >> 1);
    const sizeBytes = flags >> 6 ? 1 << (flags >> 6) : single;
    if (pending.length < sizeAt + sizeBytes) return false;
    const descriptor = pending.readUInt8(5);
    const window = single
      ? pending.readUIntLE(sizeAt, Math.min(sizeBytes, 6)) + (sizeBytes === 2 ? 256 : 0)
      : 2 ** (10 + (descriptor >> 3)) * (1 + (descriptor & 7) / 8);
    if (window > MAX_WINDOW) throw Object.assign(new Error('zstd window too large'), { code: 'ERR_BUFFER_TOO_LARGE' });
    const decoder = new Decompress((block) => this.output.push(block));
    this.frame = { header: this.take(sizeAt + sizeBytes), decoder, window, checksum: (flags & 4) !== 0 };
    return true;
  }

  private readBlock(frame: NonNullable<ZstdReader['frame']>): boolean {
    if (this.pending.length < 3) return false;
    const header = this.pending.readUIntLE(0, 3);
    if (header >> 3 > MAX_BLOCK) throw new Error('zstd block too large');
    const length = 3 + (((header >> 1) & 3) === 1 ? 1 : header >> 3);
    if (this.pending.length < length) return false;
    const last = (header & 1) === 1;
    const block = this.take(length);
    // The last push needs the checksum's four bytes, which fzstd skips unread.
    const tail = Buffer.alloc(last && frame.checksum ? 4 : 0);
    frame.decoder.push(Buffer.concat(frame.header ? [frame.header, block, tail] : [block, tail]), last);
    frame.header = undefined;
    this.shifted += frame.window;
    if (last) {
      this.skip = tail.length;
      this.frame = undefined;
    }
    return true;
  }
}

/** A valid frame of stored blocks, since Node 20 has no zstd compressor. */
export function zstdFrame(bytes: Uint8Array): Buffer {
  const header = Buffer.from([0, 0, 0, 0, 0, (17 - 10) << 3]);
  header.writeUInt32LE(FRAME_MAGIC);
  const parts: Uint8Array[] = [header];
  let at = 0;
  do {
    const block = bytes.subarray(at, at + MAX_BLOCK);
    at += MAX_BLOCK;
    const blockHeader = Buffer.alloc(3);
    blockHeader.writeUIntLE((block.length << 3) | (at >= bytes.length ? 1 : 0), 0, 3);
    parts.push(blockHeader, block);
  } while (at < bytes.length);
  return Buffer.concat(parts);
}

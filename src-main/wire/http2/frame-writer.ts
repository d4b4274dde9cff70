import type { Goaway, Header, Setting } from '../../../src-shared/model/index.ts';
import { DEFAULT_FRAME_SIZE, FLAG, FRAME, FRAME_HEADER_BYTES, type Priority } from './frames.ts';
import { HpackEncoder, maxEncodedSize } from './hpack/encoder.ts';

const NOTHING: Buffer = Buffer.alloc(0);
/** Slabs grow from the first size to the second, so that a quiet connection holds little. */
const [FIRST_SLAB, LARGEST_SLAB] = [2 * 1024, 64 * 1024];
/** A longer payload is listed beside the slab, and not copied into it. */
const MAX_COPIED_BYTES = 4096;

/** Serialises frames, and keeps them until they are taken. `onOutput` is called for the first since the last `take`. */
export class FrameWriter {
  readonly encoder = new HpackEncoder();
  maxFrameSize = DEFAULT_FRAME_SIZE;
  /** How many bytes wait to be taken. */
  size = 0;
  #pieces: Buffer[] = [];
  #slab = NOTHING;
  /** The part of the slab that is written and is not yet in `#pieces`. */
  #from = 0;
  #at = 0;
  /** The stream of the last frame if that is DATA, and where its header is. */
  #lastDataId = 0;
  #lastSlab = NOTHING;
  #lastAt = 0;

  constructor(private readonly onOutput: () => void) {}

  take(): Buffer[] {
    this.#seal();
    const pieces = this.#pieces;
    this.#pieces = [];
    this.size = this.#lastDataId = 0;
    return pieces;
  }

  /** Adds bytes that are already framed. They must not change afterwards. */
  raw(bytes: Buffer): void {
    this.#seal();
    this.#pieces.push(bytes);
    this.#grew(bytes.length);
  }

  frame(type: number, flags: number, streamId: number, payload = NOTHING): void {
    this.#reserve(FRAME_HEADER_BYTES);
    this.#header(type, flags, streamId, payload.length);
    this.#payload(payload);
  }

  /**
   * Adds to the last frame if that is this stream's DATA and has room. A body arrives cut at both frames and TLS
   * records, and a frame for each cut would cost the receiver more than it paid with no proxy.
   */
  data(streamId: number, bytes: Buffer): void {
    const length = this.#lastDataId === streamId ? this.#lastSlab.readUIntBE(this.#lastAt, 3) + bytes.length : Infinity;
    if (length > DEFAULT_FRAME_SIZE) this.frame(FRAME.DATA, 0, streamId, bytes);
    else {
      this.#lastSlab.writeUIntBE(length, this.#lastAt, 3);
      this.#payload(bytes);
    }
  }

  /** Ends a stream: with a flag on its last DATA frame if that has not left yet, or else with an empty one. */
  endStream(streamId: number): void {
    if (this.#lastDataId === streamId) this.#lastSlab[this.#lastAt + 4] = FLAG.END_STREAM;
    else this.frame(FRAME.DATA, FLAG.END_STREAM, streamId);
  }

  headers(streamId: number, fields: readonly Header[], endStream: boolean, priority?: Priority): void {
    const most = maxEncodedSize(fields) + 5;
    const flags = (endStream ? FLAG.END_STREAM : 0) | (priority ? FLAG.PRIORITY : 0);
    if (most <= DEFAULT_FRAME_SIZE) {
      this.#reserve(FRAME_HEADER_BYTES + most);
      const start = this.#at + FRAME_HEADER_BYTES;
      const end = this.#encode(fields, priority, this.#slab, start);
      this.#header(FRAME.HEADERS, flags | FLAG.END_HEADERS, streamId, end - start);
      this.#at = end;
      this.#grew(end - start);
      return;
    }
    const block = Buffer.allocUnsafe(most);
    const end = this.#encode(fields, priority, block, 0);
    for (let at = 0; at < end; at += this.maxFrameSize) {
      const to = Math.min(at + this.maxFrameSize, end);
      const type = at ? FRAME.CONTINUATION : FRAME.HEADERS;
      this.frame(type, (at ? 0 : flags) | (to === end ? FLAG.END_HEADERS : 0), streamId, block.subarray(at, to));
    }
  }

  /** A frame whose payload is one number: RST_STREAM or WINDOW_UPDATE. */
  number(type: number, streamId: number, value: number): void {
    this.#reserve(FRAME_HEADER_BYTES + 4);
    this.#header(type, 0, streamId, 4);
    this.#at = this.#slab.writeUInt32BE(value, this.#at);
    this.#grew(4);
  }

  settings(settings: readonly Setting[]): void {
    const payload = Buffer.allocUnsafe(settings.length * 6);
    for (const [place, [id, value]] of settings.entries())
      payload.writeUInt32BE(value, payload.writeUInt16BE(id, place * 6));
    this.frame(FRAME.SETTINGS, 0, 0, payload);
  }

  goaway({ lastStreamId, code, debug }: Goaway): void {
    const payload = Buffer.allocUnsafe(8 + debug.length);
    payload.write(debug, payload.writeUInt32BE(code, payload.writeUInt32BE(lastStreamId)), 'latin1');
    this.frame(FRAME.GOAWAY, 0, 0, payload);
  }

  #encode(fields: readonly Header[], priority: Priority | undefined, target: Buffer, at: number): number {
    if (!priority) return this.encoder.encode(fields, target, at);
    target.writeUInt32BE(priority.dependency + (priority.exclusive ? 2 ** 31 : 0), at);
    target[at + 4] = priority.weight;
    return this.encoder.encode(fields, target, at + 5);
  }

  #header(type: number, flags: number, streamId: number, length: number): void {
    const slab = this.#slab;
    const at = this.#at;
    slab.writeInt32BE((length << 8) | type, at);
    slab[at + 4] = flags;
    this.#at = slab.writeInt32BE(streamId, at + 5);
    this.#lastDataId = type === FRAME.DATA ? streamId : 0;
    this.#lastSlab = slab;
    this.#lastAt = at;
    this.#grew(FRAME_HEADER_BYTES);
  }

  #payload(bytes: Buffer): void {
    if (bytes.length > MAX_COPIED_BYTES) this.raw(bytes);
    else {
      this.#reserve(bytes.length);
      this.#slab.set(bytes, this.#at);
      this.#at += bytes.length;
      this.#grew(bytes.length);
    }
  }

  #grew(bytes: number): void {
    if (this.size === 0) this.onOutput();
    this.size += bytes;
  }

  #reserve(bytes: number): void {
    if (this.#at + bytes <= this.#slab.length) return;
    this.#seal();
    this.#slab = Buffer.allocUnsafeSlow(Math.max(bytes, FIRST_SLAB, Math.min(this.#slab.length * 2, LARGEST_SLAB)));
    this.#from = this.#at = 0;
  }

  #seal(): void {
    if (this.#at > this.#from) this.#pieces.push(this.#slab.subarray(this.#from, this.#at));
    this.#from = this.#at;
  }
}

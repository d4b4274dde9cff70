import type { Message } from '../../../src-shared/model/index.ts';
import { joinBytes } from '../../base/join-bytes.ts';
import { type Inflated, Inflater } from './deflate.ts';
import { applyMask, type FrameHeader, headerSize, OPCODES, parseFrameHeader } from './frames.ts';

export type Payload = Pick<Message, 'type' | 'data' | 'size' | 'compressed'>;

export interface MessageEvents {
  /** `whole` is false when `data` was cut at the limit or could not be inflated. `asSent` is `data` before inflating. */
  message(payload: Payload, whole: boolean, asSent: Buffer): void;
  /** Something odd, in a sentence. */
  odd(message: string): void;
}

interface Assembly {
  type: Message['type'];
  compressed: boolean;
  pieces: Buffer[];
  size: number;
}

const TYPES = new Map<number, Message['type']>(
  (['text', 'binary', 'close', 'ping', 'pong'] as const).map((type) => [OPCODES[type], type]),
);
const FAULTS = {
  cut: 'A compressed WebSocket message is larger than the stored-body limit. Only its start is stored.',
  damaged: 'A compressed WebSocket message could not be inflated, and is stored as it came.',
};

/** Turns one direction of a WebSocket into messages: unmasked, with fragments joined and RFC 7692 undone. */
export class MessageReader {
  #header = Buffer.alloc(0);
  #frame: FrameHeader | undefined;
  #read = 0;
  #data: Assembly | undefined;
  /** Where the current frame's payload goes: `#data`, or a control frame between its fragments. */
  #target: Assembly | undefined;
  readonly #inflater: Inflater;
  /** Set while a large message is joined or inflated. Nothing more may be read until it settles. */
  finishing: Promise<void> | undefined;

  constructor(
    private readonly events: MessageEvents,
    private readonly maxBytes: number,
  ) {
    this.#inflater = new Inflater(maxBytes);
  }

  /** Whether a frame of ours could go next without landing inside a frame or a fragmented message. */
  get betweenMessages(): boolean {
    return !this.#frame && !this.#data && this.#header.length === 0;
  }

  /** Reads all of the bytes. Where it gives a promise, that must settle before the next call. */
  push(bytes: Buffer): Promise<void> | undefined {
    let at = 0;
    while (at < bytes.length && !this.finishing) at = this.readFrame(bytes, at);
    return this.finishing?.then(() => this.push(bytes.subarray(at)));
  }

  /** Reads from `start` to the end of one frame or of the bytes, and returns where it stopped. */
  readFrame(bytes: Buffer, start: number): number {
    let at = start;
    if (!this.#frame) {
      const known = this.#header.length;
      const header = known ? Buffer.concat([this.#header, bytes.subarray(at, at + 14)]) : bytes.subarray(at, at + 14);
      const size = headerSize(header[1] ?? 0);
      if (header.length < size) {
        this.#header = Buffer.from(header);
        return bytes.length;
      }
      if (known) this.#header = Buffer.alloc(0);
      this.#frame = this.#open(parseFrameHeader(header.subarray(0, size)));
      at += size - known;
    }
    const frame = this.#frame;
    const end = Math.min(bytes.length, at + frame.length - this.#read);
    const target = this.#target;
    if (target) {
      const kept = bytes.subarray(at, Math.min(end, at + Math.max(0, this.maxBytes - target.size)));
      if (kept.length) target.pieces.push(frame.mask ? applyMask(kept, frame.mask, this.#read) : kept);
      target.size += end - at;
    }
    this.#read += end - at;
    if (this.#read === frame.length) {
      this.#frame = undefined;
      if (target && (frame.final || target !== this.#data)) this.#finish(target);
    }
    return end;
  }

  #open(frame: FrameHeader): FrameHeader {
    const type = TYPES.get(frame.opcode);
    this.#read = 0;
    if (type) {
      this.#target = { type, compressed: frame.compressed, pieces: [], size: 0 };
      if (frame.opcode >= OPCODES.close) return frame;
      if (this.#data) this.events.odd('A WebSocket message began before the last one had ended.');
      this.#data = this.#target;
    } else {
      this.#target = frame.opcode === OPCODES.continuation ? this.#data : undefined;
      if (!this.#target) this.events.odd(`A WebSocket frame with opcode ${frame.opcode} belongs to no message.`);
    }
    return frame;
  }

  #finish(assembly: Assembly): void {
    if (assembly === this.#data) this.#data = undefined;
    this.#target = undefined;
    const joined = joinBytes(assembly.pieces);
    const emitted =
      joined instanceof Promise ? joined.then((data) => this.#emit(assembly, data)) : this.#emit(assembly, joined);
    this.finishing = emitted?.then(() => {
      this.finishing = undefined;
    });
  }

  #emit({ type, size, compressed }: Assembly, data: Buffer): Promise<void> | undefined {
    const emitInflated = ({ data: plain, fault }: Inflated): void => {
      if (fault) this.events.odd(FAULTS[fault]);
      const known = fault ? Math.max(size, plain.length) : plain.length;
      this.events.message({ type, data: plain, size: known, compressed }, !fault, data);
    };
    const whole = data.length === size;
    const inflated = compressed ? this.#inflater.inflate(data, whole) : undefined;
    if (inflated instanceof Promise) return inflated.then(emitInflated);
    if (inflated) emitInflated(inflated);
    else this.events.message({ type, data, size }, whole, data);
    return undefined;
  }
}

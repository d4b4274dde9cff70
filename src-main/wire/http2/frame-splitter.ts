import { FLAG, FRAME, FRAME_HEADER_BYTES, PREFACE, protocolError } from './frames.ts';

export interface FrameHeader {
  length: number;
  type: number;
  flags: number;
  streamId: number;
}

/** `header` is one object that is reused for every frame. */
export interface FrameSink {
  /** Whether another frame may be read now. */
  ready(): boolean;
  /** A frame's header has arrived. Throws to refuse it before its payload is kept. */
  begin(header: FrameHeader): void;
  /** A frame's payload, between two offsets. That of unpadded DATA comes in pieces as it arrives, to save a copy. */
  payload(header: FrameHeader, bytes: Buffer, from: number, to: number, last: boolean): void;
}

/** Cuts a byte stream into frames (RFC 9113 section 4.1). */
export class FrameSplitter {
  readonly #header: FrameHeader = { length: 0, type: 0, flags: 0, streamId: 0 };
  readonly #headerBytes = Buffer.alloc(FRAME_HEADER_BYTES);
  #prefaceDue: number;
  #inPayload = false;
  /** How much of the header, or of the payload, has arrived. */
  #have = 0;
  #partial: Buffer | undefined;

  constructor(
    expectsPreface: boolean,
    private readonly sink: FrameSink,
  ) {
    this.#prefaceDue = expectsPreface ? PREFACE.length : 0;
  }

  /** Gives how many bytes it took: all of them, unless the sink stopped being ready. */
  push(bytes: Buffer): number {
    let at = 0;
    for (; this.#prefaceDue > 0 && at < bytes.length; this.#prefaceDue--)
      if (bytes[at++] !== PREFACE[PREFACE.length - this.#prefaceDue]) throw protocolError('its preface is wrong');
    while (at < bytes.length) {
      if (!this.#inPayload && !this.sink.ready()) break;
      if (!this.#inPayload) at = this.#readHeader(bytes, at);
      if (this.#inPayload && (at < bytes.length || this.#header.length === 0)) at = this.#readPayload(bytes, at);
    }
    return at;
  }

  #readHeader(bytes: Buffer, at: number): number {
    const taken = Math.min(FRAME_HEADER_BYTES - this.#have, bytes.length - at);
    if (taken === FRAME_HEADER_BYTES) this.#begin(bytes, at);
    else {
      this.#have += bytes.copy(this.#headerBytes, this.#have, at, at + taken);
      if (this.#have === FRAME_HEADER_BYTES) this.#begin(this.#headerBytes, 0);
    }
    return at + taken;
  }

  #begin(bytes: Buffer, at: number): void {
    const header = this.#header;
    const start = bytes.readInt32BE(at);
    header.length = start >>> 8;
    header.type = start & 255;
    header.flags = bytes[at + 4] ?? 0;
    header.streamId = bytes.readInt32BE(at + 5) & 0x7fffffff;
    this.#have = 0;
    this.#inPayload = true;
    this.sink.begin(header);
  }

  #readPayload(bytes: Buffer, at: number): number {
    const header = this.#header;
    const had = this.#have;
    const to = Math.min(at + header.length - had, bytes.length);
    const last = had + to - at === header.length;
    this.#have = last ? 0 : had + to - at;
    this.#inPayload = !last;
    if ((last && had === 0) || (header.type === FRAME.DATA && !(header.flags & FLAG.PADDED))) {
      this.sink.payload(header, bytes, at, to, last);
      return to;
    }
    const whole = this.#partial ?? Buffer.allocUnsafe(header.length);
    bytes.copy(whole, had, at, to);
    this.#partial = last ? undefined : whole;
    if (last) this.sink.payload(header, whole, 0, whole.length, true);
    return to;
  }
}

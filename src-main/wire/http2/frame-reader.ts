import { type Goaway, type Header, HTTP2_ERROR, type Setting } from '../../../src-shared/model/index.ts';
import { type FrameHeader, type FrameSink, FrameSplitter } from './frame-splitter.ts';
import { ConnectionError, DEFAULT_FRAME_SIZE, FLAG, FRAME, frameName, type Priority, protocolError } from './frames.ts';
import { HpackDecoder, HpackError } from './hpack/decoder.ts';
import { flood, headTooLarge, LIMITS } from './limits.ts';

/** A HEADERS or PUSH_PROMISE frame with its CONTINUATION frames. */
export interface FieldBlock {
  streamId: number;
  fields: Header[];
  endStream: boolean;
  priority: Priority | undefined;
  promisedId: number | undefined;
}

/** Frames that are well formed. Whether they suit their stream's state is for the handler to judge. */
export interface FrameHandler extends Pick<FrameSink, 'ready'> {
  /** A DATA frame begins. Its `length` counts against the windows, padding included. */
  dataHeader(streamId: number, length: number): void;
  data(streamId: number, bytes: Buffer, endStream: boolean): void;
  fieldBlock(block: FieldBlock): void;
  /** A field block repeated table entries, which made it this many bytes larger. */
  inflated(bytes: number): void;
  /** A PRIORITY or PRIORITY_UPDATE frame. */
  priority(type: number, streamId: number, payload: Buffer): void;
  reset(streamId: number, code: number): void;
  settings(settings: Setting[]): void;
  settingsAck(): void;
  ping(payload: Buffer): void;
  pingAck(payload: Buffer): void;
  goaway(goaway: Goaway): void;
  windowUpdate(streamId: number, increment: number): void;
  /** A frame of an unknown type. */
  ignored(): void;
  streamError(streamId: number, code: number, cause: string): void;
}

/** By frame type: whether it belongs to a stream or to the connection, and its length where that is fixed. */
const SHAPES: Record<number, { onStream?: boolean; length?: number } | undefined> = {
  [FRAME.DATA]: { onStream: true },
  [FRAME.HEADERS]: { onStream: true },
  [FRAME.PRIORITY]: { onStream: true },
  [FRAME.RST_STREAM]: { onStream: true, length: 4 },
  [FRAME.SETTINGS]: { onStream: false },
  [FRAME.PUSH_PROMISE]: { onStream: true },
  [FRAME.PING]: { onStream: false, length: 8 },
  [FRAME.GOAWAY]: { onStream: false },
  [FRAME.WINDOW_UPDATE]: { length: 4 },
  [FRAME.CONTINUATION]: { onStream: true },
};

const wrongSize = ({ type, length }: FrameHeader): ConnectionError =>
  new ConnectionError(HTTP2_ERROR.FRAME_SIZE_ERROR, `it sent a ${frameName(type)} frame of ${length} bytes`);

const readId = (bytes: Buffer, at: number): number => bytes.readInt32BE(at) & 0x7fffffff;

/** Reads frames, and checks all that RFC 9113 section 6 asks of each by itself. `push` throws a `ConnectionError`. */
export class FrameReader implements FrameSink {
  readonly decoder = new HpackDecoder();
  maxFrameSize = DEFAULT_FRAME_SIZE;
  readonly #splitter: FrameSplitter;
  #first = true;
  /** The field block that awaits a CONTINUATION frame. */
  #open: { block: FieldBlock; fragments: Buffer[]; size: number } | undefined;

  constructor(
    expectsPreface: boolean,
    private readonly handler: FrameHandler,
  ) {
    this.#splitter = new FrameSplitter(expectsPreface, this);
  }

  push(bytes: Buffer): number {
    return this.#splitter.push(bytes);
  }

  ready(): boolean {
    return this.handler.ready();
  }

  begin(header: FrameHeader): void {
    const { type, length, streamId } = header;
    if (this.#first && (type !== FRAME.SETTINGS || header.flags & FLAG.ACK))
      throw protocolError('it did not begin with a SETTINGS frame, so it may not speak HTTP/2');
    this.#first = false;
    const shape = SHAPES[type];
    if (length > this.maxFrameSize || (shape?.length ?? length) !== length) throw wrongSize(header);
    if (shape?.onStream === (streamId === 0)) throw protocolError(`it sent ${frameName(type)} on stream ${streamId}`);
    const open = this.#open;
    if (open && (type !== FRAME.CONTINUATION || streamId !== open.block.streamId))
      throw protocolError(`it sent ${frameName(type)} on stream ${streamId} in the middle of a field block`);
    if (!open && type === FRAME.CONTINUATION) throw protocolError('it sent CONTINUATION with no field block open');
    if (type === FRAME.DATA) this.handler.dataHeader(streamId, length);
    else if (length + (open?.size ?? 0) > LIMITS.blockBytes) throw headTooLarge();
  }

  payload(header: FrameHeader, bytes: Buffer, from: number, to: number, last: boolean): void {
    const { type, flags, streamId } = header;
    if (type === FRAME.CONTINUATION) this.#continue(header, bytes.subarray(from, to));
    else if (type === FRAME.DATA || type === FRAME.HEADERS || type === FRAME.PUSH_PROMISE) {
      const padded = flags & FLAG.PADDED;
      const fixed = type === FRAME.PUSH_PROMISE ? 4 : type === FRAME.HEADERS && flags & FLAG.PRIORITY ? 5 : 0;
      const start = padded ? from + 1 : from;
      if (start + fixed > to) throw wrongSize(header);
      const end = padded ? to - (bytes[from] ?? 0) : to;
      if (start + fixed > end) throw protocolError(`it sent a ${frameName(type)} frame with more padding than payload`);
      if (type === FRAME.DATA)
        this.handler.data(streamId, bytes.subarray(start, end), last && (flags & FLAG.END_STREAM) !== 0);
      else this.#beginBlock(header, bytes, start, start + fixed, end);
    } else this.#control(header, bytes.subarray(from, to));
  }

  #beginBlock({ type, flags, streamId }: FrameHeader, bytes: Buffer, start: number, from: number, to: number): void {
    const promise = type === FRAME.PUSH_PROMISE;
    const block: FieldBlock = {
      streamId,
      fields: [],
      endStream: !promise && (flags & FLAG.END_STREAM) !== 0,
      priority:
        promise || from === start
          ? undefined
          : { exclusive: (bytes[start] ?? 0) > 127, dependency: readId(bytes, start), weight: bytes[start + 4] ?? 0 },
      promisedId: promise ? readId(bytes, start) : undefined,
    };
    if (flags & FLAG.END_HEADERS) this.#endBlock(block, bytes, from, to);
    else this.#open = { block, fragments: [Buffer.from(bytes.subarray(from, to))], size: to - from };
  }

  #continue({ flags }: FrameHeader, fragment: Buffer): void {
    const open = this.#open;
    if (!open) return;
    // It is copied, since a few bytes would otherwise keep all of the buffer that they were read into.
    if (open.fragments.push(Buffer.from(fragment)) > LIMITS.continuations) throw flood('CONTINUATION frames');
    open.size += fragment.length;
    if (!(flags & FLAG.END_HEADERS)) return;
    this.#open = undefined;
    this.#endBlock(open.block, Buffer.concat(open.fragments), 0, open.size);
  }

  #endBlock(block: FieldBlock, bytes: Buffer, from: number, to: number): void {
    let fields: Header[] | undefined;
    try {
      fields = this.decoder.decode(bytes, LIMITS.headBytes, from, to);
    } catch (error) {
      if (!(error instanceof HpackError)) throw error;
      const cause = `it sent a field block that cannot be decoded, as ${error.message}`;
      throw new ConnectionError(HTTP2_ERROR.COMPRESSION_ERROR, cause);
    }
    if (!fields) throw headTooLarge();
    block.fields = fields;
    if (this.decoder.inflation > 0) this.handler.inflated(this.decoder.inflation);
    this.handler.fieldBlock(block);
  }

  #control(header: FrameHeader, payload: Buffer): void {
    const { handler } = this;
    const { type, flags, streamId, length } = header;
    if (type === FRAME.WINDOW_UPDATE) handler.windowUpdate(streamId, readId(payload, 0));
    else if (type === FRAME.RST_STREAM) handler.reset(streamId, payload.readUInt32BE(0));
    else if (type === FRAME.SETTINGS) this.#settings(header, payload);
    else if (type === FRAME.PING && flags & FLAG.ACK) handler.pingAck(payload);
    else if (type === FRAME.PING) handler.ping(payload);
    else if (type === FRAME.PRIORITY && length !== 5)
      handler.streamError(streamId, HTTP2_ERROR.FRAME_SIZE_ERROR, wrongSize(header).message);
    else if (type === FRAME.PRIORITY || type === FRAME.PRIORITY_UPDATE) handler.priority(type, streamId, payload);
    else if (type === FRAME.GOAWAY) {
      if (length < 8) throw wrongSize(header);
      const debug = payload.toString('latin1', 8, 8 + LIMITS.debugBytes);
      handler.goaway({ lastStreamId: readId(payload, 0), code: payload.readUInt32BE(4), debug });
    } else handler.ignored();
  }

  #settings(header: FrameHeader, payload: Buffer): void {
    const ack = header.flags & FLAG.ACK;
    if (ack ? payload.length > 0 : payload.length % 6 !== 0) throw wrongSize(header);
    if (payload.length / 6 > LIMITS.settings) throw flood('settings in one frame');
    const settings: Setting[] = [];
    for (let at = 0; at < payload.length; at += 6)
      settings.push([payload.readUInt16BE(at), payload.readUInt32BE(at + 2)]);
    if (ack) this.handler.settingsAck();
    else this.handler.settings(settings);
  }
}

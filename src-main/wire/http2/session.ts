import { type Goaway, type Header, HTTP2_ERROR, SETTING, type Setting } from '../../../src-shared/model/index.ts';
import { FrameWriter } from './frame-writer.ts';
import {
  ConnectionError,
  DEFAULT_FRAME_SIZE,
  DEFAULT_WINDOW,
  FRAME,
  MAX_STREAM_ID,
  MAX_WINDOW,
  PREFACE,
  type Priority,
} from './frames.ts';
import { LIMITS } from './limits.ts';
import { Pings } from './pings.ts';
import { Receiver } from './receiver.ts';
import { DataSender } from './sender.ts';
import type { SessionEvents, SessionState } from './session-state.ts';
import { OwnSettings, Settings } from './settings.ts';
import { Stream, type StreamHandler } from './stream.ts';
import { StreamTable } from './stream-table.ts';

/** The limit on streams that is assumed until a server has stated its own (RFC 9113 section 6.5.2). */
const ASSUMED_STREAMS = 100;

/** What to add to a window to bring it to `wanted`, or 0 while that is not worth a frame. */
function creditFor(window: number, wanted: number, received: number): number {
  const untouched = received < DEFAULT_FRAME_SIZE && window >= DEFAULT_FRAME_SIZE;
  const credit = Math.floor(Math.min(wanted, MAX_WINDOW / 2)) - window;
  return untouched || wanted <= 0 || credit < wanted / 4 ? 0 : Math.min(credit, MAX_WINDOW);
}

/**
 * One end of an HTTP/2 connection, with no I/O: `receive` takes the peer's bytes and raises events, and `writer` holds
 * the bytes to send. It is strict about the connection, as RFC 9113 asks, and does not judge the fields of a message.
 */
export class Http2Session implements SessionState {
  readonly writer: FrameWriter;
  readonly sender: DataSender;
  readonly pings: Pings;
  readonly streams = new StreamTable();
  readonly own = new OwnSettings();
  readonly peer = new Settings();
  started = false;
  peerStarted = false;
  failed = false;
  framesLeft = Number.POSITIVE_INFINITY;
  receiveWindow = DEFAULT_WINDOW;
  received = 0;
  ownGoaway: Goaway | undefined;
  peerGoaway: Goaway | undefined;
  readonly #receiver: Receiver;

  constructor(
    readonly role: 'client' | 'server',
    readonly events: SessionEvents,
  ) {
    this.writer = new FrameWriter(() => events.output());
    this.pings = new Pings(this.writer);
    this.#receiver = new Receiver(this);
    this.sender = new DataSender(this.writer, {
      clock: () => events.clock(),
      congested: () => events.congested(),
      progress: () => this.#receiver.progress(),
      finish: (stream) => this.#finish(stream),
    });
  }

  /** Gives how many bytes it took, which is all unless `framesLeft` ran out. It never throws for what the peer sent. */
  receive(bytes: Buffer): number {
    try {
      if (!this.failed) return this.#receiver.push(bytes);
    } catch (error) {
      if (!(error instanceof ConnectionError)) throw error;
      this.fail(error);
    }
    return bytes.length;
  }

  /** Answers a connection error with GOAWAY, and raises it as an event. */
  fail(error: ConnectionError): void {
    if (this.failed) return;
    this.failed = true;
    this.goaway(error.code, error.message);
    this.events.error(error);
  }

  /** Sends our SETTINGS. The first call makes the preface, which goes ahead of anything written before it. */
  announce(wanted: readonly Setting[]): void {
    const { writer } = this;
    if (this.own.ignored) return;
    const settings = wanted.flatMap((setting) => this.#sendable(setting));
    const early = this.started ? [] : writer.take();
    if (!this.started && this.role === 'client') writer.raw(PREFACE);
    this.started = true;
    writer.settings(settings);
    for (const bytes of early) writer.raw(bytes);
    this.own.send(settings);
    this.#receiver.applyOwnSettings();
  }

  /** Whether the peer's limit on concurrent streams leaves room for another of ours. */
  get hasRoom(): boolean {
    return (
      this.streams.open.size < (this.peerStarted ? this.peer.get(SETTING.MAX_CONCURRENT_STREAMS) : ASSUMED_STREAMS)
    );
  }

  /** Whether a client may ever open another stream. */
  get accepting(): boolean {
    return !this.ownGoaway && !this.peerGoaway && !this.streams.exhausted;
  }

  /** Opens a client's stream, with the id `preferred` if that is still free. Its head must follow at once. */
  open(handler: StreamHandler, preferred = 0): Stream {
    const id = Math.max(this.streams.lastClientId + 2, preferred);
    this.streams.use(id);
    const stream = this.addStream(id);
    stream.handler = handler;
    return stream;
  }

  addStream(id: number): Stream {
    const stream = new Stream(id, this.peer.get(SETTING.INITIAL_WINDOW_SIZE), this.#receiver.initialWindow);
    this.streams.open.set(id, stream);
    return stream;
  }

  /** Sends a head or an interim reply. */
  sendHead(stream: Stream, fields: readonly Header[], endStream: boolean, priority?: Priority): void {
    if (stream.closed || stream.localEnded) return;
    stream.answered = true;
    this.writer.headers(stream.id, fields, endStream, priority);
    if (endStream) this.#ended(stream);
  }

  /** Answers false if some of it had to be queued, and `onFlow` then follows. The bytes must not change afterwards. */
  sendData(stream: Stream, bytes: Buffer): boolean {
    return stream.closed || stream.localEnded || this.sender.write(stream, bytes);
  }

  /** Ends our side of a stream, or resets it, after the data that it has queued. */
  end(stream: Stream, ending: NonNullable<Stream['ending']>): void {
    if (stream.closed) return;
    stream.ending = ending;
    if (stream.queuedBytes === 0) this.#finish(stream);
  }

  /** Resets a stream at once. Its handler is not told. */
  reset(stream: Stream, code: number): void {
    if (stream.closed) return;
    this.sendReset(stream.id, code);
    this.close(stream);
  }

  sendReset(id: number, code: number): void {
    if (!this.failed) this.writer.number(FRAME.RST_STREAM, id, code);
    this.streams.noteReset(id);
  }

  /** Forgets a stream, with no word to the peer. */
  close(stream: Stream): void {
    if (stream.closed) return;
    stream.closed = true;
    stream.handler = stream.ending = undefined;
    stream.queue.length = stream.queuedBytes = 0;
    this.sender.forget(stream);
    this.streams.remove(stream);
    this.events.streamClosed();
  }

  /** Lets the peer send about `wanted` more bytes on a stream. A window is never taken back. */
  openStreamWindow(stream: Stream, wanted: number): void {
    const credit = stream.closed || stream.remoteEnded ? 0 : creditFor(stream.receiveWindow, wanted, stream.received);
    if (!credit) return;
    stream.receiveWindow += credit;
    this.writer.number(FRAME.WINDOW_UPDATE, stream.id, credit);
  }

  /** `openStreamWindow` for the connection as a whole. */
  openWindow(wanted: number): void {
    this.growWindow(creditFor(this.receiveWindow, wanted, this.received));
  }

  growWindow(increment: number): void {
    const credit = Math.min(increment, MAX_WINDOW - this.receiveWindow);
    if (credit <= 0 || this.failed) return;
    this.receiveWindow += credit;
    this.writer.number(FRAME.WINDOW_UPDATE, 0, credit);
  }

  /** Sends GOAWAY. A server closes the streams above `lastStreamId` unannounced, and takes no more of them. */
  goaway(code: number = HTTP2_ERROR.NO_ERROR, debug = '', lastStreamId = this.lastPeerId): void {
    if (!this.started) this.announce([]);
    // RFC 9113 section 6.8: the id never rises from one GOAWAY to the next.
    const last = Math.min(lastStreamId, this.ownGoaway?.lastStreamId ?? MAX_STREAM_ID);
    this.ownGoaway = { code, debug, lastStreamId: last };
    this.writer.goaway(this.ownGoaway);
    if (this.role === 'client') return;
    for (const stream of this.streams.open.values()) {
      if (stream.id <= last) continue;
      this.streams.noteReset(stream.id);
      this.close(stream);
    }
  }

  /** The highest stream that the peer has begun. */
  get lastPeerId(): number {
    return this.role === 'server' ? Math.max(this.streams.lastClientId, 0) : 0;
  }

  /** A setting as it can be sent now, if it can. */
  #sendable([id, value]: Setting): Setting[] {
    // RFC 9218 section 2.1 and RFC 8441 section 3: these cannot be changed, and cannot be withdrawn.
    if (this.started && id === SETTING.NO_RFC7540_PRIORITIES) return [];
    if (id === SETTING.ENABLE_CONNECT_PROTOCOL && value < this.own.sent.get(id)) return [];
    if (id === SETTING.HEADER_TABLE_SIZE) return [[id, Math.min(value, LIMITS.tableBytes)]];
    if (id !== SETTING.INITIAL_WINDOW_SIZE) return [[id, value]];
    // The change is added to every stream's window, and must not make one overflow.
    let most = MAX_WINDOW;
    for (const { receiveWindow } of this.streams.open.values())
      most = Math.min(most, MAX_WINDOW - receiveWindow + this.#receiver.initialWindow);
    return [[id, Math.min(value, most)]];
  }

  #finish(stream: Stream): void {
    const { trailers, reset } = stream.ending ?? {};
    stream.ending = undefined;
    if (reset !== undefined) this.reset(stream, reset);
    else if (trailers) this.sendHead(stream, trailers, true);
    else if (!stream.localEnded) {
      this.writer.endStream(stream.id);
      this.#ended(stream);
    }
  }

  #ended(stream: Stream): void {
    const { handler } = stream;
    stream.localEnded = true;
    if (stream.remoteEnded) this.close(stream);
    handler?.onSent();
  }
}

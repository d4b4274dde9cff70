import { type Goaway, HTTP2_ERROR, SETTING, type Setting } from '../../../src-shared/model/index.ts';
import { type FieldBlock, type FrameHandler, FrameReader } from './frame-reader.ts';
import { ConnectionError, DEFAULT_WINDOW, FLAG, FRAME, MAX_WINDOW, protocolError } from './frames.ts';
import { LIMITS, RateLimit } from './limits.ts';
import type { SessionState } from './session-state.ts';
import { checkSetting } from './settings.ts';
import type { Stream, StreamHandler } from './stream.ts';

const { CANCEL, FLOW_CONTROL_ERROR, PROTOCOL_ERROR, REFUSED_STREAM, STREAM_CLOSED } = HTTP2_ERROR;

/** What a frame costs against the limit on empty ones, where it needs no answer and honest peers send many. */
const CHEAP = 0.05;
/** How many fields, or streams whose windows change, count as one more frame of a turn. */
const ITEMS_PER_FRAME = 16;
/** A change to this many streams' windows counts as one more empty frame. */
const STREAMS_PER_EMPTY_FRAME = 100;

/** Applies a peer's frames to a session, and enforces stream states, windows and rate limits (RFC 9113 section 5). */
export class Receiver implements FrameHandler {
  /** The window that the peer may assume for a new stream. */
  initialWindow = DEFAULT_WINDOW;
  #maxStreams = LIMITS.openStreams;
  readonly #reader: FrameReader;
  readonly #emptyFrames: RateLimit;
  readonly #resets: RateLimit;
  readonly #inflation: RateLimit;

  constructor(private readonly session: SessionState) {
    const clock = (): number => session.events.clock();
    this.#reader = new FrameReader(session.role === 'server', this);
    this.#emptyFrames = new RateLimit(1000, 100, clock);
    this.#resets = new RateLimit(2000, 200, clock);
    this.#inflation = new RateLimit(8 * LIMITS.headBytes, LIMITS.headBytes, clock);
  }

  push(bytes: Buffer): number {
    return this.#reader.push(bytes);
  }

  ready(): boolean {
    return this.session.framesLeft-- > 0;
  }

  /** A frame that carries something has passed, which excuses some that do not: gRPC sends a PING with most data. */
  progress(): void {
    this.#emptyFrames.refund(2);
  }

  applyOwnSettings(): void {
    const { own, streams } = this.session;
    this.#reader.maxFrameSize = own.allowed(SETTING.MAX_FRAME_SIZE);
    this.#reader.decoder.allowedSize = own.allowed(SETTING.HEADER_TABLE_SIZE);
    this.#maxStreams = Math.min(own.allowed(SETTING.MAX_CONCURRENT_STREAMS), LIMITS.openStreams);
    const change = own.allowed(SETTING.INITIAL_WINDOW_SIZE) - this.initialWindow;
    if (change === 0) return;
    this.initialWindow += change;
    for (const stream of streams.open.values()) stream.receiveWindow += change;
    for (const stream of [...streams.open.values()]) stream.handler?.onFlow();
  }

  dataHeader(id: number, length: number): void {
    const { session } = this;
    const stream = this.#find(id, 'DATA');
    if (length > session.receiveWindow)
      throw new ConnectionError(FLOW_CONTROL_ERROR, "it sent more data than the connection's window allows");
    session.receiveWindow -= length;
    session.received += length;
    if (!stream || stream.remoteEnded) this.streamError(id, STREAM_CLOSED, 'it sent DATA after the end of the stream');
    else if (length > 0 && length > stream.receiveWindow)
      this.streamError(id, FLOW_CONTROL_ERROR, "it sent more data than the stream's window allows");
    else {
      stream.receiveWindow -= length;
      stream.received += length;
    }
  }

  data(id: number, bytes: Buffer, endStream: boolean): void {
    const stream = this.session.streams.open.get(id);
    if (bytes.length > 0) this.progress();
    else if (!endStream || !stream) this.#emptyFrames.spend('empty DATA frames', endStream ? CHEAP : 1);
    if (stream) this.#arrive(stream, endStream)?.onData(bytes, endStream);
  }

  fieldBlock(block: FieldBlock): void {
    const { role, streams } = this.session;
    const { streamId: id, endStream, promisedId } = block;
    this.session.framesLeft -= Math.floor(block.fields.length / ITEMS_PER_FRAME);
    if (promisedId !== undefined) this.#promise(block, promisedId);
    else if (role === 'server' && id % 2 && streams.isIdle(id)) this.#request(block);
    else {
      const stream = this.#find(id, 'HEADERS');
      if (stream && !stream.remoteEnded) {
        if (!endStream && stream.received === 0) this.#emptyFrames.spend('HEADERS frames', CHEAP);
        streams.countFields(stream, this.#reader.decoder.listSize);
        this.#arrive(stream, endStream)?.onFields(block.fields, endStream);
      } else if (stream || role === 'client' || streams.wasReset(id)) {
        this.#emptyFrames.spend('frames on closed streams', CHEAP);
        this.streamError(id, STREAM_CLOSED, 'it sent HEADERS after the end of the stream');
      } else if (streams.wasSkipped(id)) throw protocolError(`it opened stream ${id} after a higher one`);
      else throw new ConnectionError(STREAM_CLOSED, `it sent HEADERS on stream ${id}, which is closed`);
    }
  }

  inflated(bytes: number): void {
    this.#inflation.spend('field blocks that repeat a table entry', bytes);
  }

  priority(type: number, id: number, payload: Buffer): void {
    this.#emptyFrames.spend('PRIORITY frames', CHEAP * 2);
    this.session.events.priority(type, id, payload);
  }

  reset(id: number, code: number): void {
    const stream = this.#find(id, 'RST_STREAM');
    if (!stream) this.#emptyFrames.spend('RST_STREAM frames', CHEAP * 2);
    else {
      if (!stream.answered) this.#resets.spend('RST_STREAM frames');
      const { handler } = stream;
      this.session.close(stream);
      handler?.onReset(code);
    }
  }

  settings(settings: Setting[]): void {
    const { session } = this;
    const { peer, writer, streams } = session;
    const before = peer.get(SETTING.INITIAL_WINDOW_SIZE);
    // Values apply one by one (RFC 9113 section 6.5.3), so a window can overflow by one that a later value takes back.
    let highest = before;
    for (const setting of settings) {
      checkSetting(setting, session.role === 'client');
      peer.set(setting);
      if (setting[0] === SETTING.INITIAL_WINDOW_SIZE) highest = Math.max(highest, setting[1]);
      if (setting[0] === SETTING.HEADER_TABLE_SIZE) writer.encoder.limitTable(setting[1]);
    }
    writer.maxFrameSize = peer.get(SETTING.MAX_FRAME_SIZE);
    const change = peer.get(SETTING.INITIAL_WINDOW_SIZE) - before;
    const affected = change || highest > before ? [...streams.open.values()] : [];
    this.#emptyFrames.spend('SETTINGS frames', 1 + affected.length / STREAMS_PER_EMPTY_FRAME);
    session.framesLeft -= Math.floor(affected.length / ITEMS_PER_FRAME);
    for (const stream of affected) {
      if (stream.sendWindow + highest - before > MAX_WINDOW)
        throw new ConnectionError(FLOW_CONTROL_ERROR, "its SETTINGS made a stream's window overflow");
      stream.sendWindow += change;
    }
    session.peerStarted = true;
    writer.frame(FRAME.SETTINGS, FLAG.ACK, 0);
    session.events.settings(settings);
    for (const stream of affected) session.sender.resume(stream);
  }

  settingsAck(): void {
    this.#emptyFrames.spend('SETTINGS frames');
    this.session.own.acknowledge();
    this.applyOwnSettings();
  }

  ping(payload: Buffer): void {
    const { writer, events, pings } = this.session;
    // A peer that waits for each answer before it asks again makes nothing grow.
    if (pings.owed > 0 || writer.size > 0 || events.congested()) this.#emptyFrames.spend('PING frames');
    pings.owed++;
    events.ping(Buffer.from(payload));
  }

  pingAck(payload: Buffer): void {
    if (!this.session.pings.answered(payload)) this.ignored();
  }

  goaway(goaway: Goaway): void {
    this.#emptyFrames.spend('GOAWAY frames', 10);
    this.session.peerGoaway = goaway;
    this.session.events.goaway(goaway);
  }

  windowUpdate(id: number, increment: number): void {
    const { sender, events } = this.session;
    this.#emptyFrames.spend('WINDOW_UPDATE frames', CHEAP);
    if (id === 0) {
      if (increment === 0) throw protocolError('it sent a WINDOW_UPDATE of 0');
      if (sender.window + increment > MAX_WINDOW)
        throw new ConnectionError(FLOW_CONTROL_ERROR, "it made the connection's window overflow");
      sender.window += increment;
      events.windowUpdate(increment);
      sender.resumeAll();
      return;
    }
    const stream = this.#find(id, 'WINDOW_UPDATE');
    if (!stream) return;
    if (increment === 0) this.streamError(id, PROTOCOL_ERROR, 'it sent a WINDOW_UPDATE of 0');
    else if (stream.sendWindow + increment > MAX_WINDOW)
      this.streamError(id, FLOW_CONTROL_ERROR, "it made the stream's window overflow");
    else {
      stream.sendWindow += increment;
      sender.resume(stream);
    }
  }

  ignored(): void {
    this.#emptyFrames.spend('frames that carry nothing');
  }

  /** RFC 9113 section 5.4.2. RST_STREAM cannot be sent on an idle stream, so there it is a connection error. */
  streamError(id: number, code: number, cause: string): void {
    const { session } = this;
    const stream = session.streams.open.get(id);
    if (session.streams.isIdle(id)) throw new ConnectionError(code, cause);
    if (!stream && session.streams.wasReset(id)) return;
    this.#resets.spend('frames that break their streams');
    session.sendReset(id, code);
    if (!stream) return;
    const { handler } = stream;
    session.close(stream);
    handler?.onReset(code, cause);
  }

  /** The open stream that a frame is for, or nothing if it has closed. Throws if it has yet to be opened. */
  #find(id: number, frame: string): Stream | undefined {
    const { streams } = this.session;
    const stream = streams.open.get(id);
    if (!stream && streams.isIdle(id)) throw protocolError(`it sent ${frame} on stream ${id}, which is not open`);
    return stream;
  }

  /** Updates a stream's state for a frame, and gives the handler that is to hear of it. */
  #arrive(stream: Stream, endStream: boolean): StreamHandler | undefined {
    const { handler } = stream;
    stream.remoteEnded = endStream;
    if (endStream && stream.localEnded) this.session.close(stream);
    return handler;
  }

  #request(block: FieldBlock): void {
    const { session } = this;
    const { streams, events, ownGoaway } = session;
    const { streamId: id } = block;
    streams.use(id);
    if (ownGoaway && id > ownGoaway.lastStreamId) {
      this.#resets.spend('streams after GOAWAY');
      streams.noteReset(id);
      events.refused(block, 'it came after GOAWAY');
    } else if (streams.open.size >= this.#maxStreams) {
      this.#resets.spend('streams at once');
      session.sendReset(id, REFUSED_STREAM);
      events.refused(block, `it is over the limit of ${this.#maxStreams} at once`);
    } else {
      this.progress();
      const stream = session.addStream(id);
      stream.remoteEnded = block.endStream;
      events.request(stream, block);
      streams.countFields(stream, this.#reader.decoder.listSize);
    }
  }

  /** RFC 9113 section 6.6. A valid promise is declined. */
  #promise({ streamId, fields }: FieldBlock, promisedId: number): void {
    const { session } = this;
    const { streams } = session;
    if (session.role === 'server' || session.own.allowed(SETTING.ENABLE_PUSH) === 0)
      throw protocolError('it sent PUSH_PROMISE, which it may not');
    const stream = this.#find(streamId, 'PUSH_PROMISE');
    if (streamId % 2 === 0 || (stream ? stream.remoteEnded : !streams.wasReset(streamId)))
      throw protocolError(`it sent PUSH_PROMISE on stream ${streamId}, which cannot carry one`);
    if (promisedId % 2 || !streams.isIdle(promisedId)) throw protocolError(`it promised stream ${promisedId}`);
    this.#emptyFrames.spend('PUSH_PROMISE frames');
    streams.lastPromisedId = promisedId;
    session.sendReset(promisedId, CANCEL);
    stream?.handler?.onPush?.(fields);
  }
}

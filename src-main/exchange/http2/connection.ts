import type { Goaway, Setting } from '../../../src-shared/model/index.ts';
import { now } from '../../base/clock.ts';
import type { FieldBlock } from '../../wire/http2/frame-reader.ts';
import { type ConnectionError, DEFAULT_WINDOW, protocolError } from '../../wire/http2/frames.ts';
import { Http2Session } from '../../wire/http2/session.ts';
import type { SessionEvents } from '../../wire/http2/session-state.ts';
import type { Stream } from '../../wire/http2/stream.ts';
import { WRITE_ROOM } from '../held-writes.ts';
import type { LiveConnection } from '../live-connection.ts';
import { PacedInput, PacedJobs } from './turns.ts';

const MB = 1024 * 1024;
/** The window that a connection is kept at, once its first one has been drawn on. */
const CONNECTION_WINDOW = 16 * MB;
/** With this much received and not passed on, the peer gets no more credit; with the second, it is no longer read. */
const [MAX_HELD_BYTES, MAX_HELD_BYTES_UNASKED] = [24 * MB, 32 * MB];
/** Only DATA waits for the socket. A client that lets this much else pile up is not read until it reads. */
const MAX_UNSENT_BYTES = 4 * MB;
/** With this much waiting for its turn to be parsed, the socket is no longer read. */
const MAX_BACKLOG_BYTES = MB;

/** Runs an HTTP/2 session over a connection on either side: it writes in batches, bounds memory, and keeps the record. */
export abstract class Http2Connection implements SessionEvents {
  readonly session: Http2Session;
  /** They begin and end exchanges. An origin shares its client's, so that the side that broke off first is blamed. */
  readonly jobs: PacedJobs;
  /** The connections on the other side, which are told this peer's SETTINGS and first window. */
  readonly mirrors = new Set<Http2Connection>();
  /** What the peer added to the connection's window before it was sent any data. */
  firstWindowUpdate = 0;
  /** Whether `hold` counts. The client stack's caller may leave bodies unread for good. */
  protected limitsMemory = true;
  readonly #input: PacedInput;
  #held = 0;
  #flushDue = false;
  #wasCongested = false;
  #closing = false;
  #paused = false;
  /** At the answer to this peer's last PING: the data that it had been sent, and that its mirror had given. */
  #atLastPing = { sent: 0, given: 0 };
  /** The connections that must drain before this one is read again, and the reverse. */
  readonly #awaited = new Set<Http2Connection>();
  readonly #awaiting = new Set<Http2Connection>();
  readonly #flushLater = (): void => {
    this.#flushDue = false;
    this.#flush();
    this.#afterWrite();
  };

  constructor(
    readonly connection: LiveConnection,
    role: 'client' | 'server',
    jobs?: PacedJobs,
  ) {
    this.session = new Http2Session(role, this);
    this.#input = new PacedInput(this.session, () => this.afterRead());
    this.jobs = jobs ?? new PacedJobs(() => this.#input.size > 0);
    connection.record.protocol = 'HTTP/2';
  }

  abstract request(stream: Stream, block: FieldBlock): void;
  abstract refused(block: FieldBlock, cause: string): void;
  abstract streamClosed(): void;
  abstract priority(type: number, streamId: number, payload: Buffer): void;
  abstract goaway(goaway: Goaway): void;
  abstract error(error: ConnectionError): void;
  /** The connection has closed. */
  protected abstract lost(): void;

  clock(): number {
    return now();
  }

  congested(): boolean {
    const congested = this.session.writer.size + this.connection.socket.writableLength >= WRITE_ROOM;
    this.#wasCongested ||= congested;
    return congested;
  }

  /** Whether the peer has left far more unread than its DATA accounts for. */
  get backedUp(): boolean {
    return this.connection.socket.writableLength > MAX_UNSENT_BYTES && this.congested();
  }

  /** All that one turn of the event loop produces leaves in one write. */
  output(): void {
    if (this.#flushDue) return;
    this.#flushDue = true;
    setImmediate(this.#flushLater);
  }

  settings(settings: Setting[]): void {
    this.record();
    for (const mirror of this.mirrors) mirror.announce(settings);
  }

  windowUpdate(increment: number): void {
    if (this.firstWindowUpdate || this.session.sender.window !== DEFAULT_WINDOW + increment) return;
    this.firstWindowUpdate = increment;
    for (const { session } of this.mirrors) if (session.receiveWindow === DEFAULT_WINDOW) session.growWindow(increment);
  }

  /**
   * A PING is answered once the other side has answered it, so that a keepalive finds a dead peer. gRPC also sends one
   * after data, and its servers hang up on PINGs that follow none of theirs. So one is answered here if the data
   * before it came from a rule or had been waiting in Tapline, or if rules hold all of the open streams.
   */
  ping(payload: Buffer): void {
    const { session, mirrors } = this;
    const other = mirrors.size === 1 ? [...mirrors][0] : undefined;
    const answer = (): void => {
      this.#atLastPing = { sent: session.sender.sent, given: other?.session.received ?? 0 };
      if (!this.#closing) session.pings.answer(payload);
    };
    const { sent, given } = this.#atLastPing;
    const ownData = session.sender.sent > sent && other?.session.received === given;
    const ownStreams = session.streams.open.size > 0 && other?.session.streams.open.size === 0;
    if (!other || ownData || ownStreams) answer();
    // Neither it nor its answer may overtake the heads and the GOAWAY that are still in the pipeline.
    else
      setImmediate(() => (other.#closing ? answer() : other.session.pings.send(payload, () => setImmediate(answer))));
  }

  announce(settings: readonly Setting[]): void {
    if (this.#closing) return;
    this.session.announce(settings);
    this.output();
    this.record();
  }

  sendGoaway(code?: number, debug?: string, lastStreamId?: number): void {
    if (this.#closing) return;
    this.session.goaway(code, debug, lastStreamId);
    this.record();
  }

  /** Counts a change in the bytes that came from this connection and wait to be passed on. */
  hold(change: number): void {
    if (!this.limitsMemory) return;
    this.#held += change;
    if (change < 0) this.#adjust();
  }

  /** Stops reading until `other` can be written to again, as the peer behind `other` would have. */
  waitFor(other: Http2Connection): void {
    if (other.#closing) return;
    this.#awaited.add(other);
    other.#awaiting.add(this);
  }

  /** Begins to read. `taken` is what has already been read. */
  protected listen(taken?: Buffer): void {
    const { connection, session } = this;
    const { record, socket } = connection;
    const input = this.#input;
    socket
      .on('data', (bytes: Buffer) => {
        input.push(bytes);
        if (input.size > MAX_BACKLOG_BYTES) this.#adjust();
      })
      .on('drain', () => this.#afterWrite())
      .on('end', () => this.peerEnded())
      .resume();
    if (record.tls && record.tls.version !== 'TLSv1.3') socket.on('secure', () => this.#renegotiated());
    if (taken) input.push(taken);
    connection.onClose(() => {
      this.#stop();
      // The replies that an origin sent before it closed are still to be passed on.
      if (session.role === 'server' || record.closedBy !== 'origin') input.clear();
      input.after(() => {
        for (const mirror of this.mirrors) mirror.mirrors.delete(this);
        this.lost();
      });
    });
  }

  /** HTTP/2 has no half-close, so the connection closes once what the peer sent has been acted on. */
  protected peerEnded(): void {
    const { connection } = this;
    this.#input.after(() => this.jobs.after(() => connection.destroy(connection.record.side)));
  }

  /** The session has taken some of the peer's bytes. */
  protected afterRead(): void {
    this.#adjust();
  }

  /** Writes what is left. The connection can then be closed. */
  protected finishWriting(): void {
    this.record();
    this.#flush();
    this.#stop();
    this.#input.clear();
  }

  protected record(): void {
    const { session, connection } = this;
    const { peer, own, peerGoaway, ownGoaway } = session;
    connection.record.http2 = { peerSettings: peer.list(), ownSettings: own.sent.list(), peerGoaway, ownGoaway };
    connection.touch();
  }

  /** RFC 9113 section 9.2.1 allows it only before the preface. The answer waits until TLS has left its callback. */
  #renegotiated(): void {
    if (!this.session.peerStarted) return;
    setImmediate(() => this.#closing || this.session.fail(protocolError('it renegotiated TLS')));
  }

  #flush(): void {
    const { session, connection } = this;
    if (!session.started) return;
    const { socket } = connection;
    const pieces = session.writer.take();
    if (this.#closing || !connection.writable) return;
    socket.cork();
    for (const piece of pieces) socket.write(piece);
    socket.uncork();
  }

  #afterWrite(): void {
    if (!this.#wasCongested || this.congested()) return;
    this.#wasCongested = false;
    this.session.sender.resumeAll();
    if (!this.congested()) this.#release();
    this.#adjust();
  }

  #stop(): void {
    this.#closing = true;
    this.session.pings.abandon();
    this.#release();
  }

  #release(): void {
    for (const other of this.#awaiting) {
      other.#awaited.delete(this);
      other.#adjust();
    }
    this.#awaiting.clear();
  }

  /** Gives the peer credit, and pauses or resumes reading. */
  #adjust(): void {
    if (this.#closing) return;
    const { socket } = this.connection;
    this.session.openWindow(Math.min(CONNECTION_WINDOW, MAX_HELD_BYTES - this.#held));
    const unread = this.session.role === 'server' && this.backedUp;
    const full = this.#held > MAX_HELD_BYTES_UNASKED || this.#input.size > MAX_BACKLOG_BYTES;
    const pause = unread || full || this.#awaited.size > 0;
    if (pause === this.#paused) return;
    this.#paused = pause;
    if (pause) socket.pause();
    else socket.resume();
  }
}

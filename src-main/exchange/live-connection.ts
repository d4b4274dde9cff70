import type { Connection, Endpoint, Note, Phase, RequestHead, Side } from '../../src-shared/model/index.ts';
import { now, round, wallTime } from '../base/clock.ts';
import { releaseWrites } from './held-writes.ts';
import { WAITS } from './limits.ts';
import type { LiveExchange } from './live-exchange.ts';
import type { Recorder } from './recorder.ts';
import type { Transport } from './transport.ts';

function endpoint(address: string | undefined, port: number | undefined): Endpoint | undefined {
  return address && port ? { host: address.replace(/^::ffff:(?=\d+\.)/, ''), port } : undefined;
}

/** A connection on either side, from before it is dialled until it has closed, with its record. */
export class LiveConnection {
  readonly record: Connection;
  /** `openedAt`, on the monotonic clock. */
  readonly began = now();
  /** The set-up phase that is under way. */
  phase: Phase | undefined;
  /** How many exchanges it has carried. */
  uses = 0;
  /** The first error of its socket. */
  error: Error | undefined;
  /** Whether the peer has closed its side. */
  peerEnded = false;
  /** Set where the peer is an upstream proxy, which wants each request addressed to it. */
  addressRequest: ((head: RequestHead, live: LiveExchange) => RequestHead) | undefined;
  /** Oddities of its set-up, and what Tapline altered there. Each exchange that it carries is marked with them. */
  readonly notes: Note[] = [];
  readonly changes: string[] = [];
  #transport: Transport | undefined;
  #socket: Transport | undefined;
  #closeListeners = new Set<() => void>();
  #linger: NodeJS.Timeout | undefined;

  constructor(
    private readonly recorder: Recorder,
    side: Connection['side'],
  ) {
    this.record = { id: recorder.nextConnectionId(), side, openedAt: wallTime(this.began), timings: {} };
  }

  /** The outermost layer: TLS if there is any. */
  get socket(): Transport {
    if (!this.#socket) throw new Error('The connection has no socket yet.');
    return this.#socket;
  }

  /** The peer's IP address, or '' before it is known. */
  get address(): string {
    return this.record.remote?.host ?? '';
  }

  get closed(): boolean {
    return this.record.closedAt !== undefined;
  }

  /** Whether our side is still open. */
  get writable(): boolean {
    return !this.closed && this.socket.writable;
  }

  /** Whether nobody has begun to close it. */
  get open(): boolean {
    return this.record.closedBy === undefined;
  }

  /** Takes its transport, and later each TLS layer over that. */
  adopt(socket: Transport): void {
    const { record } = this;
    this.#socket = socket;
    if (!this.#transport) {
      this.#transport = socket;
      record.local = endpoint(socket.localAddress, socket.localPort);
      record.remote = endpoint(socket.remoteAddress, socket.remotePort);
    }
    socket.on('end', () => {
      this.peerEnded = true;
      record.closedBy ??= record.side;
    });
    socket.on('error', (error) => this.noteError(error));
    socket.on('close', () => this.#socket === socket && this.#finish());
    if (this.closed) socket.destroy();
  }

  /** Drops its sockets and stays open, so that set-up can begin again. */
  restart(): void {
    const sockets = [this.#socket, this.#transport];
    this.#socket = this.#transport = this.error = this.record.closedBy = this.record.reset = undefined;
    this.peerEnded = false;
    for (const socket of sockets) socket?.destroy();
  }

  noteError(error: Error): void {
    this.error ??= error;
    this.record.closedBy ??= this.record.side;
    this.record.reset = true;
  }

  /** Measures a phase of its set-up. */
  async time<Result>(phase: Phase, step: () => Promise<Result>): Promise<Result> {
    const start = now();
    this.phase = phase;
    try {
      const result = await step();
      this.phase = undefined;
      return result;
    } finally {
      this.record.timings[phase] = [round(start - this.began), round(now() - start)];
    }
  }

  touch(): void {
    this.recorder.touchConnection(this.record);
  }

  /** Calls back once it has closed, at once if it has, unless the function that it returns is called first. */
  onClose(listener: () => void): () => void {
    if (this.closed) listener();
    else this.#closeListeners.add(listener);
    return () => this.#closeListeners.delete(listener);
  }

  /**
   * Closes in good order: what was written is delivered, and what the peer still sends is read and dropped, since
   * closing on unread bytes would send a reset that can overtake the reply.
   */
  close(by: Side): void {
    const socket = this.#socket;
    if (!socket || this.phase) {
      this.destroy(by);
      return;
    }
    if (this.closed || this.#linger) return;
    this.record.closedBy ??= by;
    let unsent = socket.writableLength;
    this.#linger = setInterval(() => {
      if (socket.writableFinished || (socket.writableLength === unsent && now() > deadline)) this.destroy(by);
      unsent = socket.writableLength;
    }, WAITS.linger);
    const deadline = now() + WAITS.idle;
    socket.setTimeout(0).removeAllListeners('data').resume().end();
  }

  /** Closes with a reset. */
  reset(by: Side): void {
    if (this.closed) return;
    this.record.closedBy ??= by;
    this.record.reset = true;
    this.#socket?.removeAllListeners('data');
    // Once the TCP socket is gone, Node frees the TLS state at once, which crashes it if we were called from a read.
    this.#finish(() => setImmediate(() => this.#release(true)));
  }

  destroy(by: Side): void {
    this.record.closedBy ??= by;
    this.#finish();
  }

  #release(reset = false): void {
    const [transport, socket] = [this.#transport, this.#socket];
    if (socket) releaseWrites(socket);
    // libuv refuses to reset a socket that it is shutting down, and Node then never closes it.
    if (reset && transport && !transport.destroyed && !transport.writableEnded && !socket?.writableEnded)
      transport.resetAndDestroy();
    socket?.destroy();
    transport?.destroy();
  }

  #finish(release = (): unknown => this.#release()): void {
    if (this.closed) return;
    const { record } = this;
    record.closedAt = wallTime(now());
    record.closedBy ??= record.side;
    clearInterval(this.#linger);
    release();
    this.touch();
    for (const listener of this.#closeListeners) listener();
    this.#closeListeners.clear();
  }
}

import {
  type Goaway,
  type Header,
  HTTP2_ERROR,
  http2ErrorName,
  type RequestHead,
  type Side,
} from '../../../src-shared/model/index.ts';
import { clientGaveUp, ExchangeError } from '../../exchange/exchange-error.ts';
import type { MirroredClient, PriorityFrame } from '../../exchange/http2/client-stream.ts';
import { Http2Connection } from '../../exchange/http2/connection.ts';
import { describeGoaway, resetCode } from '../../exchange/http2/stream-body.ts';
import { WAITS } from '../../exchange/limits.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import { LiveExchange } from '../../exchange/live-exchange.ts';
import { lossOf } from '../../exchange/socket-body.ts';
import { Http2Origin } from '../../net/origins/http2-origin.ts';
import type { FieldBlock } from '../../wire/http2/frame-reader.ts';
import { type ConnectionError, MAX_STREAM_ID } from '../../wire/http2/frames.ts';
import { requestHeadOf } from '../../wire/http2/heads.ts';
import type { Stream } from '../../wire/http2/stream.ts';
import { Http2Exchange, type ServedClient } from './http2-exchange.ts';
import { heldSize, WaitingStream } from './http2-waiting-stream.ts';
import type { Ingress } from './ingress.ts';
import type { Relay } from './relay.ts';

const MAX_FIRST_PRIORITIES = 32;

/** Serves the streams of one HTTP/2 client connection, and presents itself to the client as the origin does. */
class Http2Server extends Http2Connection implements MirroredClient, ServedClient {
  readonly firstPriorities: PriorityFrame[] = [];
  /** What one read has brought, in order. It waits for the read's end, by when a small request is whole. */
  #due: (() => void)[] = [];
  /** Why the client can no longer be answered. */
  #failure: ExchangeError | undefined;
  readonly #orphans = new Set<Stream>();
  #mirrored = false;
  #settingsWait: NodeJS.Timeout | undefined;
  /** Who has ended the connection, which closes after its last stream. */
  #endedBy: Side | undefined;

  constructor(
    private readonly relay: Relay,
    client: LiveConnection,
    private readonly ingress: Ingress,
  ) {
    super(client, 'server');
  }

  serve(taken: Buffer): void {
    const { connection } = this;
    connection.socket.setTimeout(WAITS.idle).on('timeout', () => {
      if (this.session.streams.open.size > 0) return;
      this.sendGoaway();
      this.#close('tapline');
    });
    this.listen(taken);
    if (connection.peerEnded) this.peerEnded();
  }

  request(stream: Stream, block: FieldBlock): void {
    if (!this.jobs.crowded(this.#due.length)) {
      const exchange = this.#exchangeFor(stream, block);
      this.#due.push(() => this.#run(exchange));
      return;
    }
    const waiting = new WaitingStream(this);
    stream.handler = waiting;
    this.#putOff(block.fields, () => {
      const exchange = this.#exchangeFor(stream, block);
      waiting.replay(exchange);
      this.#run(exchange);
    });
  }

  refused({ fields, streamId }: FieldBlock, cause: string): void {
    const side = this.#endedBy ?? 'client';
    const record = (): void => {
      const code = side === 'origin' ? 'origin-reset' : 'bad-request';
      const error = new ExchangeError(code, side, `The stream was refused, since ${cause}.`);
      this.#begin(requestHeadOf(fields, this.ingress), streamId).fail(error);
    };
    if (this.jobs.crowded(this.#due.length)) this.#putOff(fields, record);
    else record();
  }

  streamClosed(): void {
    const by = this.#endedBy;
    if (by && this.session.streams.open.size === 0) setImmediate(() => this.#close(by));
  }

  priority(type: number, streamId: number, payload: Buffer): void {
    const frame = [type, streamId, Buffer.from(payload)] as const;
    const first = this.session.lastPeerId === 0 && this.firstPriorities.length < MAX_FIRST_PRIORITIES;
    if (first) this.firstPriorities.push(frame);
    if (first && !this.#mirrored) return;
    this.#due.push(() => {
      for (const origin of this.mirrors) if (origin instanceof Http2Origin) origin.passPriority(frame);
    });
  }

  goaway(goaway: Goaway): void {
    this.record();
    // Requests that came just before it are still in the pipeline, and it must not overtake them.
    const passOn = (): void => {
      for (const origin of this.mirrors) origin.sendGoaway(goaway.code, goaway.debug);
      if (goaway.code !== HTTP2_ERROR.NO_ERROR) this.#closeOrigins();
    };
    if (goaway.code === HTTP2_ERROR.NO_ERROR) {
      this.#due.push(() => setImmediate(passOn));
      return;
    }
    setImmediate(passOn);
    this.#abortAll(clientGaveUp(`ended the connection with ${describeGoaway(goaway)}`, 'reset'));
    this.#endedBy ??= 'client';
    this.streamClosed();
  }

  error({ code, message, headTooLarge }: ConnectionError): void {
    const said = `The client broke the rules of HTTP/2 (${http2ErrorName(code)}): ${message}.`;
    const error = new ExchangeError(headTooLarge ? 'head-too-large' : 'bad-request', 'client', said);
    if (headTooLarge || this.session.streams.open.size === 0) this.#begin(requestHeadOf([], this.ingress)).fail(error);
    this.#abortAll(error);
    this.#closeOrigins();
    this.#close('tapline');
  }

  originGoaway({ code, debug, lastStreamId }: Goaway, unprocessed: ReadonlySet<number>): void {
    // The highest id only gives notice, and a final GOAWAY follows (RFC 9113 section 6.8).
    const notice = lastStreamId === MAX_STREAM_ID;
    let last = this.session.lastPeerId;
    while (last > 0 && unprocessed.has(last)) last = Math.max(last - 2, 0);
    this.sendGoaway(code, debug, notice ? MAX_STREAM_ID : last);
    if (!notice) this.originClosed();
  }

  originClosed(): void {
    if (!this.session.started) this.announce([]);
    const { ownGoaway, lastPeerId } = this.session;
    if (!ownGoaway) return;
    if (ownGoaway.lastStreamId > lastPeerId) this.sendGoaway(ownGoaway.code, ownGoaway.debug);
    this.#endedBy ??= 'origin';
    this.streamClosed();
  }

  /**
   * Clients tell a lost connection from a reset: a browser sends again, and gRPC says UNAVAILABLE and reconnects. So
   * the loss is passed on as one, unless that would take other streams with it.
   */
  originLost(stream: Stream, error: ExchangeError): void {
    const { session } = this;
    const orphans = this.#orphans;
    const settle = (): void => {
      const alone = [...session.streams.open.values()].every((open) => orphans.has(open) && !open.queuedBytes);
      for (const orphan of orphans) {
        if (alone) session.close(orphan);
        else session.end(orphan, { reset: resetCode(error) });
      }
      orphans.clear();
      if (alone) this.#close('origin');
    };
    if (orphans.size === 0) this.jobs.after(() => setImmediate(settle));
    orphans.add(stream);
  }

  protected override afterRead(): void {
    super.afterRead();
    if (!this.#mirrored && this.session.peerStarted && !this.session.failed) this.#mirror();
    this.#startDue();
  }

  protected lost(): void {
    clearTimeout(this.#settingsWait);
    if (this.session.streams.open.size > 0) this.#abortAll(lossOf(this.connection, ' before the reply was complete'));
  }

  /** Our SETTINGS wait for those of an origin that is already connected. With none, the defaults stand until one is. */
  #mirror(): void {
    this.#mirrored = true;
    this.ingress.origins.mirror?.(this);
    if (this.mirrors.size === 0) this.announce([]);
    else this.#settingsWait = setTimeout(() => this.session.started || this.announce([]), WAITS.silence);
  }

  /** Queues a job that keeps a head alive, which counts as held until then. */
  #putOff(fields: readonly Header[], job: () => void): void {
    const size = heldSize(fields);
    this.hold(size);
    this.#due.push(() => {
      this.hold(-size);
      job();
    });
  }

  #startDue(): void {
    if (this.#due.length === 0) return;
    const due = this.#due;
    this.#due = [];
    for (const job of due) this.jobs.add(job);
  }

  #exchangeFor(stream: Stream, { fields, priority, endStream }: FieldBlock): Http2Exchange {
    const live = this.#begin(requestHeadOf(fields, this.ingress), stream.id);
    return new Http2Exchange(this, stream, priority, live, !endStream);
  }

  #run(exchange: Http2Exchange): void {
    if (this.#failure) exchange.abandon(this.#failure);
    else void exchange.run(this.relay.pipeline, this.ingress);
  }

  #begin(request: RequestHead, clientId?: number): LiveExchange {
    const live = new LiveExchange(this.relay.recorder, { request, source: 'proxy', client: this.connection });
    live.exchange.stream = { clientId };
    return live;
  }

  #abortAll(error: ExchangeError): void {
    this.#failure ??= error;
    for (const stream of [...this.session.streams.open.values()]) {
      const { handler } = stream;
      this.session.close(stream);
      if (handler instanceof Http2Exchange) this.jobs.add(() => handler.abandon(error));
    }
    this.#startDue();
  }

  #closeOrigins(): void {
    for (const origin of this.mirrors) if (origin instanceof Http2Origin) origin.close('client');
  }

  #close(by: Side): void {
    this.finishWriting();
    this.connection.close(by);
  }
}

/** Serves an HTTP/2 client's connection. `taken` is what has already been read from it. */
export function serveHttp2(relay: Relay, client: LiveConnection, ingress: Ingress, taken: Buffer): void {
  new Http2Server(relay, client, ingress).serve(taken);
}

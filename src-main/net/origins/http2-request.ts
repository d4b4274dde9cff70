import {
  type Header,
  HTTP2_ERROR,
  headerValue,
  http2ErrorName,
  type ResponseHead,
  type StreamFacts,
} from '../../../src-shared/model/index.ts';
import { now, round } from '../../base/clock.ts';
import type { Body } from '../../exchange/body.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { Http2Connection } from '../../exchange/http2/connection.ts';
import { resetCode, StreamReader, StreamWriter } from '../../exchange/http2/stream-body.ts';
import { requestFields } from '../../exchange/http2/translate.ts';
import type { Request, Response } from '../../exchange/request.ts';
import { lossOf } from '../../exchange/socket-body.ts';
import { excerpt } from '../../wire/http1/fields.ts';
import { isBodiless, switchesProtocol } from '../../wire/http1/framing.ts';
import { oddities, responseHeadOf } from '../../wire/http2/heads.ts';
import type { Stream, StreamHandler } from '../../wire/http2/stream.ts';
import { PhaseTimer } from '../sockets/phase-timer.ts';
import { unanswered } from './origin.ts';

const { PROTOCOL_ERROR, REFUSED_STREAM } = HTTP2_ERROR;

/** One request to an HTTP/2 origin, from the wait for a stream to the end of the response. */
export class Http2Request implements StreamHandler {
  #stream: Stream | undefined;
  #timer: PhaseTimer | undefined;
  #queuedAt: number | undefined;
  #upload: Body | undefined;
  #reader: StreamReader | undefined;
  /** Trailers that came without END_STREAM. Browsers take them if an empty last frame follows. */
  #trailers: Header[] | undefined;
  #answered = false;
  #received = false;
  #failed = false;

  constructor(
    private readonly origin: Http2Connection,
    private readonly request: Request,
    private readonly waited: boolean,
    private readonly resolve: (response: Response) => void,
    private readonly reject: (error: ExchangeError) => void,
  ) {}

  get id(): number {
    return this.#stream?.id ?? 0;
  }

  /** The id of the client's stream, or 0 if the client does not speak HTTP/2. */
  get clientId(): number {
    return this.request.live.clientStream?.id ?? 0;
  }

  queued(): this {
    this.#queuedAt = now();
    this.request.live.phase = 'queued';
    return this;
  }

  /** `sameIds` says that streams have the same ids as on the client's connection, so a dependency can be kept. */
  start(stream: Stream, sameIds: boolean): void {
    const { head, body, live } = this.request;
    this.#stream = stream;
    this.#endWait();
    this.#facts.originId = stream.id;
    this.#timer = new PhaseTimer(live);
    if (live.client && head.version !== 'HTTP/2')
      live.change(`The request was translated from ${head.version} to HTTP/2 for the origin.`);
    const given = live.clientStream?.priority;
    const priority = given && !sameIds ? { ...given, dependency: 0, exclusive: false } : given;
    const connect = head.method === 'CONNECT';
    this.origin.session.sendHead(stream, requestFields(head, live), !body && !connect, priority);
    if (body) this.#send(stream, body);
    else if (connect) this.#timer.sent();
  }

  onFields(fields: Header[], endStream: boolean): void {
    if (this.#answered) {
      if (this.#trailers) this.#malformed('its trailers do not end it');
      else if (endStream) this.#end(fields);
      else this.#trailers = fields;
      return;
    }
    const { live } = this.request;
    const head = responseHeadOf(fields);
    const interim = head.status >= 100 && head.status < 200;
    for (const note of oddities(head)) live.note(note);
    // An HTTP/2 client can judge a status for itself. For any other, Tapline must.
    const judged = !live.clientStream && (head.status < 100 || head.status > 999 || (interim && endStream));
    const status = headerValue(fields, ':status');
    if (status === undefined) this.#malformed('it has no status');
    else if (judged) this.#malformed(`its status is ${excerpt(status)}`);
    else if (interim && !endStream) live.interim(head);
    else this.#respond(head, endStream);
  }

  onData(bytes: Buffer, endStream: boolean): void {
    if (!this.#answered) {
      this.#malformed('its body came before its head');
      return;
    }
    if (!this.#trailers) {
      this.#reader?.data(bytes);
      if (endStream) this.#end();
    } else if (bytes.length > 0) this.#malformed('its trailers do not end it');
    else if (endStream) {
      this.request.live.change("The origin's trailers did not end its stream, and were made to.");
      this.#end(this.#trailers);
    }
  }

  onFlow(): void {
    if (!this.#stream?.queuedBytes) this.#upload?.resume();
    this.#reader?.consumed();
  }

  onSent(): void {
    this.#timer?.sent();
    this.#noteBlocked();
  }

  onPush(fields: Header[]): void {
    const path = excerpt(headerValue(fields, ':path') ?? '');
    this.request.live.change(`The origin's push of ${path} was declined. The client can still ask for it.`);
  }

  onReset(code: number, cause?: string): void {
    const name = http2ErrorName(code);
    if (cause) {
      const message = `The origin broke the rules of HTTP/2 (${name}): ${cause}.`;
      this.fail(new ExchangeError('bad-response', 'origin', message, { h2Code: code }));
    } else if (code === REFUSED_STREAM && !this.#answered)
      this.refuse('The origin refused the stream (REFUSED_STREAM) without acting on it.');
    else {
      if (this.#received) this.request.live.clientStream?.stopUpload(code);
      const details = { abort: 'reset', h2Code: code } as const;
      this.fail(new ExchangeError('origin-reset', 'origin', `The origin reset the stream (${name}).`, details));
    }
  }

  /** The origin has not acted on it. An HTTP/2 client is told so, and decides for itself whether to try again. */
  refuse(message: string): void {
    const retry = this.clientId || this.#answered ? undefined : 'always';
    if (this.#stream) this.origin.session.close(this.#stream);
    this.fail(new ExchangeError('origin-reset', 'origin', message, { abort: 'reset', h2Code: REFUSED_STREAM, retry }));
  }

  /** The connection has closed. */
  lose(): void {
    if (this.#failed) return;
    const { connection } = this.origin;
    this.fail(
      this.#answered ? lossOf(connection, " in the middle of the reply's body") : unanswered(connection, this.waited),
    );
  }

  /** Ends the stream early. A response that has arrived in full is not affected. */
  fail(error: ExchangeError): void {
    if (this.#failed) return;
    this.#failed = true;
    if (this.#stream) this.origin.session.reset(this.#stream, resetCode(error));
    else this.#endWait();
    this.#noteBlocked();
    if (this.#answered) this.#timer?.sent();
    if (!this.#received) this.#timer?.stopped();
    // The caller may rewind the body to try again. Until then it must not wait for a window that will never open.
    if (this.#upload?.sink instanceof StreamWriter && this.#upload.sink.stream === this.#stream) this.#upload.discard();
    this.reject(error);
    this.#reader?.body.abort(error);
  }

  get #facts(): StreamFacts {
    const { exchange } = this.request.live;
    exchange.stream ??= {};
    return exchange.stream;
  }

  #endWait(): void {
    if (this.#queuedAt === undefined) return;
    this.#facts.streamLimitMs = round(now() - this.#queuedAt);
    this.request.live.span('queued', this.#queuedAt, now());
  }

  #noteBlocked(): void {
    if (this.#stream?.blockedMs) this.#facts.requestBlockedMs = round(this.#stream.blockedMs);
  }

  #send(stream: Stream, body: Body): void {
    this.#upload = body;
    if (stream.closed) body.discard();
    else body.pipe(new StreamWriter(this.origin, stream, this.request.live, this));
  }

  #respond(head: ResponseHead, endStream: boolean): void {
    const { origin, request } = this;
    const { live, head: asked } = request;
    const stream = this.#stream;
    if (!stream) return;
    this.#answered = true;
    this.#timer?.answered(now());
    const awaitsTunnel = asked.method === 'CONNECT' && !this.#upload;
    const switched = awaitsTunnel && switchesProtocol(asked.method, head.status);
    const bodiless = isBodiless(asked.method, head.status);
    const stated = bodiless ? undefined : headerValue(head.headers, 'content-length');
    const reader = endStream && !switched ? undefined : new StreamReader(origin, stream, live, stated, this);
    this.#reader = reader;
    if (endStream) this.#end();
    if (awaitsTunnel && !switched) origin.session.end(stream, {});
    const hidden = bodiless && !live.clientStream;
    if (hidden) reader?.body.discard();
    const upgrade = switched ? this.#send.bind(this, stream) : undefined;
    this.resolve({ head, body: hidden ? undefined : reader?.body, upgrade });
  }

  #end(trailers?: Header[]): void {
    // A proxied client judges this for itself.
    if (this.#reader?.short && !this.request.live.client) {
      this.#malformed('its body is shorter than its content-length');
      return;
    }
    this.#received = true;
    this.#timer?.stopped();
    this.#reader?.end(trailers);
  }

  #malformed(cause: string): void {
    const message = `The origin's reply cannot be read: ${cause}.`;
    this.fail(new ExchangeError('bad-response', 'origin', message, { h2Code: PROTOCOL_ERROR }));
  }
}

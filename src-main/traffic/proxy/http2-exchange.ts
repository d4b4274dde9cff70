import {
  editHead,
  type Header,
  HTTP2_ERROR,
  headerValue,
  http2ErrorName,
  type ResponseHead,
  withoutHeaders,
} from '../../../src-shared/model/index.ts';
import { round } from '../../base/clock.ts';
import { Body } from '../../exchange/body.ts';
import { clientGaveUp, ExchangeError } from '../../exchange/exchange-error.ts';
import type { ClientStream } from '../../exchange/http2/client-stream.ts';
import type { Http2Connection } from '../../exchange/http2/connection.ts';
import { resetCode, StreamReader, StreamWriter } from '../../exchange/http2/stream-body.ts';
import { responseFields } from '../../exchange/http2/translate.ts';
import type { LiveExchange } from '../../exchange/live-exchange.ts';
import type { Next, Response } from '../../exchange/request.ts';
import { isBodiless } from '../../wire/http1/framing.ts';
import type { Priority } from '../../wire/http2/frames.ts';
import { oddities } from '../../wire/http2/heads.ts';
import type { Stream, StreamHandler } from '../../wire/http2/stream.ts';
import { errorPage } from './error-page.ts';
import type { Ingress } from './ingress.ts';

const SMALL_UPLOAD = { bytes: 16 * 1024, waitMs: 100 };
/** The pause between a whole reply and the reset that stops its upload. curl 7.88 loses a reply that it reads with one. */
const STOP_UPLOAD_MS = 250;

/** curl 7.88 hangs if a reply comes between its request's head and body, which over a real network none can. */
function restOfSmallUpload(body: Body, headers: readonly Header[]): Promise<void> | undefined {
  const small = Number(headerValue(headers, 'content-length')) <= SMALL_UPLOAD.bytes;
  if (!small || headerValue(headers, 'expect') !== undefined) return undefined;
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, SMALL_UPLOAD.waitMs);
    const end = (): void => resolve(clearTimeout(timer));
    body.observe({ write() {}, end, abort: end });
  });
}

/** HTTP/1's answer to an upgrade, as the answer to an extended CONNECT (RFC 8441 section 5). */
const asConnected = (head: ResponseHead): ResponseHead =>
  editHead(head, { status: 200, headers: withoutHeaders(head.headers, 'sec-websocket-accept') });

export interface ServedClient extends Http2Connection {
  /** The HTTP/2 connection that carried a stream's request has gone, with no word for the stream. */
  originLost(stream: Stream, error: ExchangeError): void;
}

/** One stream of an HTTP/2 client: it sends the request through the pipeline, and delivers what comes of it. */
export class Http2Exchange implements StreamHandler, ClientStream {
  readonly #reader: StreamReader | undefined;
  #reply: Body | undefined;
  #replied = false;
  /** The stream carries a WebSocket or a tunnel, which lasts until both directions have ended. */
  #switched = false;
  #stopCode: number | undefined;

  constructor(
    private readonly client: ServedClient,
    private readonly stream: Stream,
    readonly priority: Priority | undefined,
    private readonly live: LiveExchange,
    hasBody: boolean,
  ) {
    const { request } = live.exchange;
    if (!stream.closed) stream.handler = this;
    live.clientStream = this;
    for (const note of oddities(request)) live.note(note);
    if (hasBody) this.#reader = new StreamReader(client, stream, live, headerValue(request.headers, 'content-length'));
  }

  get id(): number {
    return this.stream.id;
  }

  async run(pipeline: Next, ingress: Ingress): Promise<void> {
    const { live, stream } = this;
    const sent = live.exchange.request;
    const upload = this.#reader?.body;
    // What follows a CONNECT is not its body: it waits until the tunnel is open.
    const body = sent.method === 'CONNECT' ? undefined : upload;
    try {
      if (live.aborted) return;
      live.onInterim(this.#interim.bind(this));
      const { head, destination, change } = ingress.route({ head: sent, absolute: true });
      if (change) live.change(change);
      const response = await pipeline({ head, body, destination, origins: ingress.origins, live });
      this.#reply = response.body;
      if (body && !stream.remoteEnded) await restOfSmallUpload(body, sent.headers);
      if (stream.closed) this.abandon(live.aborted ?? clientGaveUp('left before the reply', 'reset'));
      else this.#respond(response);
    } catch (thrown) {
      const error = ExchangeError.from(thrown);
      if (stream.closed || error.details.abort || this.#replied) this.fail(error);
      else {
        live.abort(error);
        this.#respond(errorPage(error));
      }
    }
    if (upload && (!upload.piped || live.aborted)) upload.discard();
  }

  onFields(fields: Header[], endStream: boolean): void {
    if (endStream) this.#end(fields);
    else {
      const message = 'The request cannot be read: its trailers do not end it.';
      this.fail(new ExchangeError('bad-request', 'client', message, { h2Code: HTTP2_ERROR.PROTOCOL_ERROR }));
    }
  }

  onData(bytes: Buffer, endStream: boolean): void {
    this.#reader?.data(bytes);
    if (endStream) this.#end();
  }

  onFlow(): void {
    if (this.#replied && !this.stream.queuedBytes) this.#reply?.resume();
    this.#reader?.consumed();
  }

  onSent(): void {
    this.#noteBlocked();
    if (!this.#switched || this.stream.closed) this.live.finish();
    if (this.#stopCode !== undefined) this.stopUpload(this.#stopCode);
  }

  onReset(code: number, cause?: string): void {
    const name = http2ErrorName(code);
    const how = code === HTTP2_ERROR.CANCEL ? 'cancelled the request' : `reset the stream (${name})`;
    this.abandon(
      cause
        ? new ExchangeError('bad-request', 'client', `The client broke the rules of HTTP/2 (${name}): ${cause}.`)
        : clientGaveUp(how, 'reset', code),
    );
  }

  stopUpload(code: number): void {
    this.#stopCode = code;
    if (!this.stream.localEnded || this.stream.closed) return;
    const error = new ExchangeError('origin-reset', 'origin', 'The origin stopped the upload.', { h2Code: code });
    setTimeout(() => this.stream.closed || this.fail(error), STOP_UPLOAD_MS).unref();
  }

  /** Resets the stream. What an origin sent before it broke off is delivered first. */
  fail(error: ExchangeError): void {
    const { session } = this.client;
    this.#greet();
    const { abort, h2Code } = error.details;
    if (error.side !== 'origin') session.reset(this.stream, resetCode(error));
    else if (abort && h2Code === undefined && this.live.origin?.record.protocol === 'HTTP/2')
      this.client.originLost(this.stream, error);
    else session.end(this.stream, { reset: resetCode(error) });
    this.#abort(error);
  }

  /** The client can no longer be answered. */
  abandon(error: ExchangeError): void {
    this.client.session.close(this.stream);
    this.#abort(error);
  }

  #abort(error: ExchangeError): void {
    const { live, stream } = this;
    this.#noteBlocked();
    // Once either side has closed in good order, a reset is only the other's way of leaving.
    if (this.#switched && (live.saidGoodbye || stream.localEnded || stream.remoteEnded)) live.finish();
    live.abort(error);
    this.#reader?.body.cancel(error);
    this.#reply?.cancel(error);
  }

  #end(trailers?: Header[]): void {
    this.#reader?.end(trailers);
    if (this.#switched && this.stream.closed) this.live.finish();
  }

  #noteBlocked(): void {
    const facts = this.live.exchange.stream;
    if (facts && this.stream.blockedMs) facts.responseBlockedMs = round(this.stream.blockedMs);
  }

  /** Nothing can be sent before our SETTINGS, so they stop waiting for the origin's. */
  #greet(): void {
    if (!this.client.session.started) this.client.announce([]);
  }

  #interim(head: ResponseHead): void {
    if (this.#replied || this.client.backedUp) return;
    this.#greet();
    this.client.session.sendHead(this.stream, responseFields(head, this.live), false);
  }

  #respond({ head: given, body: offered, upgrade }: Response): void {
    const { client, live, stream } = this;
    const { exchange } = live;
    const head = upgrade && given.status === 101 ? asConnected(given) : given;
    const bodiless = !head.pseudo && isBodiless(exchange.request.method, head.status);
    const body = bodiless ? undefined : offered;
    if (bodiless) offered?.discard();
    if (head.version !== 'HTTP/2' && exchange.originConnectionId && exchange.response)
      live.change(`The response was translated from ${head.version} to HTTP/2 for the client.`);
    this.#greet();
    this.#replied = true;
    this.#reply = body;
    this.#switched = upgrade !== undefined;
    client.session.sendHead(stream, responseFields(head, live), !body);
    upgrade?.(this.#reader?.body ?? Body.of(new Uint8Array()));
    if (!body) return;
    if (!live.aborted) live.onAbort(this.fail.bind(this));
    // The row ends when the origin breaks off, though the client may take long to read what came before.
    if (!body.whole && !upgrade) body.observe({ write() {}, abort: (error) => live.fail(error) });
    body.pipe(new StreamWriter(client, stream, live, this));
  }
}

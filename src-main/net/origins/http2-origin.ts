import {
  type ClientHttp2Session,
  type ClientHttp2Stream,
  connect,
  constants,
  type OutgoingHttpHeaders,
} from 'node:http2';
import {
  headerValue,
  type RequestHead,
  type ResponseHead,
  type Side,
  withoutHeaders,
} from '../../../src-shared/model/index.ts';
import { codeOf } from '../../../src-shared/user-error.ts';
import { now } from '../../base/clock.ts';
import type { Body } from '../../exchange/body.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import { addFields, splitRawHeaders } from '../../exchange/http2/headers.ts';
import { SESSION_OPTIONS, widenWindow } from '../../exchange/http2/session-options.ts';
import { errorName, mayHaveTrailers, readStream, resetStream, writeStream } from '../../exchange/http2/stream-body.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { Request, Response } from '../../exchange/request.ts';
import { lossOf } from '../../exchange/socket-body.ts';
import { isBodiless } from '../../wire/http1/framing.ts';
import { PhaseTimer } from '../sockets/phase-timer.ts';
import { type Origin, unanswered } from './origin.ts';

function requestBlock(head: RequestHead, changed: (message: string) => void): OutgoingHttpHeaders {
  if (head.pseudo) return addFields(Object.fromEntries(head.pseudo), head.headers, changed);
  const block = {
    ':method': head.method,
    ':authority': headerValue(head.headers, 'host') ?? head.authority,
    ':scheme': head.scheme,
    ':path': head.target.replaceAll(' ', '%20'),
  };
  return addFields(block, withoutHeaders(head.headers, 'host'), changed);
}

function responseHeadOf(raw: readonly string[]): ResponseHead {
  const { pseudo, headers } = splitRawHeaders(raw);
  return { version: 'HTTP/2', status: Number(pseudo[0]?.[1]), reason: '', headers, pseudo };
}

/** An origin connection that carries HTTP/2 streams. */
export class Http2Origin implements Origin {
  readonly #session: ClientHttp2Session;
  #streams = 0;
  #goaway: { code: number; lastStreamId: number } | undefined;
  #error: Error | undefined;

  constructor(
    private readonly connection: LiveConnection,
    private readonly onIdle: () => void,
  ) {
    const { socket, record } = connection;
    record.protocol = 'HTTP/2';
    const session = connect('http://origin', { ...SESSION_OPTIONS, createConnection: () => socket });
    this.#session = session;
    widenWindow(session);
    session.on('error', (error) => {
      this.#error = error;
    });
    session.on('goaway', (code, lastStreamId) => {
      this.#goaway = { code, lastStreamId };
      record.closedBy ??= 'origin';
    });
    session.on('close', () => connection.destroy('origin'));
    socket.on('end', () => connection.destroy('origin'));
  }

  get idle(): boolean {
    return this.#streams === 0;
  }

  get available(): boolean {
    return this.connection.open && !this.#session.closed && !this.#session.destroyed;
  }

  close(by: Side): void {
    this.connection.record.closedBy ??= by;
    // This sends GOAWAY, which the socket needs a turn of the loop to write.
    this.#session.destroy();
    setImmediate(() => this.connection.destroy(by));
  }

  send({ head, body: upload, live }: Request, waited: boolean): Promise<Response> {
    return new Promise((resolve, reject) => {
      const changed = (message: string): void => live.change(message);
      if (head.version.startsWith('HTTP/1') && live.client)
        changed(`The request was translated from ${head.version} to HTTP/2 for the origin.`);
      const timer = new PhaseTimer(live);
      const stream = this.#session.request(requestBlock(head, changed), {
        endStream: !upload,
        waitForTrailers: upload && mayHaveTrailers(upload),
      });
      let answered = false;
      let body: Body | undefined;
      let uploaded = !upload;
      let streamError: Error | undefined;
      const fail = (error: ExchangeError): void => {
        if (!answered || (body && !body.whole)) timer.stopped();
        reject(error);
        body?.abort(error);
        resetStream(stream, error);
      };
      this.#streams++;

      stream.on('headers', (_: unknown, _flags: number, raw: string[] = []) => live.interim(responseHeadOf(raw)));
      stream.on('response', (_: unknown, flags: number, raw: string[] = []) => {
        const response = responseHeadOf(raw);
        if (response.status < 100) {
          const message = `The origin's reply cannot be read: its status is ${response.status}.`;
          fail(new ExchangeError('bad-response', 'origin', message));
          return;
        }
        answered = true;
        timer.answered(now());
        if (flags & constants.NGHTTP2_FLAG_END_STREAM || isBodiless(head.method, response.status)) {
          timer.stopped();
          stream.resume();
        } else {
          body = readStream(stream, response.headers, fail);
          body.observe({ write() {}, end: () => timer.stopped() });
        }
        resolve({ head: response, body });
      });
      stream.on('error', (error) => {
        streamError = error;
      });
      // An origin that has answered in full may reset the stream to stop the upload (RFC 9113 section 8.1).
      stream.on('aborted', () => upload?.discard());
      stream.on('close', () => {
        if (!uploaded) upload?.discard();
        // An origin that has answered in full need not wait for the rest.
        if (answered) timer.sent();
        if (!answered || (body && !body.whole))
          fail(live.aborted ?? this.#whyClosed(stream, answered, waited, streamError));
        if (--this.#streams === 0) this.onIdle();
      });

      if (!upload) timer.sent();
      else {
        writeStream(stream, upload, changed, (error) => {
          uploaded = true;
          if (error) fail(error);
          else stream.once('finish', () => timer.sent());
        });
      }
      live.onAbort(fail);
    });
  }

  #whyClosed(stream: ClientHttp2Stream, answered: boolean, waited: boolean, error?: Error): ExchangeError {
    const { connection } = this;
    const h2Code = stream.rstCode;
    const goaway = this.#goaway;
    const unprocessed =
      h2Code === constants.NGHTTP2_REFUSED_STREAM ||
      (goaway && (stream.id ?? Number.POSITIVE_INFINITY) > goaway.lastStreamId);
    if (unprocessed && !answered) {
      const details = { abort: 'reset', h2Code: constants.NGHTTP2_REFUSED_STREAM, retry: 'always' } as const;
      return new ExchangeError(
        'origin-reset',
        'origin',
        'The origin refused the stream without acting on it.',
        details,
      );
    }
    if (goaway?.code) {
      const message = `The origin ended the connection with GOAWAY (${errorName(goaway.code)}).`;
      return new ExchangeError('origin-reset', 'origin', message, { abort: 'reset', h2Code: goaway.code });
    }
    if (codeOf(this.#error ?? error) === 'ERR_HTTP2_ERROR') {
      return new ExchangeError(
        'bad-response',
        'origin',
        `The origin's reply is not valid HTTP/2 (${(this.#error ?? error)?.message}).`,
      );
    }
    if (connection.closed || connection.error) {
      return answered ? lossOf(connection, " in the middle of the reply's body") : unanswered(connection, waited);
    }
    // nghttp2 resets a stream whose reply is malformed, and Node does not say which side sent a reset.
    const message =
      h2Code === constants.NGHTTP2_PROTOCOL_ERROR
        ? "The stream was reset (PROTOCOL_ERROR): the origin's reply is not valid HTTP/2, or it took the request to be invalid."
        : `The origin reset the stream (${errorName(h2Code)}).`;
    return new ExchangeError('origin-reset', 'origin', message, { abort: 'reset', h2Code });
  }
}

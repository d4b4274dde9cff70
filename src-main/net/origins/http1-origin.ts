import type { Header, Side } from '../../../src-shared/model/index.ts';
import { now } from '../../base/clock.ts';
import { Body } from '../../exchange/body.ts';
import { clientGaveUp, ExchangeError } from '../../exchange/exchange-error.ts';
import { whenReleased } from '../../exchange/held-writes.ts';
import { asUpgrade, holdToLength, unsafeRequest } from '../../exchange/http1/from-http2.ts';
import { requestToHttp1 } from '../../exchange/http1/translate.ts';
import { type Written, writeMessage } from '../../exchange/http1/write-message.ts';
import { WAITS } from '../../exchange/limits.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { Request, Response } from '../../exchange/request.ts';
import { lossOf, writeSocket } from '../../exchange/socket-body.ts';
import { excerpt } from '../../wire/http1/fields.ts';
import { type Framing, isPersistent, switchesProtocol } from '../../wire/http1/framing.ts';
import { parseResponseHead } from '../../wire/http1/parse-head.ts';
import { MessageParser } from '../../wire/http1/parser.ts';
import { serializeRequestHead } from '../../wire/http1/serialize.ts';
import { PhaseTimer } from '../sockets/phase-timer.ts';
import { readOnAfterWriteErrors } from '../sockets/write-errors.ts';
import { handOver, type Origin, unanswered } from './origin.ts';

/** The exchange that the connection is carrying. */
interface InFlight {
  request: Request;
  timer: PhaseTimer;
  resolve(response: Response): void;
  reject(error: ExchangeError): void;
  waited: boolean;
  /** Who will not have the connection used again. */
  lastFor?: Side;
  sent: boolean;
  /** When the head that is being read began to arrive. */
  headAt?: number;
  response?: Response;
  received: boolean;
  /** Whether the client's half-close was passed on, and the failure to give if that cut its request short. */
  halfClosed?: boolean;
  cut?: ExchangeError;
}

/** An origin connection that carries HTTP/1 exchanges, one at a time. */
export class Http1Origin implements Origin {
  #current: InFlight | undefined;
  #switched = false;
  readonly #parser = new MessageParser('response', {
    head: (raw) => this.#onHead(raw),
    data: (bytes, opens) =>
      void (this.#current?.response?.body?.write(bytes, opens) === false && this.connection.socket.pause()),
    end: (trailers, ending) => this.#onEnd(trailers, ending),
    note: (note) => this.#current?.request.live.note(note),
    fail: (cause, tooLarge) => this.#failToRead(cause, tooLarge),
  });
  readonly #onData = (bytes: Buffer): void => this.#read(bytes);
  readonly #onGone = (): void => this.#lose();

  constructor(
    private readonly connection: LiveConnection,
    private readonly onAvailable: () => void,
  ) {
    connection.record.protocol = 'HTTP/1.1';
    connection.socket.on('data', this.#onData).on('end', this.#onGone).resume();
    connection.onClose(this.#onGone);
  }

  get idle(): boolean {
    return !this.#current && !this.#switched;
  }

  get available(): boolean {
    return this.idle && this.connection.open;
  }

  close(by: Side): void {
    if (this.#current) this.connection.destroy(by);
    else if (!this.#switched) this.connection.close(by);
  }

  send(given: Request, waited: boolean): Promise<Response> {
    return new Promise((resolve, reject) => {
      const { connection } = this;
      const { live, body } = given;
      const request = live.clientStream ? { ...given, head: asUpgrade(given.head) } : given;
      const { head, framing } = requestToHttp1(request.head, body);
      const unsafe =
        live.clientStream &&
        (unsafeRequest(request.head) ?? (!body && framing !== 0 && 'it states a length and has no body'));
      if (unsafe) {
        const message = `The request cannot be translated to HTTP/1.1 for the origin, since ${unsafe}.`;
        throw new ExchangeError('bad-request', 'client', message);
      }
      if (body && live.clientStream && typeof framing === 'number') holdToLength(body, framing, 'client');
      if (request.head.version === 'HTTP/2')
        live.change('The request was translated from HTTP/2 to HTTP/1.1 for the origin.');
      const lastFor = isPersistent(head) ? undefined : 'client';
      const current: InFlight = {
        request,
        timer: new PhaseTimer(live),
        resolve,
        reject,
        waited,
        lastFor,
        sent: false,
        received: false,
      };
      this.#current = current;
      if (body) readOnAfterWriteErrors(connection);
      const addressed = connection.addressRequest?.(head, live) ?? head;
      writeMessage(connection.socket, serializeRequestHead(addressed), body, framing, (written) =>
        this.#onWritten(current, written),
      );
      live.onAbort((error) => this.#fail(current, error));
    });
  }

  #onWritten(current: InFlight, { error, mustClose, lostTrailers }: Written): void {
    if (this.#current !== current) return;
    if (error?.details.halfClosed) {
      current.cut = error;
      setTimeout(() => current.headAt === undefined && this.#fail(current, error), WAITS.cutUpload).unref();
    } else if (error) {
      this.#fail(current, error);
      return;
    }
    const { live } = current.request;
    const { socket } = this.connection;
    if (lostTrailers)
      live.change("The request's trailers were left out, since HTTP/1.1 cannot carry them with a Content-Length.");
    if (mustClose || error) current.lastFor = 'client';
    if (current.request.body && socket.writableLength) socket.write('', () => current.timer.sent());
    else whenReleased(socket, () => current.timer.sent());
    current.sent = true;
    if (current.received) {
      this.#release(current);
      return;
    }
    live.onClientClose(() => {
      if (this.#current !== current) return;
      current.halfClosed = true;
      this.connection.record.closedBy ??= 'client';
      socket.end();
    });
  }

  #read(bytes: Buffer): void {
    const current = this.#current;
    let rest = bytes;
    while (rest.length && current && this.#current === current && !current.received) {
      current.headAt ??= now();
      rest = this.#parser.push(rest);
    }
    if (current?.received && this.#switched) {
      this.#switch(current, rest);
      return;
    }
    // A line break after a body is a common slip, and harmless.
    if (rest.some((byte) => byte !== 0x0d && byte !== 0x0a)) {
      const message = `The origin sent bytes beyond the end of its reply, which were left out: ${excerpt(rest.toString('latin1', 0, 41))}.`;
      if (!current) {
        this.connection.close('origin');
        return;
      }
      current.request.live.note({ code: 'extra-bytes', message });
      current.lastFor = 'tapline';
    }
    if (current?.received && current.sent && this.#current === current) this.#release(current);
  }

  #onHead(raw: string): Framing | undefined {
    const current = this.#current;
    if (!current) return undefined;
    const { live, head: asked } = current.request;
    const parsed = parseResponseHead(raw, asked.method);
    if (!parsed) return void this.#failToRead(`its status line is ${excerpt(raw.split(/\r?\n/, 1)[0] ?? '')}`);
    const { framing, settled } = parsed;
    const head = settled ?? parsed.head;
    for (const note of parsed.notes) live.note(note);
    this.#switched = switchesProtocol(asked.method, head.status);
    if (head.status < 200 && !this.#switched) {
      current.headAt = undefined;
      current.waited = false;
      live.interim(head);
      return 0;
    }
    current.timer.answered(current.headAt ?? now());
    if (settled) {
      live.exchange.original = parsed.head;
      live.change("The response's framing could be read in two ways, so it was forwarded with one.");
      current.lastFor = 'tapline';
    } else if (framing === 'close' || !isPersistent(head)) current.lastFor ??= 'origin';
    if (framing === 'close') live.sendUnframed = writeSocket.bind(undefined, this.connection);
    const source = {
      resume: () => this.connection.socket.resume(),
      cancel: (error: ExchangeError) => this.#fail(current, error),
    };
    current.response = { head, body: framing === 0 ? undefined : new Body(source) };
    if (!this.#switched) current.resolve(current.response);
    return framing;
  }

  #onEnd(trailers?: readonly Header[], ending?: string): void {
    const current = this.#current;
    if (!current?.response) return;
    current.received = true;
    current.timer.stopped();
    current.response.body?.end(trailers, ending);
    this.connection.socket.resume();
  }

  #switch(current: InFlight, rest: Buffer): void {
    this.#current = undefined;
    this.connection.socket.off('data', this.#onData).off('end', this.#onGone);
    current.resolve(handOver(this.connection, current.request, current.response?.head, rest));
  }

  #release(current: InFlight): void {
    this.#current = undefined;
    if (current.lastFor || current.halfClosed) this.connection.close(current.lastFor ?? 'client');
    else this.onAvailable();
  }

  /** The origin has closed its side, or the connection is gone. */
  #lose(): void {
    const { connection } = this;
    const current = this.#current;
    if (this.#switched) return;
    if (current && !current.received && !connection.closed) this.#parser.close();
    if (!current || current.received) {
      this.#current = undefined;
      if (current && !current.sent) current.request.body?.discard();
      connection.close('origin');
    } else if (current.halfClosed)
      this.#fail(current, current.cut ?? clientGaveUp('closed the connection before the reply was complete', 'close'));
    else if (current.headAt === undefined) this.#fail(current, unanswered(connection, current.waited));
    else this.#fail(current, lossOf(connection, ` in the middle of the reply's ${current.response ? 'body' : 'head'}`));
  }

  #failToRead(cause: string, tooLarge?: boolean): void {
    const error = new ExchangeError(
      tooLarge ? 'head-too-large' : 'bad-response',
      'origin',
      `The origin's reply cannot be read: ${cause}.`,
    );
    if (this.#current) this.#fail(this.#current, error);
  }

  #fail(current: InFlight, error: ExchangeError): void {
    if (this.#current !== current) return;
    this.#current = undefined;
    if (!current.received) current.timer.stopped();
    // The caller may rewind the body to try again. Until then it must not wait for a socket that will never drain.
    if (!current.sent) current.request.body?.discard();
    current.reject(error);
    current.response?.body?.abort(error);
    if (error.side === 'origin') this.connection.destroy(this.connection.open ? 'tapline' : 'origin');
    else if (error.details.abort === 'close') this.connection.close(error.side);
    else this.connection.reset(error.side);
  }
}

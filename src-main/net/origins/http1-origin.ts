import type { Header, Side } from '../../../src-shared/model/index.ts';
import { now } from '../../base/clock.ts';
import { Body } from '../../exchange/body.ts';
import { clientGaveUp, ExchangeError } from '../../exchange/exchange-error.ts';
import { whenReleased } from '../../exchange/held-writes.ts';
import { requestToHttp1 } from '../../exchange/http1/translate.ts';
import { type Written, writeMessage } from '../../exchange/http1/write-message.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { Request, Response } from '../../exchange/request.ts';
import { lossOf } from '../../exchange/socket-body.ts';
import { excerpt } from '../../wire/http1/fields.ts';
import { type Framing, isPersistent, switchesProtocol } from '../../wire/http1/framing.ts';
import { parseResponseHead } from '../../wire/http1/parse-head.ts';
import { MessageParser } from '../../wire/http1/parser.ts';
import { serializeRequestHead } from '../../wire/http1/serialize.ts';
import { PhaseTimer } from '../sockets/phase-timer.ts';
import { readOnAfterWriteErrors } from '../sockets/write-errors.ts';
import { handOver, type Origin, unanswered } from './origin.ts';

/** The exchange that the connection is carrying. */
interface Turn {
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
  /** Whether the client's half-close was passed on. */
  halfClosed?: boolean;
}

/** An origin connection that carries HTTP/1 exchanges, one at a time. */
export class Http1Origin implements Origin {
  #turn: Turn | undefined;
  #switched = false;
  readonly #parser = new MessageParser('response', {
    head: (raw) => this.#onHead(raw),
    data: (bytes, opens) =>
      void (this.#turn?.response?.body?.write(bytes, opens) === false && this.connection.socket.pause()),
    end: (trailers, ending) => this.#onEnd(trailers, ending),
    note: (note) => this.#turn?.request.live.note(note),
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
    return !this.#turn && !this.#switched;
  }

  get available(): boolean {
    return this.idle && this.connection.open;
  }

  close(by: Side): void {
    if (this.#turn) this.connection.destroy(by);
    else if (!this.#switched) this.connection.close(by);
  }

  send(request: Request, waited: boolean): Promise<Response> {
    return new Promise((resolve, reject) => {
      const { connection } = this;
      const { live, body } = request;
      const { head, framing } = requestToHttp1(request.head, body);
      if (request.head.version === 'HTTP/2')
        live.change('The request was translated from HTTP/2 to HTTP/1.1 for the origin.');
      const lastFor = isPersistent(head) ? undefined : 'client';
      const turn: Turn = {
        request,
        timer: new PhaseTimer(live),
        resolve,
        reject,
        waited,
        lastFor,
        sent: false,
        received: false,
      };
      this.#turn = turn;
      if (body) readOnAfterWriteErrors(connection);
      const addressed = connection.addressRequest?.(head, live) ?? head;
      writeMessage(connection.socket, serializeRequestHead(addressed), body, framing, (written) =>
        this.#onWritten(turn, written),
      );
      live.onAbort((error) => this.#fail(turn, error));
    });
  }

  #onWritten(turn: Turn, { error, mustClose, lostTrailers }: Written): void {
    if (this.#turn !== turn) return;
    if (error) {
      this.#fail(turn, error);
      return;
    }
    const { live } = turn.request;
    const { socket } = this.connection;
    if (lostTrailers)
      live.change("The request's trailers were left out, since HTTP/1.1 cannot carry them with a Content-Length.");
    if (mustClose) turn.lastFor = 'client';
    if (turn.request.body && socket.writableLength) socket.write('', () => turn.timer.sent());
    else whenReleased(socket, () => turn.timer.sent());
    turn.sent = true;
    if (turn.received) {
      this.#release(turn);
      return;
    }
    live.onClientClose(() => {
      if (this.#turn !== turn) return;
      turn.halfClosed = true;
      this.connection.record.closedBy ??= 'client';
      socket.end();
    });
  }

  #read(bytes: Buffer): void {
    const turn = this.#turn;
    let rest = bytes;
    while (rest.length && turn && this.#turn === turn && !turn.received) {
      turn.headAt ??= now();
      rest = this.#parser.push(rest);
    }
    if (turn?.received && this.#switched) {
      this.#switch(turn, rest);
      return;
    }
    // A line break after a body is a common slip, and harmless.
    if (rest.some((byte) => byte !== 0x0d && byte !== 0x0a)) {
      const message = `The origin sent bytes beyond the end of its reply, which were left out: ${excerpt(rest.toString('latin1', 0, 41))}.`;
      if (!turn) {
        this.connection.close('origin');
        return;
      }
      turn.request.live.note({ code: 'extra-bytes', message });
      turn.lastFor = 'tapline';
    }
    if (turn?.received && turn.sent && this.#turn === turn) this.#release(turn);
  }

  #onHead(raw: string): Framing | undefined {
    const turn = this.#turn;
    if (!turn) return undefined;
    const { live, head: asked } = turn.request;
    const parsed = parseResponseHead(raw, asked.method);
    if (!parsed) return void this.#failToRead(`its status line is ${excerpt(raw.split(/\r?\n/, 1)[0] ?? '')}`);
    const { framing, settled } = parsed;
    const head = settled ?? parsed.head;
    for (const note of parsed.notes) live.note(note);
    this.#switched = switchesProtocol(asked.method, head.status);
    if (head.status < 200 && !this.#switched) {
      turn.headAt = undefined;
      turn.waited = false;
      live.interim(head);
      return 0;
    }
    turn.timer.answered(turn.headAt ?? now());
    if (settled) {
      live.exchange.original = parsed.head;
      live.change("The response's framing could be read in two ways, so it was forwarded with one.");
      turn.lastFor = 'tapline';
    } else if (framing === 'close' || !isPersistent(head)) turn.lastFor ??= 'origin';
    const source = {
      resume: () => this.connection.socket.resume(),
      cancel: (error: ExchangeError) => this.#fail(turn, error),
    };
    turn.response = { head, body: framing === 0 ? undefined : new Body(source) };
    if (!this.#switched) turn.resolve(turn.response);
    return framing;
  }

  #onEnd(trailers?: readonly Header[], ending?: string): void {
    const turn = this.#turn;
    if (!turn?.response) return;
    turn.received = true;
    turn.timer.stopped();
    turn.response.body?.end(trailers, ending);
    this.connection.socket.resume();
  }

  #switch(turn: Turn, rest: Buffer): void {
    this.#turn = undefined;
    this.connection.socket.off('data', this.#onData).off('end', this.#onGone);
    turn.resolve(handOver(this.connection, turn.request, turn.response?.head, rest));
  }

  #release(turn: Turn): void {
    this.#turn = undefined;
    if (turn.lastFor || turn.halfClosed) this.connection.close(turn.lastFor ?? 'client');
    else this.onAvailable();
  }

  /** The origin has closed its side, or the connection is gone. */
  #lose(): void {
    const { connection } = this;
    const turn = this.#turn;
    if (this.#switched) return;
    if (turn && !turn.received && !connection.closed) this.#parser.close();
    if (!turn || turn.received) {
      this.#turn = undefined;
      if (turn && !turn.sent) turn.request.body?.discard();
      connection.close('origin');
    } else if (turn.halfClosed)
      this.#fail(turn, clientGaveUp('closed the connection before the reply was complete', 'close'));
    else if (turn.headAt === undefined) this.#fail(turn, unanswered(connection, turn.waited));
    else this.#fail(turn, lossOf(connection, ` in the middle of the reply's ${turn.response ? 'body' : 'head'}`));
  }

  #failToRead(cause: string, tooLarge?: boolean): void {
    const error = new ExchangeError(
      tooLarge ? 'head-too-large' : 'bad-response',
      'origin',
      `The origin's reply cannot be read: ${cause}.`,
    );
    if (this.#turn) this.#fail(this.#turn, error);
  }

  #fail(turn: Turn, error: ExchangeError): void {
    if (this.#turn !== turn) return;
    this.#turn = undefined;
    if (!turn.received) turn.timer.stopped();
    // The caller may rewind the body to try again. Until then it must not wait for a socket that will never drain.
    if (!turn.sent) turn.request.body?.discard();
    turn.reject(error);
    turn.response?.body?.abort(error);
    if (error.side === 'origin') this.connection.destroy(this.connection.open ? 'tapline' : 'origin');
    else if (error.details.abort === 'close') this.connection.close(error.side);
    else this.connection.reset(error.side);
  }
}

import { headerTokens, mediaType, type RequestHead, type Side } from '../../../src-shared/model/index.ts';
import { Body, type Trailers } from '../../exchange/body.ts';
import { clientGaveUp, ExchangeError } from '../../exchange/exchange-error.ts';
import { WAITS } from '../../exchange/limits.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import { LiveExchange } from '../../exchange/live-exchange.ts';
import type { Response } from '../../exchange/request.ts';
import { breakOff, lossOf } from '../../exchange/socket-body.ts';
import { excerpt } from '../../wire/http1/fields.ts';
import { type Framing, isPersistent } from '../../wire/http1/framing.ts';
import { type ParsedRequest, parseRequestHead } from '../../wire/http1/parse-head.ts';
import { MessageParser } from '../../wire/http1/parser.ts';
import { errorPage } from './error-page.ts';
import { bareHead, checkTranslation, reply } from './http1-reply.ts';
import type { Ingress, Takeover } from './ingress.ts';
import { recognize } from './recognize.ts';
import type { Relay } from './relay.ts';
import { splice } from './splice.ts';

/** Reading goes on past a request until this much waits, so that a client that leaves is noticed. */
const MAX_BACKLOG_BYTES = 64 * 1024;
const MAX_RECORDED_JUNK = 4096;

/** The exchange that the connection is carrying. */
interface InFlight {
  head: RequestHead;
  live: LiveExchange;
  body?: Body;
  /** What the client sends after its request, once that is being passed on. */
  unframed?: Body;
  /** Who will not have the connection used again. */
  lastFor?: Side;
  /** Runs once the bytes that came with the head have been read. */
  start?(): void;
  requestEnded: boolean;
  reply: 'awaited' | 'begun' | 'ended';
}

/** Serves the HTTP/1 requests of one client connection. Pipelined ones wait their turn. */
export class Http1Server {
  #current: InFlight | undefined;
  #takeover: Takeover | undefined;
  #backlog: Buffer[];
  readonly #parser = new MessageParser('request', {
    head: (raw) => this.#onHead(raw),
    data: (bytes, opens) => void (this.#current?.body?.write(bytes, opens) === false && this.client.socket.pause()),
    end: (trailers, ending) => this.#onRequestEnd(trailers, ending),
    note: (note) => this.#current?.live.note(note),
    fail: (cause, tooLarge) => this.#refuse(this.#parser.partialHead, cause, tooLarge),
  });
  readonly #listeners = Object.entries({
    data: (bytes: Buffer) => {
      this.#backlog.push(bytes);
      this.#advance();
    },
    end: () => {
      this.client.socket.setTimeout(WAITS.halfClosed);
      this.#advance();
    },
    timeout: () => this.#onSilence(),
  });
  readonly #stopWatching: () => void;

  /** `taken` is what has already been read from the client. */
  constructor(
    private readonly relay: Relay,
    private readonly client: LiveConnection,
    private readonly ingress: Ingress,
    taken: readonly Buffer[],
  ) {
    this.#backlog = [...taken];
    client.record.protocol = 'HTTP/1.1';
    for (const [event, listener] of this.#listeners) client.socket.on(event, listener);
    client.socket.setTimeout(client.peerEnded ? WAITS.halfClosed : WAITS.idle).resume();
    this.#stopWatching = client.onClose(
      () => this.#current && this.#abort(lossOf(client, ' before the reply was complete')),
    );
    this.#advance();
  }

  /** Reads what has arrived, as far as the end of the current request. */
  #advance(): void {
    const backlog = this.#backlog;
    while (!this.#current?.requestEnded && !this.#takeover && this.client.writable) {
      const bytes = backlog.shift();
      if (!bytes) break;
      const rest = this.#parser.push(bytes);
      if (rest.length) backlog.unshift(rest);
    }
    const current = this.#current;
    if (this.#takeover) {
      this.#takeover(this.#leave());
      return;
    }
    if (current?.start) {
      const { start } = current;
      current.start = undefined;
      start();
    }
    if (current?.requestEnded && current.reply === 'ended') {
      this.#next();
      return;
    }
    if (current?.requestEnded && current.reply === 'begun' && backlog.length) this.#passUnframed(current);
    if (backlog.length === 0) {
      if (this.client.peerEnded) this.#onClientEnd();
    } else if (backlog.reduce((size, { length }) => size + length, 0) > MAX_BACKLOG_BYTES) this.client.socket.pause();
  }

  /**
   * Docker's attach without `Upgrade` sends its input after the request, during a reply that only the close will end.
   * No later request could be answered on this connection, but one is still held back, since it may be for another host.
   */
  #passUnframed(current: InFlight): void {
    const { live } = current;
    const { socket } = this.client;
    if (!current.unframed) {
      if (!live.sendUnframed) return;
      const next = recognize(Buffer.concat(this.#backlog));
      const isRequest = next.name === 'undecided' ? next.expected : next.name === 'http1';
      if (isRequest && !mediaType(live.exchange.response?.headers ?? []).startsWith('application/vnd.docker.')) return;
      const resume = (): void => void socket.resume();
      current.unframed = new Body({ resume, cancel: resume });
      current.lastFor ??= 'origin';
      live.note({
        code: 'unframed-upload',
        message: 'The client went on sending after its request, which was passed on.',
      });
      live.recordBody('request', current.unframed);
      live.sendUnframed(current.unframed);
      socket.resume();
    }
    for (const bytes of this.#backlog.splice(0)) if (!current.unframed.write(bytes)) socket.pause();
  }

  #onHead(raw: string): Framing | undefined {
    const { scheme, authority, connect } = this.ingress;
    const parsed = parseRequestHead(raw, scheme, authority);
    if (!parsed) return void this.#refuse(raw, `its first line is ${excerpt(raw.split(/\r?\n/, 1)[0] ?? '')}`);
    const { head, framing, settled } = parsed;
    if (connect && head.method === 'CONNECT') {
      try {
        this.#takeover = connect(head);
      } catch (error) {
        this.#reject(head, ExchangeError.from(error), isPersistent(head));
      }
      return 0;
    }
    const current = this.#begin(head);
    current.lastFor = settled || parsed.fault ? 'tapline' : isPersistent(head) ? undefined : 'client';
    if (framing !== 0) {
      const cancel = (): void => void this.client.socket.resume();
      current.body = new Body({ resume: cancel, cancel });
    }
    // V8 would put an arrow function assigned here in its old generation, and the whole exchange would follow it.
    current.start = this.#run.bind(this, current, parsed);
    return framing;
  }

  #begin(head: RequestHead): InFlight {
    const live = new LiveExchange(this.relay.recorder, { request: head, source: 'proxy', client: this.client });
    this.#current = { head, live, requestEnded: false, reply: 'awaited' };
    return this.#current;
  }

  async #run(current: InFlight, { head: sent, settled, notes, absolute, fault }: ParsedRequest): Promise<void> {
    const { client } = this;
    const { live, body } = current;
    for (const note of notes) live.note(note);
    if (settled) live.change("The request's framing could be read in two ways, so it was forwarded with one.");
    if (sent.version !== 'HTTP/1.0') {
      live.onInterim(
        (head) =>
          current.reply === 'awaited' && this.client.writable && client.socket.write(bareHead({ head }), 'latin1'),
      );
    }
    try {
      if (fault) throw new ExchangeError('bad-request', 'client', fault);
      const { head, destination, change } = this.ingress.route({ head: settled ?? sent, absolute });
      if (change) live.change(change);
      if (settled || change) live.exchange.forwarded = head;
      const response = await this.relay.pipeline({ head, body, destination, origins: this.ingress.origins, live });
      if (response.head.pseudo) checkTranslation(response);
      if (response.upgrade && response.body) this.#switch(current, { ...response, body: response.body });
      else this.#reply(current, response);
    } catch (error) {
      this.#explain(current, ExchangeError.from(error));
    }
  }

  #reply(current: InFlight, response: Response): void {
    const { body, head, live } = current;
    if (live.aborted && response.head === live.exchange.response) {
      response.body?.cancel(live.aborted);
      return;
    }
    current.reply = 'begun';
    const uploading = body?.piped && live.exchange.state === 'pending';
    if (body && !body.piped) {
      // A client that waits for 100 Continue may or may not send its body now, so nothing after it can be read.
      if (!current.requestEnded && headerTokens(head.headers, 'expect').includes('100-continue'))
        current.lastFor ??= 'tapline';
      body.discard();
    }
    reply(this.client, head, live, response, (lastFor) => {
      current.reply = 'ended';
      current.lastFor ??= lastFor;
      const { lastFor: by } = current;
      const origin = uploading && by !== 'tapline' && live.origin;
      if (current.requestEnded) this.#next();
      // An origin that replied early may still be reading, so the close waits for its own or for the upload's end.
      else if (by && origin && origin.record.protocol === 'HTTP/1.1') origin.onClose(() => this.#close(by));
      else if (by) this.#close(by);
    });
    if (live.sendUnframed && current.reply === 'begun' && this.#backlog.length) this.#advance();
  }

  /** Fails an exchange, and tells the client if its reply has not begun. */
  #explain(current: InFlight, error: ExchangeError): void {
    current.live.fail(error);
    if (!this.client.writable || (current.reply !== 'awaited' && current.live.aborted)) return;
    if (error.details.abort || current.reply !== 'awaited') breakOff(this.client, error);
    else this.#reply(current, errorPage(error));
  }

  /** Answers a head that will not be relayed. */
  #reject(head: RequestHead, error: ExchangeError, persistent: boolean): void {
    const current = this.#begin(head);
    current.requestEnded = true;
    current.lastFor = persistent ? undefined : 'tapline';
    current.start = () => queueMicrotask(() => this.#explain(current, error));
  }

  #refuse(raw: string, cause: string, tooLarge?: boolean): void {
    const error = new ExchangeError(
      tooLarge ? 'head-too-large' : 'bad-request',
      'client',
      `The request cannot be read: ${cause}.`,
      { status: tooLarge ? 431 : 400 },
    );
    const current = this.#current;
    if (current) {
      current.lastFor = 'tapline';
      current.requestEnded = true;
      if (current.reply === 'ended') this.#close('tapline');
      this.#abort(error);
      return;
    }
    const { scheme, authority } = this.ingress;
    const start = raw.slice(0, MAX_RECORDED_JUNK);
    const head = parseRequestHead(start, scheme, authority)?.head;
    this.#reject(
      head ?? { method: '', scheme, authority, target: '', version: '', headers: [], raw: start },
      error,
      false,
    );
  }

  #onRequestEnd(trailers: Trailers, ending?: string): void {
    const current = this.#current;
    if (!current) return;
    current.requestEnded = true;
    current.body?.end(trailers, ending);
    if (current.body) this.client.socket.resume();
  }

  #next(): void {
    if (this.#current?.lastFor) {
      this.#close(this.#current.lastFor);
      return;
    }
    this.#current = undefined;
    if (this.client.socket.isPaused()) this.client.socket.resume();
    this.#advance();
  }

  #switch(current: InFlight, response: Response & { body: Body }): void {
    current.reply = 'begun';
    this.client.socket.write(bareHead(response), 'latin1');
    splice(this.client, this.#leave(), current.live, response);
  }

  /** Stops serving, and gives the bytes that were read and not used. */
  #leave(): Buffer[] {
    const { socket } = this.client;
    for (const [event, listener] of this.#listeners) socket.off(event, listener);
    socket.setTimeout(0).pause();
    this.#stopWatching();
    return this.#backlog;
  }

  #onClientEnd(): void {
    const current = this.#current;
    if (!current) this.client.close('client');
    else if (current.unframed) current.unframed.end();
    else if (current.requestEnded) current.live.clientClosed();
    else {
      const message = 'The client closed the connection in the middle of its request.';
      const halfClosed = current.reply !== 'ended';
      const error = new ExchangeError('client-gave-up', 'client', message, { abort: 'close', halfClosed });
      if (!halfClosed) {
        this.#abort(error);
        this.client.close('client');
        return;
      }
      // The origin gets what came and then the half-close, and may yet answer.
      current.requestEnded = true;
      current.lastFor = 'client';
      current.live.note({ code: 'cut-request', message: 'The client closed its side before the end of its body.' });
      current.live.clientClosed();
      current.body?.abort(error);
    }
  }

  #onSilence(): void {
    if (!this.#current || this.#current.reply === 'ended') this.#close('tapline');
    else if (this.client.peerEnded) this.client.destroy('client');
  }

  #close(by: Side): void {
    this.client.close(by);
    if (this.#current?.requestEnded === false) this.#abort(clientGaveUp('stopped its upload', 'close'));
  }

  #abort(error: ExchangeError): void {
    const current = this.#current;
    if (!current || (current.reply === 'ended' && current.requestEnded && current.body?.whole)) return;
    current.live.abort(error);
    current.body?.abort(error);
  }
}

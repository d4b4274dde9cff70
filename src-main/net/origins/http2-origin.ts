import {
  type Goaway,
  HTTP2_ERROR,
  http2ErrorName,
  SETTING,
  type Setting,
  type Side,
} from '../../../src-shared/model/index.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { MirroredClient, PriorityFrame } from '../../exchange/http2/client-stream.ts';
import { Http2Connection } from '../../exchange/http2/connection.ts';
import { describeGoaway } from '../../exchange/http2/stream-body.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { Request, Response } from '../../exchange/request.ts';
import { type ConnectionError, DEFAULT_WINDOW } from '../../wire/http2/frames.ts';
import { LIMITS } from '../../wire/http2/limits.ts';
import { readOnAfterWriteErrors } from '../sockets/write-errors.ts';
import { Http2Request } from './http2-request.ts';
import type { Origin } from './origin.ts';

/** For a connection with no client to mirror. With the default windows, the round trip would set a download's speed. */
const OWN_SETTINGS: Setting[] = [
  [SETTING.ENABLE_PUSH, 0],
  [SETTING.INITIAL_WINDOW_SIZE, 1024 * 1024],
  [SETTING.MAX_HEADER_LIST_SIZE, LIMITS.headBytes],
];
const OWN_WINDOW = 16 * 1024 * 1024;

/** An origin connection that carries HTTP/2 streams. With a `client`, it presents itself as that client did. */
export class Http2Origin extends Http2Connection implements Origin {
  /** The requests that wait for the origin's limit on concurrent streams. */
  readonly #queue = new Set<Http2Request>();
  /** Whether every stream has had the id of the client's, so that priorities, which name streams, keep their meaning. */
  #sameIds = true;
  #busy = false;

  constructor(
    connection: LiveConnection,
    private readonly onIdle: () => void,
    private readonly client?: Http2Connection & MirroredClient,
  ) {
    super(connection, 'client', client?.jobs);
    this.limitsMemory = client !== undefined;
    readOnAfterWriteErrors(connection);
    this.announce(client?.session.peer.list() ?? OWN_SETTINGS);
    this.session.growWindow(client?.firstWindowUpdate ?? OWN_WINDOW - DEFAULT_WINDOW);
    if (client) {
      for (const frame of client.firstPriorities) this.passPriority(frame);
      client.mirrors.add(this);
      this.mirrors.add(client);
    }
    this.listen();
  }

  get idle(): boolean {
    return this.session.streams.open.size === 0 && this.#queue.size === 0;
  }

  get available(): boolean {
    return this.connection.open && this.session.accepting;
  }

  close(by: Side): void {
    if (!this.session.ownGoaway) this.sendGoaway();
    this.finishWriting();
    this.connection.close(by);
    this.lost();
  }

  send(request: Request, waited: boolean): Promise<Response> {
    return new Promise((resolve, reject) => {
      const sent = new Http2Request(this, request, waited, resolve, reject);
      const { live } = request;
      this.#busy = true;
      if (!this.connection.open) sent.lose();
      else if (this.#queue.size === 0 && this.session.hasRoom) this.#start(sent);
      else {
        this.#queue.add(sent.queued());
        live.onAbort(() => this.#queue.delete(sent) && this.streamClosed());
      }
      live.onAbort(sent.fail.bind(sent));
    });
  }

  passPriority([type, streamId, payload]: PriorityFrame): void {
    if (this.#sameIds) this.session.writer.frame(type, 0, streamId, payload);
  }

  request(): void {}
  refused(): void {}
  priority(): void {}

  override settings(settings: Setting[]): void {
    super.settings(settings);
    this.#startQueued();
  }

  streamClosed(): void {
    this.#startQueued();
    if (!this.idle || !this.#busy) return;
    this.#busy = false;
    this.onIdle();
    if (!this.session.accepting) setImmediate(() => this.close(this.session.peerGoaway ? 'origin' : 'client'));
  }

  /** Replies that came just before it are still in the pipeline, and it must not overtake them. */
  goaway(goaway: Goaway): void {
    this.record();
    this.connection.record.closedBy ??= 'origin';
    const unprocessed = [...this.#queue, ...this.#requests.filter(({ id }) => id > goaway.lastStreamId)];
    setImmediate(() => {
      this.client?.originGoaway(goaway, new Set(unprocessed.map(({ clientId }) => clientId)));
      const said = `The origin ended the connection with ${describeGoaway(goaway)}`;
      for (const request of unprocessed) {
        this.#queue.delete(request);
        this.jobs.add(() => request.refuse(`${said}, without acting on the request.`));
      }
      // The origin may have acted on the others, and a reset with REFUSED_STREAM would deny that (RFC 9113 section 8.7).
      const h2Code = goaway.code === HTTP2_ERROR.REFUSED_STREAM ? HTTP2_ERROR.INTERNAL_ERROR : goaway.code;
      if (goaway.code !== HTTP2_ERROR.NO_ERROR)
        this.#failAll(new ExchangeError('origin-reset', 'origin', `${said}.`, { abort: 'reset', h2Code }));
      this.jobs.add(() => this.idle && this.close('origin'));
    });
  }

  error({ code, message, headTooLarge }: ConnectionError): void {
    const said = `The origin broke the rules of HTTP/2 (${http2ErrorName(code)}): ${message}.`;
    this.connection.record.closedBy ??= 'tapline';
    this.#failAll(
      new ExchangeError(headTooLarge ? 'head-too-large' : 'bad-response', 'origin', said, { h2Code: code }),
    );
    this.close('tapline');
  }

  protected lost(): void {
    const lose = (): void => {
      for (const request of this.#takeAll()) this.jobs.add(() => request.lose());
      this.jobs.add(() => this.client?.originClosed());
    };
    if (this.session.peerGoaway) setImmediate(lose);
    else lose();
  }

  get #requests(): Http2Request[] {
    return [...this.session.streams.open.values()].flatMap(({ handler }) =>
      handler instanceof Http2Request ? handler : [],
    );
  }

  #takeAll(): Http2Request[] {
    const all = [...this.#requests, ...this.#queue];
    this.#queue.clear();
    return all;
  }

  #failAll(error: ExchangeError): void {
    for (const request of this.#takeAll()) this.jobs.add(() => request.fail(error));
  }

  #start(request: Http2Request): void {
    const stream = this.session.open(request, request.clientId);
    this.#sameIds &&= stream.id === request.clientId;
    request.start(stream, this.#sameIds);
  }

  #startQueued(): void {
    if (this.#queue.size === 0) return;
    for (const request of this.#queue) {
      const { exhausted } = this.session.streams;
      if (!(exhausted || this.session.hasRoom) || this.session.peerGoaway || this.session.failed) return;
      this.#queue.delete(request);
      if (!exhausted) this.#start(request);
      else this.jobs.add(() => request.refuse("The origin's connection has used up its stream ids."));
    }
  }
}

import type { Side } from '../../../src-shared/model/index.ts';
import { now } from '../../base/clock.ts';
import { ExchangeError, interrupted } from '../../exchange/exchange-error.ts';
import type { MirroredClient } from '../../exchange/http2/client-stream.ts';
import type { Http2Connection } from '../../exchange/http2/connection.ts';
import { MAX_RETRY_BYTES } from '../../exchange/limits.ts';
import type { Destination, Origins, Request, Response } from '../../exchange/request.ts';
import { type ConnectionKind, connectionKindOf } from './connection-kind.ts';
import { Dial } from './dial.ts';
import type { Dialer, DialOptions } from './dialer.ts';
import { Http1Origin } from './http1-origin.ts';
import { Http2Origin } from './http2-origin.ts';
import { handOver, type Origin } from './origin.ts';

const IDEMPOTENT = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE', 'PUT', 'DELETE']);
/** A dial that failed longer ago than this is tried again, and not reported to the request that comes for it. */
const FAILURE_LASTS_MS = 5000;

export interface PoolOptions extends DialOptions {
  /** Speaks HTTP/2 to `http` destinations, with prior knowledge. */
  cleartextHttp2?: boolean;
  /** Connections to one destination. Requests beyond it wait, and show the wait as queued. */
  maxPerHost?: number;
  /** Milliseconds after which an unused connection is closed. Without it, that is left to the two ends. */
  idleTimeout?: number;
}

interface Slot {
  dial: Dial;
  /** Whether a request has made it its own. An early dial has none at first. */
  claimed: boolean;
  settledAt?: number;
  /** It speaks HTTP/2. Its session begins once the client's SETTINGS are known, or a request needs it. */
  http2?: boolean;
  origin?: Origin;
  idleTimer?: NodeJS.Timeout;
}

/** The connections to one destination, and the requests that wait for one. */
interface HostPool {
  slots: Set<Slot>;
  waiting: (() => void)[];
  /** Whether a connection has turned out to be HTTP/1, so that waiting to share the next would be in vain. */
  http1?: boolean;
}

/**
 * The origin connections of one client connection, or of the client stack. They are never shared between clients:
 * that would hide what an app pays to connect, and would break NTLM.
 */
export class OriginPool implements Origins {
  readonly #hosts = new Map<string, HostPool>();
  #closed = false;
  #client: (Http2Connection & MirroredClient) | undefined;

  constructor(
    private readonly dialer: Dialer,
    private readonly options: PoolOptions,
  ) {}

  /** Takes a connection that was dialled before any request came. */
  offer(destination: Destination, dial: Dial): void {
    const http2 = destination.scheme === 'http' && Boolean(this.options.cleartextHttp2);
    this.#add(this.#hostPool(destination, http2 ? 'cleartext-http2' : 'usual'), dial, http2, false);
  }

  mirror(client: Http2Connection & MirroredClient): void {
    this.#client = client;
    for (const hostPool of this.#hosts.values())
      for (const slot of hostPool.slots) if (slot.http2) this.#originOf(hostPool, slot);
  }

  async send(request: Request): Promise<Response> {
    request.body?.keep(MAX_RETRY_BYTES);
    try {
      return await this.#attempt(request);
    } catch (error) {
      const retry = error instanceof ExchangeError && !request.live.aborted ? error.details.retry : undefined;
      const safe = retry === 'always' || (retry === 'idempotent' && IDEMPOTENT.has(request.head.method));
      if (!safe || request.body?.rewind() === false) throw error;
      request.live.note({
        code: 'retried',
        message: `${ExchangeError.from(error).message} The request was sent again.`,
      });
      request.live.exchange.timings = {};
      return this.#attempt(request, true);
    }
  }

  close(by: Side): void {
    this.#closed = true;
    for (const hostPool of this.#hosts.values()) {
      for (const { origin, dial, claimed } of hostPool.slots) {
        if (origin && by !== 'tapline') origin.close(by);
        else if (by === 'tapline' || dial.pending) dial.connection.destroy(by);
        // A claimed one is a tunnel's, which closes itself once it has delivered what it holds.
        else if (!claimed) dial.connection.close(by);
      }
      this.#wake(hostPool);
    }
  }

  /** It is not `async`, since the usual request has a connection ready and need not wait for microtasks. It may throw. */
  #attempt(request: Request, again = false, queuedAt?: number): Promise<Response> {
    const { destination, live } = request;
    if (live.aborted || this.#closed) throw live.aborted ?? interrupted();
    const { kind, options } = connectionKindOf(request, this.options, this.options.cleartextHttp2);
    const hostPool = this.#hostPool(destination, kind);
    let slot = this.#pick(hostPool, again);
    if (!slot) {
      const http2 = kind === 'cleartext-http2';
      const secure = destination.scheme === 'https';
      const shareable = http2 || (secure && options.alpn.includes('h2'));
      const mayShare = shareable && !hostPool.http1 && [...hostPool.slots].some(({ dial }) => dial.pending);
      if (mayShare || hostPool.slots.size >= (this.options.maxPerHost ?? Number.POSITIVE_INFINITY))
        return this.#queue(hostPool, request, again, queuedAt);
      const dial = new Dial(this.dialer, destination, options);
      slot = this.#add(hostPool, secure ? dial.secure(destination, options) : dial, http2, true);
    }
    if (queuedAt !== undefined) live.span('queued', queuedAt, now());
    slot.claimed = true;
    clearTimeout(slot.idleTimer);
    return slot.dial.pending ? this.#awaitDial(hostPool, slot, request) : this.#use(hostPool, slot, request, true);
  }

  /** A connection that can take a request, or an early dial that nothing has claimed. */
  #pick(hostPool: HostPool, again: boolean): Slot | undefined {
    for (const slot of hostPool.slots) {
      const { dial, origin } = slot;
      // Where one idle connection had died, the others probably have too.
      if (again && origin instanceof Http1Origin && origin.idle) this.#drop(hostPool, slot);
      else if (origin?.available) return slot;
      else if (origin || slot.claimed) continue;
      else if (dial.pending) return slot;
      else if (dial.error ? now() - (slot.settledAt ?? now()) < FAILURE_LASTS_MS : dial.connection.open) return slot;
      else this.#drop(hostPool, slot);
    }
    return undefined;
  }

  /** Tries again once a connection is free, or is known to be one that can be shared. */
  async #queue(hostPool: HostPool, request: Request, again: boolean, queuedAt = now()): Promise<Response> {
    const { live } = request;
    live.phase = 'queued';
    await new Promise<void>((wake) => {
      hostPool.waiting.push(wake);
      live.onAbort(() => wake());
    });
    return this.#attempt(request, again, queuedAt);
  }

  async #awaitDial(hostPool: HostPool, slot: Slot, request: Request): Promise<Response> {
    const { dial } = slot;
    const { live } = request;
    live.dialling = dial.connection;
    live.onAbort((error) => dial.pending && dial.connection.destroy(error.side));
    await dial.settled;
    live.dialling = undefined;
    return this.#use(hostPool, slot, request, false);
  }

  #use(hostPool: HostPool, slot: Slot, request: Request, waited: boolean): Promise<Response> {
    const { dial } = slot;
    const { connection } = dial;
    const { live } = request;
    live.takeOrigin(connection);
    if (dial.error) {
      this.#drop(hostPool, slot);
      throw dial.error;
    }
    if (live.exchange.kind === 'tunnel') return Promise.resolve(handOver(connection, request));
    return this.#originOf(hostPool, slot).send(request, waited);
  }

  #originOf(hostPool: HostPool, slot: Slot): Origin {
    if (slot.origin) return slot.origin;
    const { connection } = slot.dial;
    const onIdle = (): void => this.#onIdle(hostPool, slot);
    slot.origin = slot.http2 ? new Http2Origin(connection, onIdle, this.#client) : new Http1Origin(connection, onIdle);
    return slot.origin;
  }

  #hostPool({ scheme, host, port, servername }: Destination, kind: ConnectionKind['kind']): HostPool {
    const key = `${scheme} ${host} ${port} ${servername} ${kind}`;
    let hostPool = this.#hosts.get(key);
    if (!hostPool) {
      for (const [other, { slots, waiting }] of this.#hosts)
        if (!slots.size && !waiting.length) this.#hosts.delete(other);
      hostPool = { slots: new Set(), waiting: [] };
      this.#hosts.set(key, hostPool);
    }
    return hostPool;
  }

  #add(hostPool: HostPool, dial: Dial, cleartextHttp2: boolean, claimed: boolean): Slot {
    const slot: Slot = { dial, claimed };
    const { connection } = dial;
    hostPool.slots.add(slot);
    const settle = (): void => {
      slot.settledAt = now();
      if (dial.error) return;
      slot.http2 = cleartextHttp2 || connection.record.tls?.alpn === 'h2';
      if (!slot.http2) hostPool.http1 = true;
      else if (this.#client || slot.claimed) this.#originOf(hostPool, slot);
      connection.onClose(() => this.#drop(hostPool, slot));
      // The request that dialled goes first, as it paid for the connection.
      if (hostPool.waiting.length) setImmediate(() => this.#wake(hostPool));
    };
    if (dial.pending) void dial.settled.then(settle);
    else settle();
    return slot;
  }

  #onIdle(hostPool: HostPool, slot: Slot): void {
    const { idleTimeout } = this.options;
    if (idleTimeout !== undefined && hostPool.slots.has(slot))
      slot.idleTimer = setTimeout(() => slot.origin?.close('client'), idleTimeout).unref();
    this.#wake(hostPool);
  }

  #drop(hostPool: HostPool, slot: Slot): void {
    clearTimeout(slot.idleTimer);
    hostPool.slots.delete(slot);
    slot.dial.connection.destroy('tapline');
    this.#wake(hostPool);
  }

  #wake(hostPool: HostPool): void {
    if (hostPool.waiting.length) for (const wake of hostPool.waiting.splice(0)) wake();
  }
}

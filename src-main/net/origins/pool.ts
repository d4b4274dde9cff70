import type { Side } from '../../../src-shared/model/index.ts';
import { now } from '../../base/clock.ts';
import { ExchangeError, interrupted } from '../../exchange/exchange-error.ts';
import { MAX_RETRY_BYTES } from '../../exchange/limits.ts';
import type { Destination, Origins, Request, Response } from '../../exchange/request.ts';
import { Dial } from './dial.ts';
import type { Dialer, DialOptions } from './dialer.ts';
import { Http1Origin } from './http1-origin.ts';
import { Http2Origin } from './http2-origin.ts';
import { type Needs, needsOf } from './needs.ts';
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
  origin?: Origin;
  idleTimer?: NodeJS.Timeout;
}

/** The connections to one destination, and the requests that wait for one. */
interface Lane {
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
  readonly #lanes = new Map<string, Lane>();
  #closed = false;

  constructor(
    private readonly dialer: Dialer,
    private readonly options: PoolOptions,
  ) {}

  /** Takes a connection that was dialled before any request came. */
  offer(destination: Destination, dial: Dial): void {
    const http2 = destination.scheme === 'http' && Boolean(this.options.cleartextHttp2);
    this.#add(this.#lane(destination, http2 ? 'cleartext-http2' : 'usual'), dial, http2, false);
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
    for (const lane of this.#lanes.values()) {
      for (const { origin, dial, claimed } of lane.slots) {
        if (origin && by !== 'tapline') origin.close(by);
        else if (by === 'tapline' || dial.pending) dial.connection.destroy(by);
        // A claimed one is a tunnel's, which closes itself once it has delivered what it holds.
        else if (!claimed) dial.connection.close(by);
      }
      this.#wake(lane);
    }
  }

  async #attempt(request: Request, again = false): Promise<Response> {
    const { destination, live } = request;
    const { kind, options } = needsOf(request, this.options, this.options.cleartextHttp2);
    const http2 = kind === 'cleartext-http2';
    const shareable = http2 || (destination.scheme === 'https' && options.alpn.includes('h2'));
    let queuedAt: number | undefined;

    for (;;) {
      if (live.aborted || this.#closed) throw live.aborted ?? interrupted();
      const lane = this.#lane(destination, kind);
      let slot = this.#pick(lane, again);
      if (!slot) {
        const mayShare = shareable && !lane.http1 && [...lane.slots].some(({ dial }) => dial.pending);
        if (mayShare || lane.slots.size >= (this.options.maxPerHost ?? Number.POSITIVE_INFINITY)) {
          queuedAt ??= now();
          live.phase = 'queued';
          await new Promise<void>((wake) => {
            lane.waiting.push(wake);
            live.onAbort(() => wake());
          });
          continue;
        }
        const dial = new Dial(this.dialer, destination, options);
        slot = this.#add(lane, destination.scheme === 'https' ? dial.secure(destination, options) : dial, http2, true);
      }
      if (queuedAt !== undefined) live.span('queued', queuedAt, now());
      return this.#use(lane, slot, request);
    }
  }

  /** A connection that can take a request, or an early dial that nothing has claimed. */
  #pick(lane: Lane, again: boolean): Slot | undefined {
    for (const slot of lane.slots) {
      const { dial, origin } = slot;
      // Where one idle connection had died, the others probably have too.
      if (again && origin instanceof Http1Origin && origin.idle) this.#drop(lane, slot);
      else if (origin?.available) return slot;
      else if (origin || slot.claimed) continue;
      else if (dial.pending) return slot;
      else if (dial.error ? now() - (slot.settledAt ?? now()) < FAILURE_LASTS_MS : dial.connection.open) return slot;
      else this.#drop(lane, slot);
    }
    return undefined;
  }

  async #use(lane: Lane, slot: Slot, request: Request): Promise<Response> {
    const { dial } = slot;
    const { connection } = dial;
    const { live } = request;
    const waited = !dial.pending;
    slot.claimed = true;
    clearTimeout(slot.idleTimer);
    if (dial.pending) {
      live.dialling = connection;
      live.onAbort((error) => dial.pending && connection.destroy(error.side));
      await dial.settled;
      live.dialling = undefined;
    }
    live.takeOrigin(connection);
    if (dial.error) {
      this.#drop(lane, slot);
      throw dial.error;
    }
    if (live.exchange.kind === 'tunnel') return handOver(connection, request);
    slot.origin ??= new Http1Origin(connection, () => this.#onIdle(lane, slot));
    return slot.origin.send(request, waited);
  }

  #lane({ scheme, host, port, servername }: Destination, kind: Needs['kind']): Lane {
    const key = `${scheme} ${host} ${port} ${servername} ${kind}`;
    let lane = this.#lanes.get(key);
    if (!lane) {
      for (const [other, { slots, waiting }] of this.#lanes)
        if (!slots.size && !waiting.length) this.#lanes.delete(other);
      lane = { slots: new Set(), waiting: [] };
      this.#lanes.set(key, lane);
    }
    return lane;
  }

  #add(lane: Lane, dial: Dial, cleartextHttp2: boolean, claimed: boolean): Slot {
    const slot: Slot = { dial, claimed };
    const { connection } = dial;
    lane.slots.add(slot);
    const settle = (): void => {
      slot.settledAt = now();
      if (dial.error) return;
      if (connection.open && (cleartextHttp2 || connection.record.tls?.alpn === 'h2')) {
        slot.origin = new Http2Origin(connection, () => this.#onIdle(lane, slot));
      } else lane.http1 = true;
      connection.onClose(() => this.#drop(lane, slot));
      // The request that dialled goes first, as it paid for the connection.
      if (lane.waiting.length) setImmediate(() => this.#wake(lane));
    };
    if (dial.pending) void dial.settled.then(settle);
    else settle();
    return slot;
  }

  #onIdle(lane: Lane, slot: Slot): void {
    const { idleTimeout } = this.options;
    if (idleTimeout !== undefined && lane.slots.has(slot))
      slot.idleTimer = setTimeout(() => slot.origin?.close('client'), idleTimeout).unref();
    this.#wake(lane);
  }

  #drop(lane: Lane, slot: Slot): void {
    clearTimeout(slot.idleTimer);
    lane.slots.delete(slot);
    slot.dial.connection.destroy('tapline');
    this.#wake(lane);
  }

  #wake(lane: Lane): void {
    if (lane.waiting.length) for (const wake of lane.waiting.splice(0)) wake();
  }
}

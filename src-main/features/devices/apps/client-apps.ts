import { setTimeout as sleep } from 'node:timers/promises';
import type { Filter } from '../../../../src-shared/filter/index.ts';
import { termsOf } from '../../../../src-shared/filter/syntax.ts';
import { headerValue } from '../../../../src-shared/model/index.ts';
import { now } from '../../../base/clock.ts';
import { Thread } from '../../../base/workers/thread.ts';
import type { LiveConnection } from '../../../exchange/live-connection.ts';
import type { LiveExchange } from '../../../exchange/live-exchange.ts';
import type { Response, Stage } from '../../../exchange/request.ts';
import { isThisComputer } from '../../../net/sockets/client-addresses.ts';
import type { AppsFunctions } from './apps-worker.ts';
import workerPath from './apps-worker.ts?modulePath';
import type { ClientProcess } from './socket-owners.ts';

/** More new connections than this in a second are a burst, in which none waits for its lookup. */
const BURST = 30;
/**
 * Until a connection is this old, its reply waits for its lookup, or a short-lived process would be gone before it is
 * found. Only a busy computer takes nearly so long, and only Linux answers soon enough to be waited for.
 */
const HOLD_MS = process.platform === 'linux' ? 100 : 0;
/** A reply of this many bytes takes about as long to read, so it keeps its process alive without being held. */
const LONG_REPLY = 32 * 1024 * 1024;
/** How long a request may wait for its lookup where a rule goes by the app. */
const RULE_WAIT_MS = 1000;
/**
 * In a burst a lookup is put off, so that one serves many connections and those that close first need none. It is put off
 * less for a connection with `BUSY_EXCHANGES`, since they stay in memory until it is named.
 */
const DELAY_MS = { burst: 2000, busy: 50 };
const BUSY_EXCHANGES = 8;
const MAX_UNLABELLED = 1000;

const goesByApp = ({ root }: Filter): boolean =>
  termsOf(root).some((term) => term.type === 'key' && term.key === 'app');

const isLong = ({ head, body }: Response): boolean =>
  body !== undefined && Number(headerValue(head.headers, 'content-length')) >= LONG_REPLY;

interface Lookup {
  /** The exchanges that began before the answer came. */
  unlabelled: LiveExchange[];
  /** Absent in a burst. */
  answered?: Promise<void>;
  done?(): void;
}

/** Finds the process behind each connection from this computer, in a worker, and names it on its exchanges. */
export class ClientApps {
  readonly #thread = new Thread<AppsFunctions>(workerPath, { resourceLimits: { maxYoungGenerationSizeMb: 2 } });
  readonly #pending = new Map<LiveConnection, Lookup>();
  readonly #processes = new WeakMap<LiveConnection, ClientProcess>();
  /** When the latest connections arrived, up to `BURST` of them. */
  readonly #arrivals: number[] = [];
  #running = false;
  #timer: NodeJS.Timeout | undefined;
  #dueAt = Infinity;

  constructor(private readonly enabled: boolean) {}

  /** Starts the worker, which would otherwise be too late for the first connection. */
  prepare(): void {
    if (this.enabled && HOLD_MS > 0) this.#thread.call('owners', []).catch(() => {});
  }

  /** Starts a new connection's lookup, which runs while the connection is served. */
  identify(client: LiveConnection): void {
    if (!this.enabled || !isThisComputer(client.address)) return;
    if (this.#arrivals.push(now()) > BURST) this.#arrivals.shift();
    const lookup: Lookup = { unlabelled: [] };
    this.#pending.set(client, lookup);
    const burst = this.#inBurst;
    if (burst || HOLD_MS === 0) client.onClose(() => this.#forget(client));
    if (!burst) {
      lookup.answered = new Promise((resolve) => {
        lookup.done = resolve;
      });
    }
    this.#lookUpWithin(burst ? DELAY_MS.burst : 0);
  }

  /**
   * The pipeline stage that has a reply, or a request that a rule may choose by its app, wait for a lookup that is under
   * way. The wait is part of the exchange's time.
   */
  stage(ruleFilters: () => readonly Filter[]): Stage {
    return (request, next) => {
      const { client } = request.live;
      if (!client || !this.#pending.get(client)?.answered) return next(request);
      const named = ruleFilters().some(goesByApp) ? this.#answer(client, RULE_WAIT_MS) : undefined;
      const reply = named?.then(() => next(request)) ?? next(request);
      return reply
        .then(isLong, () => false)
        .then((long) => (long ? undefined : this.#answer(client, HOLD_MS)))
        .then(() => reply);
    };
  }

  processOf(client: LiveConnection): ClientProcess | undefined {
    return this.#processes.get(client);
  }

  /** Sets an exchange's `app`, now or once its connection's lookup is answered. */
  label(live: LiveExchange): void {
    const { client } = live;
    if (client?.record.app) live.exchange.app = client.record.app;
    const waiting = client && this.#pending.get(client)?.unlabelled;
    if (!waiting || waiting.length >= MAX_UNLABELLED) return;
    if (waiting.push(live) === BUSY_EXCHANGES) this.#lookUpWithin(DELAY_MS.busy);
  }

  close(): Promise<void> {
    clearTimeout(this.#timer);
    this.#pending.clear();
    return this.#thread.terminate();
  }

  /** Resolves when a connection's lookup is answered, or the connection is `maxAge` old. */
  #answer(client: LiveConnection, maxAge: number): Promise<void> | undefined {
    const answered = this.#pending.get(client)?.answered;
    const left = answered ? client.began + maxAge - now() : 0;
    return left > 0 ? Promise.race([answered, sleep(left, undefined, { ref: false })]) : undefined;
  }

  #forget(client: LiveConnection): void {
    this.#pending.get(client)?.done?.();
    this.#pending.delete(client);
  }

  get #inBurst(): boolean {
    return this.#arrivals.length === BURST && now() - (this.#arrivals[0] ?? 0) < 1000;
  }

  /** Lookups run one at a time, and each takes every connection that is waiting. */
  #lookUpWithin(ms: number): void {
    if (now() + ms >= this.#dueAt) return;
    this.#dueAt = now() + ms;
    this.#startWhenDue();
  }

  #startWhenDue(): void {
    clearTimeout(this.#timer);
    if (this.#running || this.#dueAt === Infinity) return;
    const left = this.#dueAt - now();
    if (left > 0) this.#timer = setTimeout(() => void this.#lookUp(), left).unref();
    else void this.#lookUp();
  }

  async #lookUp(): Promise<void> {
    this.#dueAt = Infinity;
    const batch = [...this.#pending];
    if (batch.length === 0) return;
    this.#running = true;
    const pairs = batch.map(([{ record }]) => ({
      client: record.remote?.port ?? 0,
      listener: record.local?.port ?? 0,
    }));
    const owners = await this.#thread.call('owners', pairs).catch(() => []);
    this.#running = false;
    for (const [index, [client, { unlabelled, done }]] of batch.entries()) {
      this.#pending.delete(client);
      const owner = owners[index];
      if (owner) this.#name(client, owner, unlabelled);
      done?.();
    }
    this.#startWhenDue();
  }

  #name(client: LiveConnection, owner: ClientProcess, exchanges: LiveExchange[]): void {
    this.#processes.set(client, owner);
    client.record.app = owner.name;
    client.touch();
    for (const { exchange, recording } of exchanges) {
      exchange.app = owner.name;
      recording.touch();
    }
  }
}

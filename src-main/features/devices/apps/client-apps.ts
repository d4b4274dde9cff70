import { setTimeout as sleep } from 'node:timers/promises';
import type { Filter } from '../../../../src-shared/filter/index.ts';
import { termsOf } from '../../../../src-shared/filter/syntax.ts';
import { now } from '../../../base/clock.ts';
import { Thread } from '../../../base/workers/thread.ts';
import type { LiveConnection } from '../../../exchange/live-connection.ts';
import type { LiveExchange } from '../../../exchange/live-exchange.ts';
import type { Stage } from '../../../exchange/request.ts';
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
/** How long a request may wait for its lookup where a rule goes by the app. */
const RULE_WAIT_MS = 1000;
/** In a burst, lookups rest for this many times as long as they took, so that they use about 0.5% of a core. */
const REST = { factor: 200, maxMs: 3000 };
/** In a burst, only connections that have lasted this long are looked up. The rest would be gone before the answer. */
const LASTING_MS = 250;
/** A connection with this many exchanges is looked up this soon even in a burst: they stay in memory until it is named. */
const BUSY = { exchanges: 8, withinMs: 50 };
const MAX_UNLABELLED = 1000;

const goesByApp = ({ root }: Filter): boolean =>
  termsOf(root).some((term) => term.type === 'key' && term.key === 'app');

interface Lookup {
  /** The exchanges that began before the answer came. */
  unlabelled: LiveExchange[];
  /** Absent in a burst. */
  answered?: Promise<void>;
  done?(): void;
}

const isBusy = ({ unlabelled }: Lookup): boolean => unlabelled.length >= BUSY.exchanges;

/** Finds the process behind each connection from this computer, in a worker, and names it on its exchanges. */
export class ClientApps {
  readonly #thread = new Thread<AppsFunctions>(workerPath, { resourceLimits: { maxYoungGenerationSizeMb: 2 } });
  readonly #pending = new Map<LiveConnection, Lookup>();
  readonly #processes = new WeakMap<LiveConnection, ClientProcess>();
  /** When the latest connections arrived, up to `BURST` of them. */
  readonly #arrivals: number[] = [];
  #running = false;
  #rest: NodeJS.Timeout | undefined;
  #restEnds = 0;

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
    if (!this.#running && !(burst && this.#rest)) void this.#lookUp();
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
      return (named?.then(() => next(request)) ?? next(request)).finally(() => this.#answer(client, HOLD_MS));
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
    if (waiting.push(live) === BUSY.exchanges && !this.#running && this.#restEnds > now() + BUSY.withinMs)
      this.#restFor(BUSY.withinMs);
  }

  close(): Promise<void> {
    clearTimeout(this.#rest);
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

  async #lookUp(): Promise<void> {
    clearTimeout(this.#rest);
    this.#rest = undefined;
    const burst = this.#inBurst;
    const batch = [...this.#pending].filter(
      ([{ began }, lookup]) => !burst || lookup.done || isBusy(lookup) || now() - began >= LASTING_MS,
    );
    if (batch.length === 0) {
      if (this.#pending.size > 0) this.#restFor(LASTING_MS);
      return;
    }
    this.#running = true;
    const pairs = batch.map(([{ record }]) => ({
      client: record.remote?.port ?? 0,
      listener: record.local?.port ?? 0,
    }));
    const { owners, tookMs } = await this.#thread.call('owners', pairs).catch(() => ({ owners: [], tookMs: Infinity }));
    this.#running = false;
    for (const [index, [client, { unlabelled, done }]] of batch.entries()) {
      this.#pending.delete(client);
      const owner = owners[index];
      if (owner) this.#name(client, owner, unlabelled);
      done?.();
    }
    const left = [...this.#pending.values()];
    const longest = left.some(isBusy) ? BUSY.withinMs : REST.maxMs;
    this.#restFor(this.#inBurst && !left.some(({ done }) => done) ? Math.min(tookMs * REST.factor, longest) : 0);
  }

  #restFor(ms: number): void {
    clearTimeout(this.#rest);
    this.#restEnds = now() + ms;
    this.#rest = setTimeout(() => void this.#lookUp(), ms).unref();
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

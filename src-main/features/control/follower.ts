import { randomBytes } from 'node:crypto';
import type { Ended } from '../../../src-shared/api/control.ts';
import type { ExchangeSummary } from '../../../src-shared/api/exchange-shapes.ts';
import { parseFilter } from '../../../src-shared/filter/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { now, wallTime } from '../../base/clock.ts';
import type { Core } from '../../base/core/core.ts';
import { Jobs } from '../../base/jobs.ts';
import type { Thread } from '../../base/workers/thread.ts';
import type { Captures } from '../../capture/store/captures.ts';
import type { ControlWorker } from './control-worker.ts';
import { EndedLog } from './ended-log.ts';

const BATCH = 500;

interface Wait {
  filter: string;
  timeout: number;
  after?: number;
  since?: string;
}

/** A time on the system's clock as exchanges are stamped, which can be up to half a second apart from it. */
const recordedTime = (time: string): number => Date.parse(time) + Math.trunc(wallTime(now()) - Date.now());

/** Follows the exchanges of the live capture as they end. */
export class Follower {
  /** Names this run in cursors, since positions start again with the next. */
  readonly #run = randomBytes(4).toString('hex');
  readonly #log = new EndedLog();
  readonly #jobs = new Jobs();

  constructor(
    core: Core,
    private readonly captures: Captures,
    private readonly thread: Thread<ControlWorker>,
  ) {
    core.on('traffic.changed', ({ ended = [] }) => this.#log.add(ended));
  }

  async ended(filter: string, cursor: string | undefined, caller?: AbortSignal): Promise<Ended> {
    parseFilter(filter);
    if (cursor === undefined) return { events: [], cursor: this.#cursor(await this.#now()), gap: false };
    const [run, position] = cursor.split('-');
    if (run !== this.#run || Number(position) > this.#log.length)
      return { events: [], cursor: this.#cursor(0), gap: true };
    return this.#until(caller, undefined, async (signal) => {
      const { from, ids, found } = await this.#next(filter, Number(position), signal);
      const places = new Map(ids.map((id, at) => [id, from + at + 1]));
      const events = found.map((exchange) => ({ exchange, cursor: this.#cursor(places.get(exchange.id) ?? from) }));
      return { events, cursor: this.#cursor(from + ids.length), gap: from > Number(position) };
    });
  }

  /** The position is taken before looking back, so that an exchange that ends meanwhile is seen one way or the other. */
  async wait({ filter, timeout, after, since }: Wait, caller?: AbortSignal): Promise<ExchangeSummary> {
    parseFilter(filter);
    const deadline = now() + timeout * 1000;
    let position = await this.#now();
    if (after !== undefined || since !== undefined) {
      const range: [number, number] | undefined = since ? [recordedTime(since), Number.MAX_SAFE_INTEGER] : undefined;
      const query = { path: this.captures.pathOf('live'), criteria: { filter, range }, after: after ?? 0 };
      const past = await this.#until(caller, undefined, (signal) => this.thread.call('firstEnded', query, { signal }));
      if (past) return past;
    }
    const what = filter.trim() ? `that matches ${filter.trim()} ` : '';
    const late = { ms: deadline - now(), message: `No exchange ${what}ended within ${timeout} s.` };
    return this.#until(caller, late, async (signal) => {
      for (;;) {
        signal.throwIfAborted();
        const { from, ids, found } = await this.#next(filter, position, signal);
        const match = found.find(({ id }) => id > (after ?? 0));
        if (match) return match;
        position = from + ids.length;
      }
    });
  }

  close(): void {
    this.#jobs.cancelAll();
  }

  #cursor(position: number): string {
    return `${this.#run}-${position}`;
  }

  async #now(): Promise<number> {
    await this.captures.flush();
    return this.#log.length;
  }

  async #next(filter: string, position: number, signal: AbortSignal) {
    const { from, ids } = await this.#log.read(position, BATCH, signal);
    return {
      from,
      ids,
      found: await this.thread.call('matching', { path: this.captures.pathOf('live'), filter, ids }),
    };
  }

  /** Runs work until its caller leaves, its time is up, or the engine closes. */
  #until<T>(
    caller: AbortSignal | undefined,
    late: { ms: number; message: string } | undefined,
    work: (signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    return this.#jobs.run(undefined, async ({ signal, cancel }) => {
      let reason = new UserError('Tapline has stopped.', 'closed');
      const expire = (): void => {
        reason = new UserError(late?.message ?? '', 'timeout');
        cancel();
      };
      const timer = late && setTimeout(expire, Math.max(0, late.ms));
      caller?.addEventListener('abort', cancel);
      if (caller?.aborted) cancel();
      try {
        return await work(signal);
      } catch (error) {
        throw signal.aborted ? reason : error;
      } finally {
        clearTimeout(timer);
        caller?.removeEventListener('abort', cancel);
      }
    });
  }
}

import { setImmediate as nextTurn } from 'node:timers/promises';
import type { RepeatPlan, SendProgress } from '../../../src-shared/api/composer.ts';
import type { Result } from '../../../src-shared/api/index.ts';
import { codeOf, UserError } from '../../../src-shared/user-error.ts';
import type { Core } from '../../base/core/core.ts';
import { Jobs, type RunningJob } from '../../base/jobs.ts';
import type { ClientStack } from '../../traffic/client/client-stack.ts';
import type { Outgoing } from '../../traffic/client/outgoing.ts';
import { Tally } from './tally.ts';

const PROGRESS_MS = 100;
const REPORT_MS = 250;

/** The sends and repeats that are under way, each known by the name that its caller gave it. */
export class Runs {
  readonly #jobs = new Jobs();

  constructor(
    private readonly core: Core,
    private readonly client: ClientStack,
  ) {}

  send(run: string, prepare: () => Promise<Outgoing>): Promise<Result<'composer.send'>> {
    return this.#under(run, prepare, async (request, { signal }) => {
      const progress: SendProgress = { run, ids: [] };
      let timer: NodeJS.Timeout | undefined;
      const changed = (change: Partial<SendProgress>): void => {
        Object.assign(progress, change);
        timer ??= setTimeout(() => {
          timer = undefined;
          this.core.emit('composer.progress', { ...progress });
        }, PROGRESS_MS);
      };
      try {
        const exchange = await this.client.sendPrepared(request, {
          signal,
          onExchange: (id) => changed({ ids: [...progress.ids, id], transfer: undefined }),
          onProgress: (transfer) => changed({ transfer }),
        });
        return { ids: progress.ids, exchange };
      } finally {
        clearTimeout(timer);
      }
    });
  }

  repeat(run: string, prepare: () => Promise<Outgoing>, plan: RepeatPlan): Promise<Result<'composer.repeat'>> {
    return this.#under(run, prepare, async (request, { signal, cancel }) => {
      if (request.upload && request.upload.length === undefined)
        throw new UserError('A body that comes from a pipe can be sent only once.');
      const tally = new Tally();
      const ids: number[] = [];
      const pools = this.client.createPools();
      const settings = { ...request.settings, connection: plan.connection, maxConnectionsPerHost: 0 };
      const sending = { pools, signal, onExchange: (id: number) => ids.push(id) };
      let begun = 0;
      const lane = async (): Promise<void> => {
        while (!signal.aborted && begun++ < plan.times) {
          const began = performance.now();
          const exchange = await this.client.sendPrepared({ ...request, settings }, sending);
          if (!signal.aborted) tally.add(exchange, performance.now() - began);
          // A rule can answer without any I/O, and a cancel must still get through.
          await nextTurn();
        }
      };
      const timer = setInterval(() => this.core.emit('composer.repeating', { run, ...tally.report() }), REPORT_MS);
      // Once the last inspector has gone, nobody could stop it.
      const stopWatching = this.core.onUnattended(cancel);
      try {
        await Promise.all(Array.from({ length: plan.concurrency }, lane));
      } catch (error) {
        if (!signal.aborted) throw error;
      } finally {
        cancel();
        clearInterval(timer);
        stopWatching();
        pools.close();
      }
      return { run, ids, ...tally.report() };
    });
  }

  cancel(run: string): void {
    this.#jobs.cancel(run);
  }

  close(): void {
    this.#jobs.cancelAll();
  }

  async #under<T>(
    run: string,
    prepare: () => Promise<Outgoing>,
    work: (request: Outgoing, job: RunningJob<never>) => Promise<T>,
  ): Promise<T> {
    if (this.#jobs.has(run)) throw new UserError(`The run "${run}" is already under way.`, 'in-use');
    try {
      return await this.#jobs.run(run, async (job) => work(await prepare(), job));
    } catch (error) {
      const isCancelled = codeOf(error) === 'cancelled';
      throw isCancelled ? new UserError('The request was cancelled.', 'cancelled', { cause: error }) : error;
    }
  }
}

import { setImmediate as nextTurn } from 'node:timers/promises';
import type { RepeatPlan, Sending, SendProgress } from '../../../src-shared/api/composer.ts';
import type { Result } from '../../../src-shared/api/index.ts';
import type { Exchange } from '../../../src-shared/model/index.ts';
import { codeOf, messageOf, UserError } from '../../../src-shared/user-error.ts';
import type { Core } from '../../base/core/core.ts';
import { Jobs, type RunningJob } from '../../base/jobs.ts';
import type { ClientStack } from '../../traffic/client/client-stack.ts';
import type { Outgoing } from '../../traffic/client/outgoing.ts';
import { ClientSocket } from './client-socket.ts';
import { RefusedPrompts } from './refused-prompts.ts';
import { Tally } from './tally.ts';

const PROGRESS_MS = 100;
const REPORT_MS = 250;
/** A WebSocket close code (RFC 6455 section 7.4.1). */
const GOING_AWAY = 1001;

/** The sends and repeats that are under way, each known by the name that its caller gave it. */
export class Runs {
  /** The last send of each tab, which outlives the window that began it. */
  readonly sendings = new Map<string, Sending>();
  readonly #jobs = new Jobs();
  readonly #sockets = new Map<string, ClientSocket>();

  constructor(
    private readonly core: Core,
    private readonly client: ClientStack,
    private readonly livePath: () => string,
  ) {}

  /** `conclude` runs once the exchange has ended, and before anyone is told so. */
  async send(
    run: string,
    tab: string | undefined,
    prepare: () => Promise<Outgoing>,
    conclude: (exchange: Exchange) => Promise<void>,
  ): Promise<Result<'composer.send'>> {
    if (tab && this.sendings.get(tab)?.busy) throw new UserError('This request is already being sent.', 'in-use');
    const progress: SendProgress = { run, ids: [] };
    const capturePath = this.livePath();
    const announce = (state: Pick<Sending, 'busy' | 'refusal'>): void => {
      if (!tab) return;
      const sending = { ...progress, ...state, tab, capturePath };
      this.sendings.set(tab, sending);
      this.core.emit('composer.sending', sending);
    };
    let timer: NodeJS.Timeout | undefined;
    const changed = (change: Partial<SendProgress>): void => {
      Object.assign(progress, change);
      timer ??= setTimeout(() => {
        timer = undefined;
        this.core.emit('composer.progress', { ...progress });
        announce({ busy: true });
      }, PROGRESS_MS);
    };
    let refusal: string | undefined;
    announce({ busy: true });
    try {
      const exchange = await this.#under(run, prepare, (request, { signal }) =>
        this.client.sendPrepared(request, {
          signal,
          onExchange: (id) => changed({ ids: [...progress.ids, id], transfer: undefined }),
          onProgress: (transfer) => changed({ transfer }),
          onWebSocket: (live, response) => {
            const socket = new ClientSocket(live, response, (state) => changed({ socket: state }));
            this.#sockets.set(run, socket);
            return socket.ended.finally(() => this.#sockets.delete(run));
          },
        }),
      );
      clearTimeout(timer);
      await conclude(exchange);
      return { ids: progress.ids, exchange };
    } catch (error) {
      refusal = messageOf(error);
      throw error;
    } finally {
      clearTimeout(timer);
      announce({ busy: false, refusal });
    }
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
      const refused = new RefusedPrompts(this.core);
      let stoppedBecause: string | undefined;
      let begun = 0;
      const lane = async (): Promise<void> => {
        while (!signal.aborted && begun++ < plan.times) {
          const began = performance.now();
          const exchange = await this.client.sendPrepared({ ...request, settings }, sending);
          if (!signal.aborted) tally.add(exchange, performance.now() - began);
          // Each further request would ask again.
          stoppedBecause ??= refused.behind(exchange);
          if (stoppedBecause) cancel();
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
        refused.stopWatching();
        pools.close();
      }
      return { run, ids, stoppedBecause, ...tally.report() };
    });
  }

  socket(run: string): ClientSocket {
    const socket = this.#sockets.get(run);
    if (!socket) throw new UserError('That WebSocket is no longer open.', 'closed');
    return socket;
  }

  /** Ends a closed tab's WebSocket or stream, which nobody could stop any more. Another request runs to its end. */
  closeTab(tab: string): void {
    const { run = '', transfer } = this.sendings.get(tab) ?? {};
    this.sendings.delete(tab);
    this.#sockets.get(run)?.close(GOING_AWAY, '');
    if (transfer?.direction === 'download' && transfer.total === undefined) this.cancel(run);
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

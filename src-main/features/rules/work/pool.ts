import { Thread } from '../../../base/workers/thread.ts';
import type { LiveExchange } from '../../../exchange/live-exchange.ts';
import type { RulesWorker } from './rules-worker.ts';
import workerPath from './rules-worker.ts?modulePath';

const MAX_WORKERS = 16;
/** With work waiting and none finished for this long, the workers are taken to be stuck, and another starts. */
const STALL_MS = 60;
const IDLE_MS = 60_000;

export type RulesThread = Thread<RulesWorker>;

/**
 * The workers that run scripts and rewrite bodies, each doing one job at a time. One is enough until a job is slow, as
 * a script in a loop is. Then others take the jobs behind it.
 */
export class WorkerPool {
  readonly #all: RulesThread[] = [];
  readonly #free: RulesThread[] = [];
  readonly #waiting: ((thread: RulesThread) => void)[] = [];
  #stall: NodeJS.Timeout | undefined;
  #closed = false;

  /** Work for an exchange is skipped if that is abandoned while it waits. */
  async run<Result>(live: LiveExchange | undefined, work: (thread: RulesThread) => Promise<Result>): Promise<Result> {
    const thread = await new Promise<RulesThread>((resolve) => {
      this.#waiting.push(resolve);
      this.#assign();
    });
    try {
      if (live?.aborted) throw live.aborted;
      return await work(thread);
    } finally {
      // One that was ended has to start again, so those that are warm go first.
      if (thread.started) this.#free.push(thread);
      else this.#free.unshift(thread);
      this.#stall?.refresh();
      this.#assign();
    }
  }

  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all(this.#all.flatMap((thread) => [thread.terminate(), thread.close()]));
  }

  #assign(): void {
    if (this.#all.length === 0) this.#grow();
    const thread = this.#waiting.length > 0 ? this.#free.pop() : undefined;
    if (thread) this.#waiting.shift()?.(thread);
    if (this.#waiting.length === 0 || this.#all.length >= MAX_WORKERS) {
      clearTimeout(this.#stall);
      this.#stall = undefined;
      return;
    }
    this.#stall ??= setTimeout(() => {
      this.#stall = undefined;
      this.#grow();
      this.#assign();
    }, STALL_MS);
  }

  #grow(): void {
    const thread: RulesThread = new Thread(workerPath, { idleMs: IDLE_MS });
    if (this.#closed) void thread.close();
    this.#all.push(thread);
    this.#free.push(thread);
  }
}

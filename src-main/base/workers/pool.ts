import type { WorkerFunctions } from './protocol.ts';
import { Thread, type ThreadOptions } from './thread.ts';

export interface PoolOptions extends ThreadOptions {
  /** A worker that nobody has borrowed for this long ends. */
  idleMs: number;
  /** The most workers at once. Without it there is no limit. */
  size?: number;
  /** Another worker starts only once jobs have waited this long with none finishing. Without it, one starts at once. */
  stallMs?: number;
}

/** Workers of one file, each lent to one job at a time, so that a slow job holds up no other. */
export class WorkerPool<Functions extends WorkerFunctions> {
  readonly #all = new Set<Thread<Functions>>();
  readonly #free: { thread: Thread<Functions>; idle: NodeJS.Timeout }[] = [];
  readonly #waiting: ((thread: Thread<Functions>) => void)[] = [];
  #stall: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(
    private readonly path: string,
    private readonly options: PoolOptions,
  ) {}

  /** Lends a worker to `work`, unless `signal` aborts while the job waits for one. */
  async run<Result>(work: (thread: Thread<Functions>) => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    const thread = await this.acquire();
    try {
      signal?.throwIfAborted();
      return await work(thread);
    } finally {
      this.release(thread);
    }
  }

  /** Borrows a worker for several calls, until `release`. */
  acquire(): Promise<Thread<Functions>> {
    return new Promise((resolve) => {
      this.#waiting.push(resolve);
      this.#assign();
    });
  }

  release(thread: Thread<Functions>): void {
    const end = (): void => {
      this.#free.splice(this.#free.indexOf(entry), 1);
      void thread.close().then(() => {
        this.#all.delete(thread);
        this.#assign();
      });
    };
    const entry = { thread, idle: setTimeout(end, this.options.idleMs).unref() };
    // One that was terminated has to start again, so those that are running are lent first.
    if (thread.started) this.#free.push(entry);
    else this.#free.unshift(entry);
    this.#stall?.refresh();
    this.#assign();
  }

  /** Closes every worker as `Thread.close` does or, with `terminate`, stops each wherever it is. */
  async close({ terminate = false } = {}): Promise<void> {
    this.#closed = true;
    await Promise.all([...this.#all].flatMap((thread) => [terminate && thread.terminate(), thread.close()]));
  }

  #assign(stalled = false): void {
    const { size = Number.POSITIVE_INFINITY, stallMs } = this.options;
    if (this.#waiting.length > 0) {
      const free = this.#free.pop();
      clearTimeout(free?.idle);
      const grows = this.#all.size < size && (stalled || !stallMs || this.#all.size === 0);
      const thread = free?.thread ?? (grows && this.#start());
      if (thread) this.#waiting.shift()?.(thread);
    }
    const wanted = this.#waiting.length > 0 && this.#all.size < size;
    if (stalled || !wanted) {
      clearTimeout(this.#stall);
      this.#stall = undefined;
    }
    if (wanted) this.#stall ??= setTimeout(() => this.#assign(true), stallMs);
  }

  #start(): Thread<Functions> {
    // A thread's own idle timer would end a borrowed worker between two calls.
    const thread = new Thread<Functions>(this.path, { ...this.options, idleMs: undefined });
    if (this.#closed) void thread.close();
    this.#all.add(thread);
    return thread;
  }
}

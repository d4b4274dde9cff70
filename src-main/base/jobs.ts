/** What a job's work is given. */
export interface RunningJob<Progress> {
  signal: AbortSignal;
  cancel(): void;
  /** Passes progress on, until the job is cancelled or has ended. */
  report(progress: Progress): void;
}

/** Long calls that are under way. Each has the name that its caller chose, by which a later call can cancel it. */
export class Jobs<Progress = never> {
  readonly #running = new Map<string | symbol, AbortController>();

  /** `announce` hears the progress of named jobs. */
  constructor(private readonly announce?: (name: string, progress: Progress) => void) {}

  has(name: string): boolean {
    return this.#running.has(name);
  }

  /** Runs `work`, after cancelling any job of the same name. One with no name ends only by itself or by `cancelAll`. */
  async run<Result>(name: string | undefined, work: (job: RunningJob<Progress>) => Promise<Result>): Promise<Result> {
    const key = name ?? Symbol();
    const controller = new AbortController();
    const { signal } = controller;
    const isCurrent = (): boolean => this.#running.get(key) === controller;
    this.#running.get(key)?.abort();
    this.#running.set(key, controller);
    try {
      return await work({
        signal,
        cancel: () => controller.abort(),
        report: (progress) => {
          if (name !== undefined && isCurrent() && !signal.aborted) this.announce?.(name, progress);
        },
      });
    } finally {
      if (isCurrent()) this.#running.delete(key);
    }
  }

  cancel(name: string): void {
    this.#running.get(name)?.abort();
  }

  cancelAll(): void {
    for (const controller of this.#running.values()) controller.abort();
  }
}

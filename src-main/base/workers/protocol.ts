/** What a function in a worker is given beside its input. */
export interface Job<Progress = never> {
  /** Shared memory, so it turns true even while the function never yields. */
  readonly cancelled: boolean;
  /** Throws a `UserError` with the code `cancelled`. */
  throwIfCancelled(): void;
  report(progress: Progress): void;
  /** Has the caller end this worker if the function is still running by then. Its calls reject as `worker-stopped`. */
  terminateAfter(ms: number, message?: string): void;
  /** Moves these buffers to the caller with the result, without a copy. */
  transfer(...buffers: ArrayBuffer[]): void;
}

export type WorkerFunctions = Record<string, (input: never, job: Job<unknown>) => unknown>;

export type ToWorker =
  { type: 'call'; id: number; name: string; input: unknown; cancelFlag?: Int32Array } | { type: 'close' };

export interface Thrown {
  forUser: boolean;
  message: string;
  code?: string;
  stack?: string;
}

export type FromWorker =
  | { type: 'result'; id: number; value: unknown }
  | { type: 'progress'; id: number; value: unknown }
  | { type: 'deadline'; id: number; ms: number; message?: string }
  | { type: 'error'; id: number; error: Thrown };

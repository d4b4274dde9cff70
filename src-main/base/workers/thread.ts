import { type MessagePort, type ResourceLimits, Worker } from 'node:worker_threads';
import { codeOf, messageOf, UserError } from '../../../src-shared/user-error.ts';
import type { FromWorker, Job, Thrown, ToWorker, WorkerFunctions } from './protocol.ts';

export interface ThreadOptions {
  /** Ends the worker after this long without a call. The next call starts another. */
  idleMs?: number;
  resourceLimits?: ResourceLimits;
  workerData?: unknown;
}

export interface CallOptions<Progress> {
  /** Sets `job.cancelled`. The call settles when the function returns or throws. */
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  /** Buffers and ports in the input to move, not copy. */
  transfer?: (ArrayBuffer | MessagePort)[];
}

type ProgressOf<F> = F extends (input: never, job: Job<infer Progress>) => unknown ? Progress : never;

interface Waiting {
  resolve(value: unknown): void;
  reject(error: Error): void;
  onProgress?(progress: unknown): void;
  cancel(): void;
  deadline?: NodeJS.Timeout;
}

interface Running {
  worker: Worker;
  calls: Map<number, Waiting>;
  exited: Promise<void>;
}

/** V8 would let each worker's young generation grow to 48 MB. */
const DEFAULT_LIMITS: ResourceLimits = { maxYoungGenerationSizeMb: 8 };

/**
 * Calls the functions that a worker file passed to `serve`. The worker starts at the first call, and again after a
 * crash, which rejects the calls under way. It keeps the process alive only while a call is waiting.
 */
export class Thread<Functions extends WorkerFunctions> {
  private running?: Running;
  private leaving: Promise<unknown> = Promise.resolve();
  private idleTimer?: NodeJS.Timeout;
  private lastId = 0;
  private closed = false;

  constructor(
    private readonly path: string,
    private readonly options: ThreadOptions = {},
  ) {}

  get started(): boolean {
    return this.running !== undefined;
  }

  call<Name extends keyof Functions & string>(
    name: Name,
    input: Parameters<Functions[Name]>[0],
    { signal, onProgress, transfer }: CallOptions<ProgressOf<Functions[Name]>> = {},
  ): Promise<Awaited<ReturnType<Functions[Name]>>> {
    if (this.closed) return Promise.reject(new UserError('Tapline is shutting down.', 'closed'));
    const cancelFlag = signal && new Int32Array(new SharedArrayBuffer(4));
    const cancel = (): void => void (cancelFlag && Atomics.store(cancelFlag, 0, 1));
    if (signal?.aborted) cancel();
    const result = new Promise<Awaited<ReturnType<Functions[Name]>>>((resolve, reject) => {
      this.running ??= this.start();
      const { worker, calls } = this.running;
      const id = ++this.lastId;
      worker.postMessage({ type: 'call', id, name, input, cancelFlag } satisfies ToWorker, transfer);
      calls.set(id, { resolve, reject, onProgress, cancel });
      clearTimeout(this.idleTimer);
      worker.ref();
    });
    if (!signal) return result;
    signal.addEventListener('abort', cancel);
    return result.finally(() => signal.removeEventListener('abort', cancel));
  }

  /** Cancels the calls that were given a signal, waits for all calls to end, and ends the worker for good. */
  async close(): Promise<void> {
    this.closed = true;
    for (const call of this.running?.calls.values() ?? []) call.cancel();
    this.retire();
    await this.leaving;
  }

  /** Stops the worker wherever it is and rejects its calls. Not for one that may be inside SQLite. */
  async terminate(): Promise<void> {
    const running = this.running;
    this.running = undefined;
    await running?.worker.terminate();
  }

  private retire(): void {
    clearTimeout(this.idleTimer);
    const running = this.running;
    if (!running) return;
    this.running = undefined;
    running.worker.ref();
    running.worker.postMessage({ type: 'close' } satisfies ToWorker);
    this.leaving = this.leaving.then(() => running.exited);
  }

  private start(): Running {
    const { workerData, resourceLimits } = this.options;
    const worker = new Worker(this.path, { workerData, resourceLimits: { ...DEFAULT_LIMITS, ...resourceLimits } });
    const calls = new Map<number, Waiting>();
    let crash: unknown;
    worker.unref();
    worker.on('message', (message: FromWorker) => this.receive(running, message));
    worker.on('error', (error) => {
      crash = error;
      if (this.running === running) this.running = undefined;
    });
    const exited = new Promise<void>((resolve) => {
      worker.once('exit', () => {
        if (this.running === running) this.running = undefined;
        for (const call of calls.values()) {
          clearTimeout(call.deadline);
          call.reject(stopped(crash));
        }
        resolve();
      });
    });
    const running = { worker, calls, exited };
    return running;
  }

  private receive(running: Running, message: FromWorker): void {
    const call = running.calls.get(message.id);
    if (message.type === 'progress') {
      call?.onProgress?.(message.value);
      return;
    }
    clearTimeout(call?.deadline);
    if (message.type === 'deadline') {
      const expire = (): void => {
        if (this.running === running) this.running = undefined;
        if (message.message) call?.reject(new UserError(message.message, 'worker-stopped'));
        void running.worker.terminate();
      };
      if (call) call.deadline = setTimeout(expire, message.ms);
      return;
    }
    running.calls.delete(message.id);
    if (message.type === 'result') call?.resolve(message.value);
    else call?.reject(revive(message.error));
    if (running.calls.size > 0 || running !== this.running) return;
    running.worker.unref();
    const { idleMs } = this.options;
    if (idleMs !== undefined) this.idleTimer = setTimeout(() => this.retire(), idleMs).unref();
  }
}

function revive({ forUser, message, code, stack }: Thrown): Error {
  return forUser ? new UserError(message, code) : Object.assign(new Error(message), { code, stack });
}

function stopped(cause: unknown): UserError {
  if (codeOf(cause) === 'ERR_WORKER_OUT_OF_MEMORY') {
    return new UserError('This needs more memory than Tapline allows a background task.', 'out-of-memory', { cause });
  }
  const reason = cause === undefined ? '.' : `: ${messageOf(cause)}`;
  return new UserError(`A background task stopped before it finished${reason}`, 'worker-stopped', { cause });
}

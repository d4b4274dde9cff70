import { setMaxListeners } from 'node:events';
import { Thread } from '../../../base/workers/thread.ts';
import type { ListWorker } from './list-worker.ts';
import workerPath from './list-worker.ts?modulePath';

/** The lower its ceiling, the less garbage V8 lets a heap gather. */
const resourceLimits = { maxOldGenerationSizeMb: 1000 };

/** The threads that read captures. Neither starts before it is asked something. */
export class Readers {
  /** Answers from list columns. It stays, because it holds the index that makes the list quick. */
  readonly quick = new Thread<ListWorker>(workerPath, { resourceLimits });
  /** Reads heads and bodies by the thousand, so that the list never waits behind that. */
  readonly deep = new Thread<ListWorker>(workerPath, { resourceLimits, idleMs: 5 * 60_000 });
  /** A thread that closes cancels the calls that were given a signal. */
  readonly cancellable = { signal: new AbortController().signal };

  constructor() {
    setMaxListeners(0, this.cancellable.signal);
  }

  /** A thread takes its calls in order, so whatever is asked after this sees the change. */
  changed(path: string, ids?: number[]): void {
    // A worker that failed has lost its index with it, so there is nothing left to correct.
    for (const thread of this.running()) thread.call('changed', { path, ids }).catch(() => {});
  }

  async release(path: string): Promise<void> {
    await Promise.allSettled(this.running().map((thread) => thread.call('release', path)));
  }

  async close(): Promise<void> {
    await Promise.all([this.quick.close(), this.deep.close()]);
  }

  private running(): Thread<ListWorker>[] {
    return [this.quick, this.deep].filter((thread) => thread.started);
  }
}

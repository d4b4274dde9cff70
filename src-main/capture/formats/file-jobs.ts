import { rmSync } from 'node:fs';
import { Readable } from 'node:stream';
import type { ExportResult, ImportReport, JobProgress } from '../../../src-shared/api/files.ts';
import { renameWithRetries } from '../../base/files/atomic.ts';
import { WorkerPool } from '../../base/workers/pool.ts';
import type { CallOptions } from '../../base/workers/thread.ts';
import '../store/file/main-thread.ts';
import type { ExportRequest, ExportSource } from './export-capture.ts';
import type { FilesWorker } from './files-worker.ts';
import workerPath from './files-worker.ts?modulePath';

export type JobOptions = Pick<CallOptions<JobProgress>, 'signal' | 'onProgress'>;

export interface Imported {
  /** A capture that `CaptureReader` opens: the file itself, if it is one. */
  capture: string;
  /** Absent for a Tapline capture. */
  report?: ImportReport;
}

const IDLE_MS = 5000;
/** With no limit V8 lets the text of finished entries pile up. This one leaves room for the largest entry. */
const HEAP_MB = 1536;

/** Imports and exports, each on a thread of its own, so that a slow one holds up no other. */
export class FileJobs {
  private readonly pool = new WorkerPool<FilesWorker>(workerPath, {
    idleMs: IDLE_MS,
    resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
  });

  /** Converts any supported file into a capture at `to`. A plain capture is left where it is. */
  async import(path: string, to: string, options?: JobOptions): Promise<Imported> {
    const spare = `${to}.unpacked`;
    try {
      const imported = await this.pool.run((thread) => thread.call('import', { path, to, spare }, options));
      if (imported.capture !== spare) return imported;
      renameWithRetries(spare, to);
      return { capture: to };
    } finally {
      rmSync(spare, { force: true });
    }
  }

  export(request: ExportRequest, options?: JobOptions): Promise<ExportResult> {
    return this.pool.run((thread) => thread.call('export', request, options));
  }

  /** The worker runs no further ahead than the reader. A fault that is known at the start rejects before any byte. */
  async har(source: ExportSource): Promise<Readable> {
    const thread = await this.pool.acquire();
    const end = (): Promise<void> =>
      thread
        .call('endHar', undefined)
        .catch(() => {})
        .then(() => this.pool.release(thread));
    const stream = new Readable({
      highWaterMark: 256 * 1024,
      read() {
        thread.call('readHar', undefined).then(
          (chunk) => this.push(chunk ?? null),
          (error) => this.destroy(error),
        );
      },
      destroy: (error, done) => void end().then(() => done(error)),
    });
    try {
      await thread.call('startHar', source);
      stream.push(await thread.call('readHar', undefined));
      return stream;
    } catch (error) {
      await end();
      throw error;
    }
  }

  /** Cancels the jobs that were given a signal, and waits for the rest. */
  close(): Promise<void> {
    return this.pool.close();
  }
}

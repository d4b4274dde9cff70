import { rmSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { Readable } from 'node:stream';
import type { ExportResult, ImportReport, JobProgress } from '../../../src-shared/api/files.ts';
import { type CallOptions, Thread } from '../../base/workers/thread.ts';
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
  private readonly busy = new Set<Thread<FilesWorker>>();
  private spare?: Thread<FilesWorker>;
  /** `Thread`'s own idle timer would end a worker whose stream is only waiting for its reader. */
  private retirement?: NodeJS.Timeout;

  /** Converts any supported file into a capture at `to`. A plain capture is left where it is. */
  async import(path: string, to: string, options?: JobOptions): Promise<Imported> {
    const spare = `${to}.unpacked`;
    try {
      const imported = await this.run((thread) => thread.call('import', { path, to, spare }, options));
      if (imported.capture !== spare) return imported;
      await rename(spare, to);
      return { capture: to };
    } finally {
      rmSync(spare, { force: true });
    }
  }

  export(request: ExportRequest, options?: JobOptions): Promise<ExportResult> {
    return this.run((thread) => thread.call('export', request, options));
  }

  /** The worker runs no further ahead than the reader. A fault that is known at the start rejects before any byte. */
  async har(source: ExportSource): Promise<Readable> {
    const thread = this.take();
    const end = (): Promise<void> =>
      thread
        .call('endHar', undefined)
        .catch(() => {})
        .then(() => this.release(thread));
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
  async close(): Promise<void> {
    const threads = [...this.busy, this.spare];
    this.busy.clear();
    this.spare = undefined;
    await Promise.all(threads.map((thread) => thread?.close()));
  }

  private async run<Result>(work: (thread: Thread<FilesWorker>) => Promise<Result>): Promise<Result> {
    const thread = this.take();
    try {
      return await work(thread);
    } finally {
      this.release(thread);
    }
  }

  private take(): Thread<FilesWorker> {
    clearTimeout(this.retirement);
    const thread =
      this.spare ?? new Thread<FilesWorker>(workerPath, { resourceLimits: { maxOldGenerationSizeMb: HEAP_MB } });
    this.spare = undefined;
    this.busy.add(thread);
    return thread;
  }

  private release(thread: Thread<FilesWorker>): void {
    if (!this.busy.delete(thread)) return;
    this.retireSpare();
    this.spare = thread;
    this.retirement = setTimeout(() => this.retireSpare(), IDLE_MS).unref();
  }

  private retireSpare(): void {
    clearTimeout(this.retirement);
    void this.spare?.close();
    this.spare = undefined;
  }
}

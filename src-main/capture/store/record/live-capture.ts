import type { Connection, Exchange } from '../../../../src-shared/model/index.ts';
import { codeOf, UserError } from '../../../../src-shared/user-error.ts';
import { Thread } from '../../../base/workers/thread.ts';
import type { Recorder, Recording } from '../../../exchange/recorder.ts';
import type { Edit } from './editable-file.ts';
import { ExchangeRecording } from './exchange-recording.ts';
import { Queue, type QueueHost } from './queue.ts';
import type { RecordWorker } from './record-worker.ts';
import workerPath from './record-worker.ts?modulePath';

export interface LiveHost extends Omit<QueueHost, 'write'> {
  /** Closes what reads a file, which SQLite needs before it can fold the file's log into it. */
  release(path: string): Promise<void>;
  warn(message: string): void;
  /** Whether the never-record list keeps an exchange out. */
  excludes(exchange: Exchange): boolean;
}

/** The recorder, and the thread that writes what it records. */
export class LiveCapture implements Recorder {
  paused = false;
  /** Empty until there is a file to record into. */
  path = '';
  private queue?: Queue;
  private lastExchangeId = 0;
  private lastConnectionId = 0;
  private readonly thread = new Thread<RecordWorker>(workerPath, { resourceLimits: { maxOldGenerationSizeMb: 384 } });

  constructor(private readonly host: LiveHost) {}

  get problem(): string | undefined {
    return this.queue?.problem;
  }

  nextExchangeId(): number {
    return ++this.lastExchangeId;
  }

  nextConnectionId(): number {
    return ++this.lastConnectionId;
  }

  begin(exchange: Exchange): Recording {
    // A request that the user sends by hand is recorded even so, since its response is shown from the capture.
    return this.queue && !(exchange.source === 'proxy' && (this.paused || this.host.excludes(exchange)))
      ? this.queue.begin(exchange)
      : new ExchangeRecording(exchange);
  }

  touchConnection(connection: Connection): void {
    this.queue?.touchConnection(connection);
  }

  async flush(): Promise<void> {
    await this.queue?.flush();
  }

  /** Goes on recording in another file, keeping what that holds. If it cannot be opened, nothing changes. */
  async recordInto(path: string): Promise<{ name?: string }> {
    const contents = await this.thread.call('open', path);
    this.lastExchangeId = Math.max(this.lastExchangeId, contents.lastExchangeId);
    this.lastConnectionId = Math.max(this.lastConnectionId, contents.lastConnectionId);
    const finished = this.finish();
    this.path = path;
    this.startQueue();
    await finished;
    return contents;
  }

  async edit(edit: Edit): Promise<number> {
    if (!this.queue) throw new UserError('Nothing is being recorded.', 'no-capture');
    const { path } = this;
    if (edit.type !== 'clear') return this.thread.call('edit', { path, edit });
    try {
      this.startQueue();
      await this.thread.call('edit', { path, edit });
    } catch (error) {
      if (codeOf(error) !== 'disk-full') throw error;
      await this.host.release(path);
      this.startQueue();
      await this.thread.call('replace', path);
    }
    return 0;
  }

  async close(): Promise<void> {
    await this.finish();
    await this.thread.close();
  }

  private startQueue(): void {
    const { host, thread, path } = this;
    this.queue?.end();
    this.queue = new Queue({
      get maxBodyBytes() {
        return host.maxBodyBytes;
      },
      write: (batch) => thread.call('write', { path, batch }, { transfer: [batch.data] }),
      written: (ids, ended) => host.written(ids, ended),
      problemChanged: () => host.problemChanged(),
    });
  }

  private async finish(): Promise<void> {
    const { queue, path } = this;
    if (!queue) return;
    this.queue = undefined;
    await queue.flush();
    queue.end();
    if (queue.failure) this.host.warn(`${queue.failure} The capture lacks its newest traffic.`);
    await this.host.release(path);
    // A file that cannot be finished, as on a full disk, is left as a crash would leave it, and opens as well.
    await this.thread.call('finish', path).catch(() => {});
  }
}

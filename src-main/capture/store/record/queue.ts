import type { BodyPart, Connection, Exchange } from '../../../../src-shared/model/index.ts';
import { codeOf, messageOf } from '../../../../src-shared/user-error.ts';
import { type Batch, BatchBuilder } from './batch.ts';
import { BodyBacklog, type OpenBody } from './body-backlog.ts';
import { ExchangeRecording, type RecordingQueue, type Taken } from './exchange-recording.ts';
import { type Posted, WaitingBatches } from './waiting-batches.ts';

const MB = 1024 * 1024;
const BATCH_MS = 50;
const RETRY_MS = 1000;
/** A batch leaves early at this size, so that the writer works on a download while it arrives. */
const BATCH_BYTES = MB;
/** And with this many exchanges, so that it is gone before V8 would move it to its old generation. */
const BATCH_EXCHANGES = 256;
/** Once this many exchanges have ended they go into the batch, while they are still in the processor's cache. */
const TAKE_ENDED = 16;
/** Past these, whole exchanges pass without being recorded. */
const MAX_HEAD_BACKLOG = 24 * MB;
const MAX_WAITING = 10_000;

/** Faults of the disk or the writer, which may pass. Any other is a fault of the batch, and would happen again. */
const TRANSIENT = new Set(['disk-full', 'file', 'in-use', 'worker-stopped', 'out-of-memory']);

export interface QueueHost {
  readonly maxBodyBytes: number;
  write(batch: Batch): Promise<void>;
  /** `ended` are those of `ids` that are in the file in their final state for the first time. */
  written(ids: number[], ended: number[]): void;
  problemChanged(): void;
}

/** Gathers what changed and sends it to one capture in batches. Clearing or leaving the capture ends the queue. */
export class Queue implements RecordingQueue {
  open = true;
  private entries: ExchangeRecording[] = [];
  private endedCount = 0;
  private builder = new BatchBuilder();
  private taken: Taken[] = [];
  private connections = new Set<Connection>();
  private readonly used = new WeakSet<Connection>();
  private reserved = 0;
  private readonly bodyBacklog = new BodyBacklog();
  private readonly batches = new WaitingBatches((batch) => this.host.write(batch));
  private headBacklog = 0;
  private timer?: NodeJS.Timeout;
  private hurried = false;
  private lastWrite: Promise<void> = Promise.resolve();
  private failing = false;
  private cause?: string;
  private readonly lost = { exchanges: 0, cut: 0 };

  constructor(private readonly host: QueueHost) {}

  get maxBodyBytes(): number {
    return this.host.maxBodyBytes;
  }

  /** Why the last write failed, if it did. */
  get failure(): string | undefined {
    return this.failing ? this.cause : undefined;
  }

  /** What has not been recorded, and why. */
  get problem(): string | undefined {
    const { exchanges, cut } = this.lost;
    const losses = [
      exchanges > 0 && `${exchanges} ${exchanges === 1 ? 'exchange' : 'exchanges'}`,
      cut > 0 && `${cut} ${cut === 1 ? 'body or message' : 'bodies or messages'}`,
    ].filter(Boolean);
    if (this.failing) return `${this.cause} Traffic still flows, and recording goes on as soon as it can.`;
    if (losses.length === 0) return undefined;
    return `${this.cause ?? 'Traffic came faster than the disk could take it.'} Not recorded in full: ${losses.join(' and ')}.`;
  }

  begin(exchange: Exchange): ExchangeRecording {
    const waiting = this.entries.length + this.taken.length;
    if (this.headBacklog > MAX_HEAD_BACKLOG || (this.failing && waiting >= MAX_WAITING)) {
      this.lost.exchanges++;
      this.host.problemChanged();
      return new ExchangeRecording(exchange);
    }
    const entry = new ExchangeRecording(exchange, this);
    this.add(entry);
    return entry;
  }

  add(entry: ExchangeRecording): void {
    if (!this.open) return;
    entry.queued = true;
    this.entries.push(entry);
    this.schedule();
  }

  countEnded(): void {
    if (++this.endedCount === TAKE_ENDED) setImmediate(() => this.takeEnded());
  }

  use(connection: Connection): void {
    if (this.used.has(connection)) return;
    this.used.add(connection);
    this.touchConnection(connection);
  }

  touchConnection(connection: Connection): void {
    if (!this.open || !this.used.has(connection)) return;
    this.connections.add(connection);
    this.schedule();
  }

  reserve(bytes: number, body?: OpenBody): boolean {
    if (this.failing || !this.bodyBacklog.add(bytes, body)) return false;
    this.reserved += bytes;
    if (this.reserved >= BATCH_BYTES && !this.hurried) {
      this.hurried = true;
      queueMicrotask(() => this.send());
    }
    return true;
  }

  takeBack(id: number, part: BodyPart, from: number): number {
    this.send();
    return this.batches.drop(id, part, from);
  }

  countCut(count: number): void {
    if (!this.open) return;
    this.lost.cut += count;
    this.host.problemChanged();
  }

  /** Resolves when everything so far has been written or given up on. */
  flush(): Promise<void> {
    this.send();
    return this.lastWrite;
  }

  /** Forgets what has not been sent, and ignores the exchanges that are still in flight. */
  end(): void {
    this.open = false;
    // What the writer is asked next, such as to clear the capture, must come after these.
    this.batches.releaseAll();
    clearTimeout(this.timer);
    for (const entry of this.entries) entry.forget();
    this.entries = [];
    this.builder = new BatchBuilder();
    this.taken = [];
    this.connections.clear();
  }

  private schedule(): void {
    this.timer ??= setTimeout(() => this.send(), this.failing ? RETRY_MS : BATCH_MS);
  }

  private takeEnded(): void {
    const { entries } = this;
    this.entries = [];
    this.endedCount = 0;
    for (const entry of entries) {
      if (entry.ended) this.take(entry);
      else this.entries.push(entry);
    }
    if (this.taken.length >= BATCH_EXCHANGES && !this.failing) this.send();
  }

  private take(entry: ExchangeRecording): void {
    try {
      this.taken.push(entry.take(this.builder));
    } catch (error) {
      this.cause = messageOf(error);
      this.lost.exchanges++;
      this.host.problemChanged();
    }
  }

  private send(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.hurried = false;
    for (const entry of this.entries.splice(0)) this.take(entry);
    const { taken, connections, reserved } = this;
    if (taken.length === 0 && connections.size === 0) return;
    this.taken = [];
    this.connections = new Set();
    this.reserved = 0;
    this.lastWrite = this.write(taken, connections, reserved);
  }

  private async write(taken: Taken[], connections: Set<Connection>, reserved: number): Promise<void> {
    let heads = 0;
    let posted: Posted | undefined;
    try {
      ({ posted, heads } = this.dispatch(connections));
      this.headBacklog += heads;
      await posted.written;
      if (this.failing) this.host.problemChanged();
      this.failing = false;
      const ended = taken.filter(({ ends }) => ends).map(({ id }) => id);
      if (this.open && taken.length > 0) this.host.written([...new Set(taken.map(({ id }) => id))], ended);
    } catch (error) {
      if (this.open) this.recover(error, taken, connections);
    } finally {
      this.bodyBacklog.remove(reserved - (posted?.dropped ?? 0));
      this.headBacklog -= heads;
    }
  }

  /** Apart from `write`, so that nothing holds the batch while the writer works. */
  private dispatch(connections: Set<Connection>): { posted: Posted; heads: number } {
    const { builder } = this;
    this.builder = new BatchBuilder();
    const { batch, join } = builder.finish(connections);
    let size = 0;
    for (const json of batch.exchanges) size += json.length;
    for (const [, json] of batch.connections) size += json.length;
    return { posted: this.batches.post(batch, join), heads: size };
  }

  /** The bodies of a failed batch are gone. Its heads are still at hand, and are tried again. */
  private recover(error: unknown, taken: Taken[], connections: Set<Connection>): void {
    this.cause = messageOf(error);
    this.failing = TRANSIENT.has(codeOf(error) ?? '');
    for (const lost of taken) {
      const entry = ExchangeRecording.afterLoss(lost, this);
      if (this.failing) entry?.touch();
    }
    if (this.failing) for (const connection of connections) this.touchConnection(connection);
    else this.lost.exchanges += taken.length;
    this.host.problemChanged();
  }
}

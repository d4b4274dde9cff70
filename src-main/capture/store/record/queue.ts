import type { BodyPart, Connection, Exchange } from '../../../../src-shared/model/index.ts';
import { codeOf, messageOf } from '../../../../src-shared/user-error.ts';
import { type Batch, makeBatch, type Unsent } from './batch.ts';
import { BodyBacklog, type OpenBody } from './body-backlog.ts';
import { ExchangeRecording, MESSAGE_OVERHEAD, type RecordingQueue } from './exchange-recording.ts';
import { type Posted, WaitingBatches } from './waiting-batches.ts';

const MB = 1024 * 1024;
const BATCH_MS = 50;
const RETRY_MS = 1000;
/** A batch leaves early at this size, so that the writer works on a download while it arrives. */
const BATCH_BYTES = MB;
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
    if (this.headBacklog > MAX_HEAD_BACKLOG || (this.failing && this.entries.length >= MAX_WAITING)) {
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
    this.batches.release(Infinity);
    clearTimeout(this.timer);
    for (const entry of this.entries) entry.take();
    this.entries = [];
    this.connections.clear();
  }

  private schedule(): void {
    this.timer ??= setTimeout(() => this.send(), this.failing ? RETRY_MS : BATCH_MS);
  }

  private send(): void {
    clearTimeout(this.timer);
    const { entries, connections, reserved } = this;
    this.timer = undefined;
    this.hurried = false;
    if (entries.length === 0 && connections.size === 0) return;
    this.entries = [];
    this.connections = new Set();
    this.reserved = 0;
    this.lastWrite = this.write(entries, connections, reserved);
  }

  private async write(entries: ExchangeRecording[], connections: Set<Connection>, reserved: number): Promise<void> {
    const unsent = entries.map((entry) => entry.take());
    const ending = entries.filter(({ ended }) => ended);
    let heads = 0;
    let posted: Posted | undefined;
    try {
      const overhead = MESSAGE_OVERHEAD * unsent.reduce((sum, { messages }) => sum + messages.length, 0);
      ({ posted, heads } = this.dispatch(makeBatch(unsent, connections, reserved - overhead)));
      this.headBacklog += heads;
      await posted.written;
      if (this.failing) this.host.problemChanged();
      this.failing = false;
      const ids = unsent.map(({ exchange }) => exchange.id);
      const ended = ending.flatMap((entry) => entry.takeEnd());
      if (this.open && ids.length > 0) this.host.written(ids, ended);
    } catch (error) {
      if (this.open) this.recover(error, entries, unsent, connections);
    } finally {
      this.bodyBacklog.remove(reserved - (posted?.dropped ?? 0));
      this.headBacklog -= heads;
    }
  }

  /** Apart from `write`, so that nothing holds the batch while the writer works. */
  private dispatch(batch: Batch): { posted: Posted; heads: number } {
    let size = 0;
    for (const json of batch.exchanges) size += json.length;
    for (const [, json] of batch.connections) size += json.length;
    return { posted: this.batches.post(batch), heads: size };
  }

  /** The bodies of a failed batch are gone. Its heads are still at hand, and are tried again. */
  private recover(error: unknown, entries: ExchangeRecording[], unsent: Unsent[], connections: Set<Connection>): void {
    this.cause = messageOf(error);
    this.failing = TRANSIENT.has(codeOf(error) ?? '');
    entries.forEach((entry, index) => {
      const lost = unsent[index];
      if (lost) entry.lose(lost);
      if (this.failing) entry.touch();
    });
    if (this.failing) for (const connection of connections) this.touchConnection(connection);
    else this.lost.exchanges += entries.length;
    this.host.problemChanged();
  }
}

import {
  type BodyInfo,
  type BodyPart,
  type Connection,
  type Exchange,
  type Header,
  headerValue,
  type Message,
} from '../../../../src-shared/model/index.ts';
import type { Recording } from '../../../exchange/recorder.ts';
import { restoreExchange } from '../file/packing.ts';
import type { BatchBuilder, Piece } from './batch.ts';
import type { OpenBody } from './body-backlog.ts';

/** The part of `Queue` that an `ExchangeRecording` uses. */
export interface RecordingQueue {
  /** False once the capture has been cleared or left. */
  readonly open: boolean;
  readonly maxBodyBytes: number;
  add(entry: ExchangeRecording): void;
  /** Says that a queued exchange has ended. */
  countEnded(): void;
  use(connection: Connection): void;
  /** Asks for room in the next batch. */
  reserve(bytes: number, body?: OpenBody): boolean;
  /** Takes back the pieces of a body that start at `from` or later and are not with the writer, and gives their size. */
  takeBack(id: number, part: BodyPart, from: number): number;
  countCut(count: number): void;
}

/** What a queued message costs beyond its payload, so that a flood of empty ones is bounded too. */
const MESSAGE_OVERHEAD = 200;

/** What a batch took of one exchange, kept in case the batch is not written. */
export interface Taken {
  id: number;
  /** Whether it is the first to hold the exchange in its final state. An exchange may be written again after its end. */
  ends: boolean;
  pieces: Piece[];
  messageCount: number;
  json: string;
  bodies: Exchange['bodies'];
  /** Absent once only `json` and `bodies` are needed, since each exchange that stays alive slows every collection. */
  recording?: ExchangeRecording;
}

/** One exchange being recorded. With no queue it only keeps the exchange's sizes and counts up to date. */
export class ExchangeRecording implements Recording {
  queued = false;
  ended = false;
  private endTaken = false;
  private readonly openBodies: Partial<Record<BodyPart, RecordedBody>> = {};
  private pieces: Piece[] = [];
  private messages: Message[] = [];

  constructor(
    private readonly exchange: Exchange,
    private readonly queue?: RecordingQueue,
  ) {}

  touch(): void {
    if (!this.queued) this.queue?.add(this);
  }

  end(): void {
    this.ended = true;
    this.touch();
    this.queue?.countEnded();
  }

  use(connection: Connection): void {
    this.queue?.use(connection);
    this.touch();
  }

  write(part: BodyPart, bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    this.exchange.bodies[part] ??= { size: 0, stored: 0 };
    const info = this.exchange.bodies[part];
    info.size += bytes.length;
    if (!info.missing) this.store(part, info, bytes);
    // Last, since making room may send a batch.
    this.touch();
  }

  message(message: Message): void {
    const { queue, exchange } = this;
    if (!queue?.open) return;
    const { maxBodyBytes } = queue;
    const kept =
      message.data.length > maxBodyBytes ? { ...message, data: message.data.subarray(0, maxBodyBytes) } : message;
    const hasRoom = queue.reserve(kept.data.length + MESSAGE_OVERHEAD);
    this.touch();
    if (!hasRoom) {
      this.loseMessages(1);
      return;
    }
    this.messages.push(kept);
    exchange.messageCount = (exchange.messageCount ?? 0) + 1;
  }

  /** Moves what has changed into a batch. */
  take(batch: BatchBuilder): Taken {
    const { exchange, pieces, messages, ended } = this;
    const ends = ended && !this.endTaken;
    this.endTaken = ended;
    this.forget();
    const json = batch.add(exchange, pieces, messages);
    const recording = ended && messages.length === 0 ? undefined : this;
    return { id: exchange.id, ends, pieces, messageCount: messages.length, json, bodies: exchange.bodies, recording };
  }

  /** Drops what has not been taken. */
  forget(): void {
    this.queued = false;
    this.pieces = [];
    this.messages = [];
  }

  /** The recording of what `take` gave and never reached the file, with its losses marked. */
  static afterLoss(taken: Taken, queue: RecordingQueue): ExchangeRecording | undefined {
    const recording = taken.recording ?? ExchangeRecording.restore(taken, queue);
    recording?.lose(taken);
    return recording;
  }

  private static restore({ json, bodies }: Taken, queue: RecordingQueue): ExchangeRecording | undefined {
    const exchange = restoreExchange(JSON.parse(json));
    if (!exchange) return undefined;
    const recording = new ExchangeRecording({ ...exchange, bodies }, queue);
    recording.ended = recording.endTaken = true;
    return recording;
  }

  private lose({ ends, pieces, messageCount }: Taken): void {
    if (ends) this.endTaken = false;
    for (const { part, start } of pieces) {
      const info = this.exchange.bodies[part];
      if (!info) continue;
      if (info.missing !== 'dropped') this.queue?.countCut(1);
      info.stored = Math.min(info.stored, start);
      info.missing = 'dropped';
    }
    if (messageCount === 0) return;
    this.exchange.messageCount = (this.exchange.messageCount ?? 0) - messageCount;
    this.loseMessages(messageCount);
  }

  private store(part: BodyPart, info: BodyInfo, bytes: Uint8Array): void {
    const { queue } = this;
    const length = Math.max(0, Math.min(bytes.length, (queue?.maxBodyBytes ?? 0) - info.stored));
    if (!queue?.open || (length > 0 && !queue.reserve(length, this.openBody(part, info)))) {
      this.cut(info);
      return;
    }
    if (length < bytes.length) info.missing = 'cap';
    if (length === 0) return;
    let piece = this.pieces.find((one) => one.part === part);
    if (!piece) {
      piece = { part, start: info.stored, length: 0, chunks: [] };
      this.pieces.push(piece);
    }
    piece.chunks.push(length < bytes.length ? bytes.subarray(0, length) : bytes);
    piece.length += length;
    info.stored += length;
    this.openBody(part, info).accepted = info.stored;
  }

  private openBody(part: BodyPart, info: BodyInfo): RecordedBody {
    this.openBodies[part] ??= new RecordedBody(this, part, info, this.exchange[part]?.headers);
    return this.openBodies[part];
  }

  /** Stops storing a body. */
  cut(info: BodyInfo): void {
    info.missing = 'dropped';
    this.queue?.countCut(1);
    this.touch();
  }

  /** Shortens a body that was cut by what has yet to be written of it, from `from` on. */
  giveUp(part: BodyPart, info: BodyInfo, accepted: number, from: number): number {
    const bytes = this.queue?.takeBack(this.exchange.id, part, from) ?? 0;
    info.stored = Math.min(info.stored, accepted - bytes);
    this.touch();
    return bytes;
  }

  private loseMessages(count: number): void {
    const { notes = [] } = this.exchange;
    const code = 'messages-dropped';
    this.queue?.countCut(count);
    if (notes.some((note) => note.code === code)) return;
    const message = 'Some messages passed without being recorded, because the disk was full or too slow.';
    this.exchange.notes = [...notes, { code, message }];
  }
}

class RecordedBody implements OpenBody {
  /** The bytes that were queued, which is more than `stored` once a failed write has lost some. */
  accepted = 0;
  private readonly declared: number;

  constructor(
    private readonly recording: ExchangeRecording,
    private readonly part: BodyPart,
    private readonly info: BodyInfo,
    headers: readonly Header[] = [],
  ) {
    this.declared = Number(headerValue(headers, 'content-length')) || 0;
  }

  get size(): number {
    return Math.max(this.declared, this.info.size);
  }

  get stored(): number {
    return this.info.stored;
  }

  get ended(): boolean {
    return this.recording.ended || this.info.missing !== undefined || this.info.stored === this.declared;
  }

  get wasCut(): boolean {
    return this.info.missing === 'dropped';
  }

  cut(): void {
    this.recording.cut(this.info);
  }

  giveUp(from: number): number {
    return this.recording.giveUp(this.part, this.info, this.accepted, from);
  }
}

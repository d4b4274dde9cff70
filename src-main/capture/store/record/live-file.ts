import { BODY_PARTS } from '../../../../src-shared/model/index.ts';
import { fileError } from '../../../base/files/file-error.ts';
import { damaged } from '../file/errors.ts';
import { createPrivately } from '../file/lock.ts';
import { emptyTrash, getMeta, isSmall, markInterrupted, setMeta } from '../file/maintenance.ts';
import { restoreExchange } from '../file/packing.ts';
import { PAGE_BYTES } from '../file/schema.ts';
import { BUSY_MS } from '../file/sqlite.ts';
import { type FirstPieces, Tables } from '../file/tables.ts';
import type { Batch } from './batch.ts';
import { type Edit, EditableFile } from './editable-file.ts';

/** The last ids and the name in a capture, which recording into it continues from. */
export interface Contents {
  lastExchangeId: number;
  lastConnectionId: number;
  name?: string;
}

/** How long a commit stays in the write-ahead log alone, where a copy of the file by itself would lack it. */
export const CHECKPOINT_MS = 2000;
/** The log may grow to this before that, so that copying it does not compete with the download that fills it. */
const LOG_BYTES = 48 * 1024 * 1024;

/** The capture being recorded. A commit survives the process being killed, and a power cut loses only the newest ones. */
export class LiveFile extends EditableFile {
  private readonly tables = new Tables(this.db);
  private checkpointTimer?: NodeJS.Timeout;

  constructor(path: string) {
    super(path, () => {
      try {
        createPrivately(path);
      } catch (error) {
        throw fileError('write', path, error);
      }
    });
    try {
      this.start();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  contents(): Contents {
    const last = (table: string): number => this.db.integer('max(id)', `FROM ${table}`) ?? 0;
    return { lastExchangeId: last('exchanges'), lastConnectionId: last('connections'), name: getMeta(this.db, 'name') };
  }

  write(batch: Batch): void {
    try {
      this.db.transaction(() => this.put(batch));
      this.checkpointSoon();
    } catch (error) {
      this.tables.abandon();
      // On a full disk, the room that the log holds may be enough for the next batch.
      this.db.tryCheckpoint();
      throw error;
    }
  }

  override edit(edit: Edit): number {
    this.checkpointSoon();
    return super.edit(edit);
  }

  override close(): void {
    clearTimeout(this.checkpointTimer);
    super.close();
  }

  finish(): void {
    try {
      markInterrupted(this.db);
      emptyTrash(this.db);
      setMeta(this.db, 'unfinished', undefined);
      this.settle();
    } finally {
      this.close();
    }
  }

  private checkpointSoon(): void {
    this.checkpointTimer ??= setTimeout(() => {
      this.checkpointTimer = undefined;
      // Recording must not wait for a long read.
      this.db.exec('PRAGMA busy_timeout = 20');
      if (!this.db.tryCheckpoint('FULL')) this.checkpointSoon();
      this.db.exec(`PRAGMA busy_timeout = ${BUSY_MS}`);
    }, CHECKPOINT_MS).unref();
  }

  private start(): void {
    const { db } = this;
    if (isSmall(db)) {
      if (db.text('quick_check', "FROM pragma_quick_check(1, 'capture')") !== 'ok') throw damaged(db.path);
    }
    db.exec(`
      PRAGMA capture.journal_mode = WAL;
      PRAGMA capture.synchronous = NORMAL;
      PRAGMA capture.journal_size_limit = ${LOG_BYTES};
      PRAGMA wal_autocheckpoint = ${LOG_BYTES / PAGE_BYTES};
      PRAGMA temp_store = MEMORY`);
    markInterrupted(db);
    setMeta(db, 'unfinished', '1');
  }

  private put({ exchanges, connections, pieces, messages, data }: Batch): void {
    const { tables, db } = this;
    const firstPieces = new Map<number, FirstPieces>();
    let at = 0;
    const next = (length: number): Uint8Array => {
      at += length;
      return new Uint8Array(data, at - length, length);
    };
    for (let i = 0; i < pieces.length; i += 4) {
      const [id = 0, partIndex = 0, start = 0, length = 0] = pieces.slice(i, i + 4);
      const part = BODY_PARTS[partIndex] ?? 'request';
      const bytes = next(length);
      if (start === 0) firstPieces.set(id, { ...firstPieces.get(id), [part]: bytes });
      tables.putBody(id, part, start, bytes);
    }
    // Numbered here, so that a batch that was lost leaves no gap.
    const counts = new Map<number, number>();
    for (const [id, json, length] of messages) {
      const seq = counts.get(id) ?? (db.integer('max(seq)', 'FROM messages WHERE exchange = ?', [id]) ?? -1) + 1;
      counts.set(id, seq + 1);
      tables.putMessage(id, seq, json, next(length));
    }
    for (const [id, json] of connections) tables.putConnection(id, json);
    for (const json of exchanges) {
      const exchange = restoreExchange(JSON.parse(json));
      if (!exchange) throw new TypeError('An exchange lacked a part that every exchange has.');
      tables.putExchange(exchange, json, firstPieces.get(exchange.id));
    }
    tables.flush();
  }
}

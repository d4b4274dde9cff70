import type { MarkColor } from '../../../../src-shared/model/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { toListText } from '../file/list-text.ts';
import { lockCapture } from '../file/lock.ts';
import { setMeta } from '../file/maintenance.ts';
import { openForWriting } from '../file/open.ts';
import { CONTENT_TABLES } from '../file/schema.ts';
import type { Bindable, Sqlite } from '../file/sqlite.ts';

/** A change that a user makes to a capture. In `mark`, `null` removes a mark. */
export type Edit =
  | { type: 'mark'; ids: number[]; pinned?: boolean; color?: MarkColor | null; comment?: string | null }
  | { type: 'delete'; ids: number[]; token: number }
  | { type: 'restore'; ids: number[]; token: number }
  | { type: 'rename'; name: string }
  | { type: 'clear' };

const AMONG = 'id IN (SELECT value FROM json_each(?))';

/** A capture that is locked and open for writing. */
export class EditableFile {
  readonly db: Sqlite;
  private readonly unlock: () => void;

  /** `prepare` runs once the lock is held, before the file is opened. */
  constructor(path: string, prepare?: () => void) {
    this.unlock = lockCapture(path);
    try {
      prepare?.();
      this.db = openForWriting(path);
    } catch (error) {
      this.unlock();
      throw error;
    }
  }

  /** Gives the number of exchanges that it changed. */
  edit(edit: Edit): number {
    const { db } = this;
    switch (edit.type) {
      case 'mark': {
        const marks: Record<string, Bindable> = {
          pinned: edit.pinned === undefined ? undefined : Number(edit.pinned),
          color: edit.color,
          comment: edit.comment === undefined ? undefined : toListText(edit.comment ?? '') || null,
        };
        const given = Object.entries(marks).filter(([, value]) => value !== undefined);
        if (given.length === 0) return 0;
        setMeta(db, 'marked', '1');
        const sql = `UPDATE exchanges SET ${given.map(([name]) => `${name} = ?`)} WHERE ${AMONG}`;
        return db.run(sql, [...given.map(([, value]) => value), JSON.stringify(edit.ids)]);
      }
      case 'delete':
        return db.transaction(() => {
          setMeta(db, 'trash', '1');
          const sql = `UPDATE exchanges SET deleted = ? WHERE deleted IS NULL AND ${AMONG}`;
          return db.run(sql, [edit.token, JSON.stringify(edit.ids)]);
        });
      case 'restore':
        return db.run(`UPDATE exchanges SET deleted = NULL WHERE deleted = ? AND ${AMONG}`, [
          edit.token,
          JSON.stringify(edit.ids),
        ]);
      case 'rename':
        setMeta(db, 'name', toListText(edit.name));
        return 0;
      case 'clear':
        this.clear();
        return 0;
    }
  }

  /** Folds the write-ahead log into the file, which then stands alone. With a reader attached, the log stays. */
  settle(): void {
    this.db.exec('PRAGMA busy_timeout = 500');
    this.db.tryCheckpoint();
    try {
      this.db.exec('PRAGMA capture.journal_mode = DELETE');
    } catch {
      // Nothing is lost: whoever opens the file next reads the log too.
    }
  }

  close(): void {
    try {
      this.db.close();
    } finally {
      this.unlock();
    }
  }

  /** Deleted rows linger in free pages and in the log. The vacuum drops the first, and the checkpoint the second. */
  private clear(): void {
    const { db } = this;
    // The log gives its room back first, which is often enough on a full disk.
    db.tryCheckpoint();
    // Overwriting each freed page would write as much to the log as the file holds.
    db.exec('PRAGMA capture.secure_delete = OFF');
    try {
      db.transaction(() => {
        for (const table of CONTENT_TABLES) db.exec(`DELETE FROM ${table}`);
        setMeta(db, 'trash', undefined);
      });
      db.exec('VACUUM capture');
    } finally {
      db.exec('PRAGMA capture.secure_delete = ON');
    }
    if (!db.tryCheckpoint()) throw notErased(db.path);
  }
}

const notErased = (path: string): UserError =>
  new UserError(
    `The capture was cleared, but its old content is still in ${path}, which something is reading. Clear it again when that has finished.`,
    'in-use',
  );

export function withEditable<T>(path: string, work: (file: EditableFile) => T): T {
  const file = new EditableFile(path);
  try {
    return work(file);
  } finally {
    file.close();
  }
}

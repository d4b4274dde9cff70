import type { Sqlite } from './sqlite.ts';

/**
 * `unfinished` is set while a recording runs, `trash` while deleted exchanges can still be restored, and `marked` once
 * the user has marked an exchange.
 */
type MetaKey = 'name' | 'unfinished' | 'trash' | 'marked';

/** Whether a capture is at most 256 MB, and so can be checked or rewritten without a noticeable wait. */
export const isSmall = (db: Sqlite): boolean => db.pragma('page_count') <= 16_384;

export function setMeta(db: Sqlite, key: MetaKey, value: string | undefined): void {
  if (value === undefined) db.run('DELETE FROM meta WHERE key = ?', [key]);
  else db.run('REPLACE INTO meta VALUES (?, ?)', [key, value]);
}

export function getMeta(db: Sqlite, key: MetaKey): string | undefined {
  return db.text('value', 'FROM meta WHERE key = ?', [key]);
}

/** Erases the exchanges that were deleted, overwriting them in the file. They can no longer be restored. */
export function emptyTrash(db: Sqlite): void {
  if (getMeta(db, 'trash') === undefined) return;
  const deleted = '(SELECT id FROM exchanges WHERE deleted IS NOT NULL)';
  db.transaction(() => {
    db.exec(`
      DELETE FROM bodies WHERE exchange IN ${deleted};
      DELETE FROM messages WHERE exchange IN ${deleted};
      DELETE FROM details WHERE id IN ${deleted};
      DELETE FROM exchanges WHERE deleted IS NOT NULL;
      DELETE FROM connections WHERE id NOT IN (
        SELECT ifnull(client_connection, 0) FROM exchanges UNION SELECT ifnull(origin_connection, 0) FROM exchanges
      )`);
    setMeta(db, 'trash', undefined);
  });
  // Moving rows between pages can leave copies of them in the gaps. Only rewriting the file removes those.
  if (isSmall(db)) db.exec('PRAGMA temp_store = FILE; VACUUM capture');
}

export function markInterrupted(db: Sqlite): void {
  db.run("UPDATE exchanges SET state = 'interrupted' WHERE state = 'pending'");
}

/** Whether any exchange has a pin, a colour or a comment. */
export function hasMarks(db: Sqlite): boolean {
  const marked =
    'FROM exchanges WHERE deleted IS NULL AND (pinned OR color IS NOT NULL OR comment IS NOT NULL) LIMIT 1';
  return db.integer('id', marked) !== undefined;
}

import { createHash, randomUUID } from 'node:crypto';
import { existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import { makePrivateFolder, renameWithRetries } from '../../../base/files/atomic.ts';
import { TEMPORARY_FOLDER } from '../../../base/files/temporary-folder.ts';
import { migrate } from './schema.ts';
import { Sqlite } from './sqlite.ts';

const folderFor = (path: string): string => join(TEMPORARY_FOLDER, createHash('sha256').update(path).digest('hex'));

/** The path of a temporary copy of an older capture, in the current format. It is made again if the capture changes. */
export function migratedCopy(original: Sqlite): string {
  const { path } = original;
  const folder = folderFor(path);
  const stats = [path, `${path}-wal`].map((file) => statSync(file, { throwIfNoEntry: false }));
  const copy = join(folder, stats.map((one) => (one?.size ? `${one.size}-${one.mtimeMs}` : 0)).join('-'));
  if (existsSync(copy)) return copy;
  const partial = join(folder, randomUUID());
  try {
    makePrivateFolder(folder);
    original.copyTo(partial);
    const db = new Sqlite(partial, 'write', { name: path });
    try {
      db.exec('PRAGMA capture.journal_mode = OFF; PRAGMA capture.synchronous = OFF');
      migrate(db);
    } finally {
      db.close();
    }
    if (!existsSync(copy)) renameWithRetries(partial, copy);
    return copy;
  } catch (error) {
    if (error instanceof UserError && error.code === 'damaged') throw error;
    const cause = messageOf(error).replace(/^Cannot write .*?: /, '');
    throw new UserError(`${path} has an older format, and no temporary copy of it can be made: ${cause}`, 'file');
  } finally {
    rmSync(partial, { force: true });
  }
}

/** Deletes the migrated copies of a capture, if there are any. Close their readers first. */
export function removeMigratedCopies(path: string): void {
  try {
    rmSync(folderFor(path), { recursive: true, force: true });
  } catch {
    // Windows keeps a copy that is still being read, until the process's folder is removed.
  }
}

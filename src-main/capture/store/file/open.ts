import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { UserError } from '../../../../src-shared/user-error.ts';
import { fileError } from '../../../base/files/file-error.ts';
import { notACapture } from './errors.ts';
import { isLocked } from './lock.ts';
import { migratedCopy } from './migrated-copy.ts';
import { MIGRATIONS, migrate, versionOf } from './schema.ts';
import { Sqlite } from './sqlite.ts';

const CACHE_KB = 4096;

export function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** SQLite says only that it cannot open a file. The file system says why. */
function checkReadable(path: string): void {
  try {
    accessSync(path, constants.R_OK);
    if (!statSync(path).isFile()) throw new UserError(`Cannot read ${path}: it is a folder, not a capture.`, 'file');
  } catch (error) {
    throw fileError('read', path, error);
  }
}

function prepared<T>(db: Sqlite, prepare: () => T): T {
  try {
    const result = prepare();
    db.exec(`PRAGMA capture.cache_size = -${CACHE_KB}`);
    return result;
  } catch (error) {
    db.close();
    throw error;
  }
}

/** Opens a capture or an empty file, and brings it to the current version. The caller holds its lock. */
export function openForWriting(path: string): Sqlite {
  checkReadable(path);
  if (!isWritable(path)) throw new UserError(`Cannot write ${path}: the file is read-only.`, 'file');
  const db = new Sqlite(path, 'write');
  return prepared(db, () => {
    migrate(db);
    db.exec('PRAGMA capture.secure_delete = ON');
    return db;
  });
}

/** A capture opened for reading. */
export interface Source {
  db: Sqlite;
  /** Whether something is writing it. If not, what it holds as pending was interrupted. */
  recording: boolean;
}

/** Opens a capture of any version without migrating it. Only what every version has may be read. */
export function openAsStored(path: string): Source & { outdated: boolean } {
  checkReadable(path);
  const settled = !isWritable(dirname(path)) && !existsSync(`${path}-wal`);
  const db = new Sqlite(path, settled ? 'immutable' : 'read');
  const version = prepared(db, () => versionOf(db));
  if (version > 0) return { db, recording: isLocked(path), outdated: version < MIGRATIONS.length };
  db.close();
  throw notACapture(path);
}

/** Never changes the file. One of an older version is read through a migrated copy, which all threads share. */
export function openForReading(path: string): Source {
  const { db, recording, outdated } = openAsStored(path);
  if (!outdated) return { db, recording };
  try {
    return { db: new Sqlite(migratedCopy(db), 'immutable', { name: path }), recording };
  } finally {
    db.close();
  }
}

import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { UserError } from '../../../../src-shared/user-error.ts';
import { fileError } from '../../../base/files/file-error.ts';
import { notACapture } from './errors.ts';
import { isLocked, withLock } from './lock.ts';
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

function prepared(db: Sqlite, prepare: () => void): Sqlite {
  try {
    prepare();
    db.exec(`PRAGMA capture.cache_size = -${CACHE_KB}`);
    return db;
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
  });
}

/** A capture opened for reading. */
export interface Source {
  db: Sqlite;
  /** Whether something is writing it. If not, what it holds as pending was interrupted. */
  recording: boolean;
}

/** Changes nothing in the file, unless it is of an older version and has to be migrated. */
export function openForReading(path: string): Source {
  checkReadable(path);
  const settled = !isWritable(dirname(path)) && !existsSync(`${path}-wal`);
  const db = new Sqlite(path, settled ? 'immutable' : 'read');
  prepared(db, () => {
    const version = versionOf(db);
    if (version === 0) throw notACapture(path);
    if (version < MIGRATIONS.length) withLock(path, () => openForWriting(path).close());
  });
  return { db, recording: isLocked(path) };
}

import { closeSync, existsSync, openSync, realpathSync, rmSync } from 'node:fs';
import { codeOf, UserError } from '../../../../src-shared/user-error.ts';
import { fileError } from '../../../base/files/file-error.ts';
import { inUse } from './errors.ts';
import { Sqlite } from './sqlite.ts';

/** Long enough to outlast another process's `isLocked`. */
const PATIENCE_MS = 300;

const lockFileOf = (path: string): string => `${existsSync(path) ? realpathSync.native(path) : path}-lock`;

/**
 * Makes an empty file that only the user can read, unless one is there. It never opens an existing file, because
 * closing any descriptor of a file drops the POSIX locks that the process holds on it.
 */
export function createPrivately(path: string): void {
  try {
    closeSync(openSync(path, 'wx', 0o600));
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  }
}

/**
 * Takes the right to write a capture, until the function that it returns is called. The lock is SQLite's own, on an
 * empty file beside the capture, so the system releases it however the process ends.
 */
export function lockCapture(path: string): () => void {
  const lockFile = lockFileOf(path);
  try {
    createPrivately(lockFile);
  } catch (error) {
    const code = codeOf(error);
    if (code === 'ENOENT') throw new UserError(`Cannot write ${path}: its folder does not exist.`, 'file');
    if (code === 'EACCES') throw new UserError(`Cannot write ${path}: its folder is read-only.`, 'file');
    throw fileError('write', path, error);
  }
  let db: Sqlite | undefined;
  try {
    db = new Sqlite(lockFile, 'write', { busyMs: PATIENCE_MS });
    db.exec('PRAGMA capture.journal_mode = MEMORY; BEGIN EXCLUSIVE');
  } catch (error) {
    db?.close();
    throw codeOf(error) === 'in-use' ? inUse(path) : error;
  }
  return () => {
    db.close();
    try {
      rmSync(lockFile, { force: true });
    } catch {
      // A lock file that nobody holds means nothing.
    }
  };
}

export function isLocked(path: string): boolean {
  const lockFile = lockFileOf(path);
  if (!existsSync(lockFile)) return false;
  try {
    new Sqlite(lockFile, 'read', { busyMs: 0 }).close();
    return false;
  } catch (error) {
    return codeOf(error) === 'in-use';
  }
}

export function withLock<T>(path: string, work: () => T): T {
  const unlock = lockCapture(path);
  try {
    return work();
  } finally {
    unlock();
  }
}

import { mkdirSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf } from '../../../src-shared/user-error.ts';
import { makePrivateFolder, pause } from './atomic.ts';

/** A lock is held for one small write, so one this old was left by a process that died. */
const STALE_MS = 2000;

/** Runs a short, synchronous read and write of a file while no other process does. */
export function withFileLock<T>(path: string, work: () => T): T {
  const lock = `${path}.lock`;
  makePrivateFolder(dirname(path));
  while (!tryLock(lock)) {
    const since = statSync(lock, { throwIfNoEntry: false })?.mtimeMs;
    if (since !== undefined && Math.abs(Date.now() - since) > STALE_MS) rmSync(lock, { recursive: true, force: true });
    else pause(2);
  }
  try {
    return work();
  } finally {
    rmSync(lock, { recursive: true, force: true, maxRetries: 3 });
  }
}

function tryLock(lock: string, tries = 20): boolean {
  try {
    mkdirSync(lock);
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    // Windows answers so while another process is removing the folder.
    if (process.platform !== 'win32' || codeOf(error) !== 'EPERM' || tries === 0) throw error;
    pause(5);
    return tryLock(lock, tries - 1);
  }
}

import { randomBytes } from 'node:crypto';
import { closeSync, existsSync, fsyncSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf } from '../../../src-shared/user-error.ts';

/** On Windows, a virus scanner or an indexer that has a file open makes renames fail with these for a moment. */
const BUSY = new Set(['EPERM', 'EACCES', 'EBUSY']);
const RETRY_MS = [10, 20, 40, 80, 160, 320];

/** Blocks the thread. */
export const pause = (ms: number): void => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);

export function makePrivateFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true, mode: 0o700 });
  } catch (error) {
    // Windows refuses to create the root of a drive, though it exists.
    if (codeOf(error) !== 'EPERM' || !existsSync(path)) throw error;
  }
}

/** Renames a file over another. On Windows it tries again for a while if either is busy. */
export function renameWithRetries(from: string, to: string): void {
  for (const ms of process.platform === 'win32' ? RETRY_MS : []) {
    try {
      renameSync(from, to);
      return;
    } catch (error) {
      if (!BUSY.has(codeOf(error) ?? '')) throw error;
      pause(ms);
    }
  }
  renameSync(from, to);
}

/** Replaces a file in one step, so that a crash leaves the old content or the new. Only the user can read it. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  makePrivateFolder(dirname(path));
  const draft = `${path}.${randomBytes(4).toString('hex')}.tmp`;
  try {
    const file = openSync(draft, 'wx', 0o600);
    try {
      writeFileSync(file, content);
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    renameWithRetries(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}

import { randomBytes } from 'node:crypto';
import { closeSync, fsyncSync, openSync, rmSync } from 'node:fs';
import { codeOf, UserError } from '../../../../src-shared/user-error.ts';
import { renameWithRetries } from '../../../base/files/atomic.ts';
import { fileError } from '../../../base/files/file-error.ts';
import { createPrivately, lockCapture } from './lock.ts';

/** A name that is too long for the file system names no file, so there is nothing to remove. */
function remove(path: string): void {
  try {
    rmSync(path, { force: true });
  } catch (error) {
    if (codeOf(error) !== 'ENAMETOOLONG') throw error;
  }
}

/** Removes what SQLite keeps beside a file. Left there, it would be applied to the next file of that name. */
function removeJournals(path: string): void {
  for (const suffix of ['-wal', '-shm', '-journal']) remove(path + suffix);
}

export function removeWithJournals(path: string): void {
  remove(path);
  removeJournals(path);
}

/** A capture being made under another name, so that its destination is replaced by a whole file or not at all. */
export class AtomicFile {
  readonly path: string;
  private readonly unlock: () => void;

  constructor(private readonly destination: string) {
    this.path = `${destination}.${randomBytes(4).toString('hex')}.tmp`;
    this.unlock = lockCapture(destination);
    this.attempt(() => createPrivately(this.path));
  }

  /** Runs a step of the making. If it fails, the draft is discarded and the error names the destination. */
  attempt<T>(step: () => T, beforeDiscard?: () => void): T {
    try {
      return step();
    } catch (error) {
      beforeDiscard?.();
      this.discard();
      const { message, code } = fileError('write', this.destination, error);
      throw new UserError(message.replace(this.path, this.destination), code, { cause: error });
    }
  }

  publish(): void {
    this.attempt(() => {
      const file = openSync(this.path, 'r+');
      try {
        fsyncSync(file);
      } finally {
        closeSync(file);
      }
      removeJournals(this.destination);
      renameWithRetries(this.path, this.destination);
    });
    this.unlock();
  }

  discard(): void {
    removeWithJournals(this.path);
    this.unlock();
  }
}

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileError } from '../../base/files/file-error.ts';
import { FileJobs, type Imported, type JobOptions } from './file-jobs.ts';

export interface TemporaryCapture extends Imported {
  /** A temporary folder that `remove` deletes, with whatever the caller has put in it. */
  folder: string;
  /** Removes the converted copy, if there is one. Close any reader first. It also happens when the process exits. */
  remove(): void;
}

interface Options extends JobOptions {
  /** Where the converted copy goes. */
  folder?: string;
  /** Workers to use, for a caller that has more for them to do. */
  jobs?: FileJobs;
}

/** Any supported file as a capture that `CaptureReader` opens. The conversion runs in a worker. */
export async function asCapture(
  path: string,
  { folder = tmpdir(), jobs: given, ...options }: Options = {},
): Promise<TemporaryCapture> {
  let scratch: string;
  try {
    scratch = mkdtempSync(join(folder, '.tapline-'));
  } catch (error) {
    throw fileError('write to', folder, error);
  }
  const remove = (): void => {
    process.off('exit', removeAtExit);
    rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  };
  const removeAtExit = (): void => {
    try {
      remove();
    } catch {
      // Windows refuses while a worker still has the copy open, and throwing here would replace the exit code.
    }
  };
  process.on('exit', removeAtExit);
  const jobs = given ?? new FileJobs();
  try {
    return { ...(await jobs.import(path, join(scratch, 'import.tapline'), options)), folder: scratch, remove };
  } catch (error) {
    remove();
    throw error;
  } finally {
    if (!given) await jobs.close();
  }
}

import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';

const KEY = 'tapline.temporaryFolder';

/** The private temporary folder of this process and its workers. Its users create it, and it is removed on exit. */
export const TEMPORARY_FOLDER = (getEnvironmentData(KEY) as string | undefined) ?? chooseFolder();

function chooseFolder(): string {
  const folder = join(tmpdir(), `tapline-${process.pid}-${randomBytes(8).toString('hex')}`);
  setEnvironmentData(KEY, folder);
  process.on('exit', () => {
    try {
      rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    } catch {
      // Windows cannot delete a file that is still open.
    }
  });
  return folder;
}

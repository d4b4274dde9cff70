import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve, sep } from 'node:path';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import { isRunning } from '../is-running.ts';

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

/** Whether a file is in the temporary folder, as one that a browser passed is, and so will not outlast this run. */
export const isTemporary = (path: string): boolean => resolve(path).startsWith(TEMPORARY_FOLDER + sep);

/** A message with each path in the temporary folder shortened to the file's name, which is all that the user knows. */
export function withoutTemporaryPaths(message: string): string {
  const [first, ...rest] = message.split(TEMPORARY_FOLDER);
  return first + rest.map((text) => text.replace(/^([\\/][\w-]+(?=[\\/]))*[\\/]?/, '')).join('');
}

/** Removes the temporary folders of processes that were killed. It never fails. */
export async function removeAbandonedFolders(): Promise<void> {
  for (const name of await readdir(tmpdir()).catch(() => [])) {
    const pid = Number(/^tapline-(\d+)-[0-9a-f]{16}$/.exec(name)?.[1]);
    if (pid && !isRunning(pid)) await rm(join(tmpdir(), name), { recursive: true, force: true }).catch(() => {});
  }
}

import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf } from '../../../../src-shared/user-error.ts';
import { writeAtomically } from '../../../base/files/atomic.ts';
import { fileError } from '../../../base/files/file-error.ts';
import { isRunning } from '../../../base/is-running.ts';

const VERSION = 1;

/** What a running Tapline leaves in its data folder, so that commands can find it. */
export interface RunningNote {
  pid: number;
  api: string;
  token: string;
  /** What its API says that it is. It is never sent, so a program that has taken the port since cannot say it. */
  instance: string;
  /** Epoch milliseconds. */
  startedAt: number;
  /** It lasts only as long as the command of a `tapline run`. */
  brief: boolean;
}

const folderOf = (dataDir: string): string => join(dataDir, 'running');

function readNote(path: string): RunningNote | undefined {
  try {
    const note = JSON.parse(readFileSync(path, 'utf8'));
    const texts = [note.token, note.instance].every((text) => typeof text === 'string' && /^[\w-]+$/.test(text));
    const local = /^http:\/\/127\.0\.0\.1:\d+\/api$/.test(note.api);
    return note.version === VERSION && texts && local && Number.isInteger(note.pid) && note.pid > 0 ? note : undefined;
  } catch {
    return undefined;
  }
}

/** The notes in a data folder, with their paths. One that cannot be read is left out. */
export function runningNotes(dataDir: string): (RunningNote & { path: string })[] {
  let names: string[] = [];
  try {
    names = readdirSync(folderOf(dataDir));
  } catch (error) {
    if (codeOf(error) !== 'ENOENT' && codeOf(error) !== 'ENOTDIR') throw fileError('read', folderOf(dataDir), error);
  }
  return names.flatMap((name) => {
    const path = join(folderOf(dataDir), name);
    const note = name.endsWith('.json') ? readNote(path) : undefined;
    return note ? [{ ...note, path }] : [];
  });
}

/** Leaves a note that only the user can read, and clears those of Taplines that were killed. Gives the way to remove it. */
export function announceRunning(dataDir: string, note: RunningNote): () => void {
  for (const { pid, path } of runningNotes(dataDir)) {
    // In a container each run may have the same process id.
    if (pid === note.pid || !isRunning(pid)) rmSync(path, { force: true });
  }
  const path = join(folderOf(dataDir), `${note.pid}.json`);
  writeAtomically(path, `${JSON.stringify({ version: VERSION, ...note })}\n`);
  return () => {
    try {
      rmSync(path, { force: true });
    } catch {
      // A note that stays is found to be stale, and the capture must be closed whatever happens here.
    }
  };
}

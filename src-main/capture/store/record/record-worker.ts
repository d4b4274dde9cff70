import { existsSync } from 'node:fs';
import { codeOf } from '../../../../src-shared/user-error.ts';
import { serve } from '../../../base/workers/serve.ts';
import { removeWithJournals } from '../file/atomic-file.ts';
import { type Batch, freeBatch } from './batch.ts';
import type { Edit } from './editable-file.ts';
import { type Contents, LiveFile } from './live-file.ts';

/** Two at most, while recording moves to a new file. */
const files = new Map<string, LiveFile>();

/** Opens on demand, so that recording goes on in a new worker if this one dies. */
function fileAt(path: string): LiveFile {
  const file = files.get(path) ?? start(path);
  files.set(path, file);
  return file;
}

function start(path: string): LiveFile {
  const existed = existsSync(path);
  try {
    return new LiveFile(path);
  } catch (error) {
    if (!existed && codeOf(error) !== 'in-use' && existsSync(path)) removeWithJournals(path);
    throw error;
  }
}

const functions = {
  open: (path: string): Contents => fileAt(path).contents(),
  write({ path, batch }: { path: string; batch: Batch }): void {
    try {
      fileAt(path).write(batch);
    } finally {
      freeBatch(batch);
    }
  },
  edit: ({ path, edit }: { path: string; edit: Edit }): number => fileAt(path).edit(edit),
  /** Empties a capture by replacing its file, which needs no room on the disk. */
  replace(path: string): void {
    const file = fileAt(path);
    const { name } = file.contents();
    files.delete(path);
    file.close();
    removeWithJournals(path);
    if (name === undefined) fileAt(path);
    else fileAt(path).edit({ type: 'rename', name });
  },
  finish(path: string): void {
    const file = files.get(path);
    files.delete(path);
    file?.finish();
  },
};

export type RecordWorker = typeof functions;
serve(functions);

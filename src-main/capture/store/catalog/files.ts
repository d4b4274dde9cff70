import { existsSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { RecentCapture } from '../../../../src-shared/api/captures.ts';
import { fileError } from '../../../base/files/file-error.ts';
import { withReader } from '../capture-reader.ts';
import { AtomicFile, removeWithJournals } from '../file/atomic-file.ts';
import { withLock } from '../file/lock.ts';
import { emptyTrash, getMeta, hasMarks, markInterrupted, setMeta } from '../file/maintenance.ts';
import { isWritable, openAsStored, openForWriting } from '../file/open.ts';
import { withEditable } from '../record/editable-file.ts';
import { defaultName, isAutomatic } from './names.ts';

export interface CaptureFile extends RecentCapture {
  readOnly: boolean;
  /** Something is recording into it. */
  inUse: boolean;
  /** It has an older format, so it is read through a migrated copy. */
  outdated: boolean;
  empty: boolean;
  /** Its recording was never finished. */
  unfinished: boolean;
}

/** Throws a `UserError` unless the file is a capture that can be read. `folder` is where unsaved captures are kept. */
export function describe(folder: string, path: string): CaptureFile {
  const { db, recording, outdated } = openAsStored(path);
  try {
    const name = getMeta(db, 'name');
    const file = statSync(path);
    const log = statSync(`${path}-wal`, { throwIfNoEntry: false });
    const unfinished = getMeta(db, 'unfinished') !== undefined;
    const annotated = (outdated || getMeta(db, 'marked') !== undefined) && hasMarks(db);
    return {
      kept: annotated ? 'annotated' : unfinished ? 'crashed' : undefined,
      name: name ?? defaultName(path),
      path,
      saved: name !== undefined || !isAutomatic(folder, path),
      bytes: file.size + (log?.size ?? 0),
      modifiedAt: Math.max(file.mtimeMs, log?.size ? log.mtimeMs : 0),
      readOnly: !isWritable(path) || !isWritable(dirname(path)),
      inUse: recording,
      outdated,
      empty: db.integer('id', 'FROM exchanges LIMIT 1') === undefined,
      unfinished,
    };
  } finally {
    db.close();
  }
}

/** Writes a copy that stands alone, with nothing in it that was deleted. The copy goes by its file's name. */
export function saveCopy(path: string, destination: string): void {
  const draft = new AtomicFile(destination);
  draft.attempt(() => {
    withReader(path, ({ source }) => source.db.copyTo(draft.path));
    const db = openForWriting(draft.path);
    try {
      db.exec('PRAGMA capture.journal_mode = OFF');
      markInterrupted(db);
      emptyTrash(db);
      setMeta(db, 'unfinished', undefined);
      setMeta(db, 'name', undefined);
    } finally {
      db.close();
    }
  });
  draft.publish();
}

/** Finishes what a crash or an edit left: erases deleted exchanges, and makes the file stand alone. */
export function finalize(path: string): void {
  withEditable(path, (file) => {
    markInterrupted(file.db);
    emptyTrash(file.db);
    file.settle();
  });
}

/** Deletes a capture, even one that cannot be read, but never a file of another kind. */
export function remove(path: string): void {
  if (!path.toLowerCase().endsWith('.tapline')) openAsStored(path).db.close();
  try {
    if (!existsSync(path)) return;
    withLock(path, () => removeWithJournals(path));
  } catch (error) {
    throw fileError('delete', path, error);
  }
}

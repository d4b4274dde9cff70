import { readdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import type { CapturesState } from '../../../../src-shared/api/captures.ts';
import type { Settings } from '../../../../src-shared/settings/index.ts';
import { withLock } from '../file/lock.ts';
import { openAsStored } from '../file/open.ts';
import { type CaptureFile, describe, finalize, remove } from './files.ts';
import { EXTENSION, isAutomatic, isImport } from './names.ts';

export type Limits = Pick<Settings['captures'], 'keepCount' | 'keepBytes'>;

const DRAFT = /\.tapline\.[0-9a-f]{8}\.tmp$/;
const ABANDONED_MS = 60 * 60_000;

/** Maintenance goes on past a file that it cannot handle, and leaves that file as it is. */
function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

const pathsIn = (folder: string): string[] =>
  (attempt(() => readdirSync(folder)) ?? []).map((name) => join(folder, name));

/** The readable captures in the folder and among `others`, newest first. */
export function listCaptures(folder: string, others: readonly string[] = []): CaptureFile[] {
  const paths = new Set([...pathsIn(folder).filter((path) => path.endsWith(EXTENSION)), ...others]);
  return [...paths]
    .flatMap((path) => attempt(() => describe(folder, path)) ?? [])
    .sort((a, b) => b.modifiedAt - a.modifiedAt);
}

/**
 * Deletes the unsaved captures past the limits, oldest first, and the empty ones. With no limits it deletes them all.
 * It spares what is open, in use or unreadable. With limits it also spares what is annotated or ended in a crash, the
 * newest capture and the newest recording, however large.
 */
export function prune(folder: string, open: readonly string[], limits?: Limits): void {
  let count = 0;
  let bytes = 0;
  let recordings = 0;
  for (const file of listCaptures(folder)) {
    if (file.saved || file.inUse || open.includes(file.path)) continue;
    if (limits && !file.empty) {
      if (file.kept) continue;
      const newestRecording = !isImport(file.path) && ++recordings === 1;
      count++;
      bytes += file.bytes;
      if (count === 1 || newestRecording || (count <= limits.keepCount && bytes <= limits.keepBytes)) continue;
    }
    attempt(() => remove(file.path));
  }
  for (const path of pathsIn(folder).filter((one) => DRAFT.test(one))) {
    attempt(() => {
      if (limits && Date.now() - statSync(path).mtimeMs < ABANDONED_MS) return;
      const destination = path.replace(DRAFT, EXTENSION);
      withLock(destination, () => rmSync(path));
    });
  }
}

/** The newest recording that holds something and has ended, made whole if a crash ended it. */
export function lastRecording(folder: string, others: readonly string[]): CapturesState['last'] {
  const file = listCaptures(folder, others).find(({ path, inUse, empty }) => {
    const recorded = others.includes(path) || (isAutomatic(folder, path) && !isImport(path));
    return recorded && !inUse && !empty;
  });
  if (!file) return undefined;
  const { name, path, saved, bytes, modifiedAt, unfinished } = file;
  if (unfinished) {
    attempt(() => {
      finalize(path);
      utimesSync(path, new Date(), new Date(modifiedAt));
    });
  }
  const count = attempt(() => {
    const { db } = openAsStored(path);
    try {
      return db.integer('count(*)', 'FROM exchanges WHERE deleted IS NULL');
    } finally {
      db.close();
    }
  });
  return count ? { name, path, saved, bytes, modifiedAt, count, interrupted: unfinished } : undefined;
}

import { createHash, randomUUID } from 'node:crypto';
import { readdirSync, rmSync, statSync } from 'node:fs';
import { chmod, copyFile, writeFile } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';
import type { Draft } from '../../../src-shared/draft/draft.ts';
import { makePrivateFolder } from '../../base/files/atomic.ts';
import { fileError } from '../../base/files/file-error.ts';
import { pathsIn } from './collections/local-access.ts';

/** Another run on the same data folder may have a draft that it has not yet written. */
const GRACE_MS = 24 * 60 * 60 * 1000;

const hash = (content: Uint8Array): string => createHash('sha256').update(content).digest('hex').slice(0, 32);

/** Captured and pasted bytes that drafts refer to, so that a draft outlives its capture and stays small. */
export class KeptBodies {
  constructor(private readonly folder: string) {}

  async keep(bytes: Uint8Array): Promise<string> {
    const path = join(this.folder, `${hash(bytes)}.bin`);
    try {
      makePrivateFolder(this.folder);
      // The name says what it holds, so writing over it without emptying it disturbs no upload under way.
      const exists = statSync(path, { throwIfNoEntry: false }) !== undefined;
      await writeFile(path, bytes, { mode: 0o600, flag: exists ? 'r+' : 'w' });
    } catch (error) {
      throw fileError('write', path, error);
    }
    return path;
  }

  /** Copies a file under its own name, which a multipart body sends. */
  async keepFile(source: string): Promise<string> {
    const path = join(this.folder, randomUUID(), basename(source));
    try {
      makePrivateFolder(dirname(path));
      await copyFile(source, path);
      await chmod(path, 0o600);
    } catch (error) {
      throw fileError('keep a copy of', basename(source), error);
    }
    return path;
  }

  /** Whether an absolute path is one from `keep` or `keepFile`. */
  contains(path: string): boolean {
    return path.startsWith(this.folder + sep);
  }

  /** Whether a path is one from `keep`. */
  holds(path: string): boolean {
    return dirname(path) === this.folder;
  }

  /** Removes the files that none of the drafts uses. */
  sweep(drafts: readonly Draft[]): void {
    const paths = drafts.flatMap((draft) => [
      ...pathsIn(draft),
      draft.body.path,
      ...draft.body.parts.flatMap(({ file }) => file ?? []),
    ]);
    const used = new Set(paths.flatMap((path) => [basename(path), basename(dirname(path))]));
    try {
      for (const name of readdirSync(this.folder).filter((one) => !used.has(one))) {
        const path = join(this.folder, name);
        if (Date.now() - statSync(path).mtimeMs > GRACE_MS) rmSync(path, { recursive: true });
      }
    } catch {
      // There is no folder yet, or the next start will try again.
    }
  }
}

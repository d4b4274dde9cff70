import { createHash } from 'node:crypto';
import { readdirSync, rmSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Draft } from '../../../src-shared/draft/draft.ts';
import { makePrivateFolder } from '../../base/files/atomic.ts';
import { fileError } from '../../base/files/file-error.ts';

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

  holds(path: string): boolean {
    return dirname(path) === this.folder;
  }

  /** Removes the files that none of the drafts uses. */
  sweep(drafts: readonly Draft[]): void {
    const paths = drafts.flatMap(({ body }) => [body.path, body.kept?.path, ...body.parts.map(({ file }) => file)]);
    const used = new Set(paths.map((path) => basename(path ?? '')));
    try {
      for (const name of readdirSync(this.folder).filter((one) => !used.has(one))) {
        const path = join(this.folder, name);
        if (Date.now() - statSync(path).mtimeMs > GRACE_MS) rmSync(path);
      }
    } catch {
      // There is no folder yet, or the next start will try again.
    }
  }
}

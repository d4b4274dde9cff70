import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, rmSync } from 'node:fs';
import { renameWithRetries, writeAtomically } from './atomic.ts';

/** Creates a private file whole, unless another process got there first. Read it back to learn which won. */
export function createOnce(path: string, content: string): void {
  const draft = `${path}.${randomBytes(4).toString('hex')}.new`;
  writeAtomically(draft, content);
  try {
    linkSync(draft, path);
  } catch {
    // FAT and some network folders have no hard links.
    if (!existsSync(path)) renameWithRetries(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

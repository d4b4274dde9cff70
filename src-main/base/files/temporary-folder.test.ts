import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../testing/core.ts';
import { removeAbandonedFolders, TEMPORARY_FOLDER, withoutTemporaryPaths } from './temporary-folder.ts';

test('a message names a temporary file by its name alone', () => {
  const path = join(TEMPORARY_FOLDER, 'a1', 'b2', 'my file.har');
  expect(withoutTemporaryPaths(`Cannot open ${path}: see /a/b.`)).toBe('Cannot open my file.har: see /a/b.');
});

test('the folder of a dead process is removed, and no other', async () => {
  const folder = scratchFolder();
  for (const name of ['TMPDIR', 'TEMP']) vi.stubEnv(name, folder);
  onTestFinished(() => void vi.unstubAllEnvs());
  const dead = spawnSync(process.execPath, ['--version']).pid;
  const kept = [`tapline-${process.pid}-0123456789abcdef`, 'tapline-notes'];
  for (const name of [...kept, `tapline-${dead}-0123456789abcdef`]) mkdirSync(join(folder, name));
  await removeAbandonedFolders();
  expect(readdirSync(folder).sort()).toEqual(kept);
});

import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lacks } from '../../../e2e/support/programs.ts';
import { scratchFolder } from '../../base/testing/core.ts';
import { installLauncher, launcherScript } from './launcher.ts';

test.skipIf(lacks('a POSIX shell', process.platform !== 'win32'))(
  'the launcher passes each argument as it was, and a copy of NODE_OPTIONS',
  async () => {
    const folder = scratchFolder();
    const [app, path] = [join(folder, "it's $HOME.cjs"), join(folder, 'bin/tapline')];
    writeFileSync(app, 'console.log(JSON.stringify([process.env.TAPLINE_NODE_OPTIONS, ...process.argv.slice(2)]))');
    for (const platform of ['darwin', 'linux'])
      await installLauncher(path, launcherScript([process.execPath, app], platform), folder);
    const passed = (env) =>
      JSON.parse(execFileSync(path, ['wait', 'a b', '*'], { env, encoding: 'utf8', stdio: 'pipe' }));
    expect(passed({ DISPLAY: ':0', NODE_OPTIONS: '--title="a  b"' })).toEqual([
      '--title="a  b"',
      '--log-level=3',
      '--command-line',
      '--',
      'wait',
      'a b',
      '*',
    ]);
    expect(() => passed({})).toThrow('needs a display');
  },
);

test("another program's tapline is not replaced", async () => {
  const path = join(scratchFolder(), 'tapline');
  writeFileSync(path, 'from npm');
  await expect(installLauncher(path, 'ours', '')).rejects.toThrow('is already there');
  expect(readFileSync(path, 'utf8')).toBe('from npm');
});

import { spawn } from 'node:child_process';
import { chmodSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../src-main/base/testing/core.ts';
import { CLI, cleanEnv } from './support/command.ts';
import { program } from './support/programs.ts';
import { serveTapline, testFlags, whenReady } from './support/tapline.ts';

/** Permissions bind root only once it has given up the power to override them. */
const setpriv = process.getuid?.() === 0 ? program('setpriv') : undefined;
const BOUND = setpriv ? [setpriv.path, '--bounding-set=-dac_override', '--inh-caps=-dac_override'] : [];

async function serveBound(dataDir, ...flags) {
  const [command, ...args] = [...BOUND, process.execPath, CLI, 'serve', '--json', ...testFlags(dataDir), ...flags];
  const tapline = await whenReady(spawn(command, args, { env: cleanEnv() }), dataDir);
  onTestFinished(async () => void (await tapline.stop()));
  return tapline;
}

test.skipIf(process.platform === 'win32' || setpriv?.missing || program('curl').missing)(
  'a capture in a read-only folder opens, and refuses changes with the cause',
  async () => {
    const scratch = scratchFolder();
    const [dataDir, folder] = [join(scratch, 'data'), join(scratch, 'sent')];
    const path = join(folder, 'a.tapline');
    mkdirSync(folder);
    const recording = await serveTapline(dataDir, [`--capture=${path}`]);
    await recording.curl('http://tapline.test/hello');
    await recording.stop();
    const before = readFileSync(path);
    chmodSync(folder, 0o500);
    try {
      const { engine } = await serveBound(dataDir);
      const { id: capture, readOnly } = await engine.call('captures.open', { path });
      expect(readOnly).toBe(true);
      expect(await engine.call('traffic.ids', { view: { capture }, from: 0, to: 9 })).toEqual([1]);
      const cause = /folder is read-only/;
      await expect(engine.call('traffic.delete', { capture })).rejects.toThrow(cause);
      await expect(engine.call('captures.saveAs', { path: join(folder, 'b.tapline') })).rejects.toThrow(cause);
      await expect(serveBound(dataDir, `--capture=${path}`)).rejects.toThrow(cause);
      expect(readFileSync(path).equals(before)).toBe(true);
    } finally {
      chmodSync(folder, 0o700);
    }
  },
);

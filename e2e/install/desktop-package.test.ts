import { spawn } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../../src-main/base/testing/core.ts';
import { rootFlags } from '../../src-main/hosts/cli/electron-binary.ts';
import { installLauncher, launcherScript } from '../../src-main/hosts/desktop/launcher.ts';
import { cleanEnv, runProgram } from '../support/command.ts';
import { ELECTRON, openDisplay } from '../support/desktop.ts';
import { lacks } from '../support/programs.ts';
import { testFlags, whenReady } from '../support/tapline.ts';
import { expectMainJob, MINUTES, pacFlag, shell } from './main-job.ts';

const electronDist = dirname(ELECTRON ?? '.');
/** An old Electron that stands in for the current one has a loader here, which adds the built-ins that it lacks. */
const loader = join(electronDist, 'resources/app');

function configFor(output) {
  const config = `${readFileSync('electron-builder.yml', 'utf8')}\nelectronDist: ${electronDist}\ndirectories: { output: ${output} }\n`;
  // The stand-in has no fuse for file: pages, and its loader is not an archive.
  return existsSync(loader)
    ? config.replace(/^ +(onlyLoadAppFromAsar|grantFileProtocolExtraPrivileges):.*\n/gm, '')
    : config;
}

/** Has the stand-in's loader start the packed app, and gives the argument that names it. */
function behindLoader(resources) {
  const packed = join(resources, 'packed');
  mkdirSync(packed);
  for (const name of ['app.asar', 'app.asar.unpacked']) renameSync(join(resources, name), join(packed, name));
  cpSync(loader, join(resources, 'app'), { recursive: true });
  return [join(packed, 'app.asar')];
}

test.skipIf(process.platform !== 'linux' || lacks('an Electron binary', ELECTRON))(
  'the unpacked Linux app holds all that it needs, acts as the command, and cannot be run as Node',
  async () => {
    const folder = scratchFolder();
    const config = join(folder, 'config.yml');
    writeFileSync(config, configFor(folder));
    await shell(`npm run dist -- --linux dir --config "${config}"`);
    const unpacked = join(folder, process.arch === 'x64' ? 'linux-unpacked' : `linux-${process.arch}-unpacked`);
    const app = existsSync(loader) ? behindLoader(join(unpacked, 'resources')) : [];

    const display = await openDisplay();
    onTestFinished(() => display?.close());
    const dataDir = join(folder, 'data');
    const args = [...rootFlags(), ...app, '--json', ...testFlags(dataDir), pacFlag(folder)];
    const env = cleanEnv({ ...display?.env, ELECTRON_RUN_AS_NODE: '1' });
    const tapline = await whenReady(spawn(join(unpacked, 'tapline'), args, { cwd: folder, env }), dataDir);
    onTestFinished(tapline.stop);
    await expectMainJob(tapline);

    const launcher = join(folder, 'bin/tapline');
    await installLauncher(
      launcher,
      launcherScript([join(unpacked, 'tapline'), ...rootFlags(), ...app], 'linux'),
      dataDir,
    );
    const command = (...words) => runProgram(launcher, words, { env: { ...display?.env, TAPLINE_DATA_DIR: dataDir } });
    expect((await command('list')).stdout).toContain('GET');
    expect((await command('run', '--', 'sh', '-c', 'exit 7')).code).toBe(7);

    expect(await tapline.stop()).toBe(0);
    expect(JSON.parse(readFileSync(join(dataDir, 'window.json'), 'utf8')).bounds.width).toBeGreaterThan(0);
  },
  10 * MINUTES,
);

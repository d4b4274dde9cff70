import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { version } from '../../package.json';
import { scratchFolder } from '../../src-main/base/testing/core.ts';
import { cleanEnv, runProgram } from '../support/command.ts';
import { testFlags, whenReady } from '../support/tapline.ts';
import { expectMainJob, MINUTES, pacFlag, shell } from './main-job.ts';

const INSTALL = 'npm install --no-audit --no-fund --prefer-offline';
const windows = process.platform === 'win32';
const packed = mkdtempSync(join(tmpdir(), 'tapline-pack-'));

/** A git install takes what is committed, not what is in the working folder. */
const SOURCES = {
  'the tarball': join(packed, `tapline-${version}.tgz`),
  'a git URL': `git+${pathToFileURL(resolve('.'))}`,
};

beforeAll(() => shell(`npm pack --pack-destination "${packed}"`), 5 * MINUTES);
afterAll(() => rmSync(packed, { recursive: true, force: true }));

async function expectCommand(command, packageFolder) {
  expect((await shell(`"${command}" --version`)).trim()).toBe(version);
  const dataDir = scratchFolder();
  const args = [join(packageFolder, 'out/main/cli.cjs'), '--json', ...testFlags(dataDir), pacFlag(dataDir)];
  const child = spawn(process.execPath, args, { cwd: dataDir, env: cleanEnv({ TAPLINE_ELECTRON: '' }) });
  const tapline = await whenReady(child, dataDir);
  onTestFinished(tapline.stop);
  await expectMainJob(tapline);
}

async function expectLibrary(cwd) {
  const names = async (...args) => (await runProgram(process.execPath, args, { cwd })).stdout.trim().split(',');
  const required = await names('-p', "Object.keys(require('tapline')).join()");
  expect(required[0]).toMatch(/^\w+$/);
  const imported = await names('--input-type=module', '-e', "console.log(Object.keys(await import('tapline')).join())");
  expect(imported).toEqual(expect.arrayContaining(required));

  const program = `import { ${required} } from 'tapline';\n// @ts-expect-error\nconst typed: number = ${required[0]};\n`;
  for (const file of ['use.mts', 'use.cts']) writeFileSync(join(cwd, file), program);
  const tsc = `node "${resolve('node_modules/typescript/bin/tsc')}" --noEmit --strict --module nodenext --lib es2023 --types node`;
  await shell(`${tsc} use.mts use.cts`, { cwd });
}

test.each(Object.entries(SOURCES))(
  'from %s, a project gets the command and the typed library, and no Electron',
  async (_, source) => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'package.json'), '{}');
    await shell(`${INSTALL} "${source}" @types/node@20`, { cwd });
    expect(existsSync(join(cwd, 'node_modules/electron'))).toBe(false);
    await expectCommand(join(cwd, 'node_modules/.bin/tapline'), join(cwd, 'node_modules/tapline'));
    await expectLibrary(cwd);
  },
  10 * MINUTES,
);

test.each(Object.entries(SOURCES))(
  'from %s, a global install gives the command',
  async (_, source) => {
    const prefix = scratchFolder();
    await shell(`${INSTALL} --global --prefix "${prefix}" "${source}"`, { cwd: prefix });
    await expectCommand(
      join(prefix, windows ? '' : 'bin', 'tapline'),
      join(prefix, windows ? '' : 'lib', 'node_modules/tapline'),
    );
  },
  10 * MINUTES,
);

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../src-main/base/testing/core.ts';
import { CLI, cleanEnv, runCli } from './support/command.ts';
import { startOrigin } from './support/origins.ts';
import { program } from './support/programs.ts';
import { serveTapline, testFlags, whenReady } from './support/tapline.ts';

const curl = program('curl');

/** On Windows a signal from another process cannot be caught. */
const noSignals = process.platform === 'win32';

async function serve(...flags) {
  const tapline = await serveTapline(scratchFolder(), flags);
  onTestFinished(tapline.stop);
  return tapline;
}

async function origin() {
  const started = await startOrigin();
  onTestFinished(started.close);
  return started;
}

describe('tapline serve', () => {
  test.skipIf(curl.missing)('prints where everything is, and exports what passed as HAR', async () => {
    const [tapline, { url }] = await Promise.all([serve(), origin()]);
    expect(tapline.inspector).toBe(tapline.api.replace(/api$/, `#token=${tapline.token}`));
    expect(tapline.ca).toBe(join(tapline.dataDir, 'ca', 'ca.pem'));
    expect(existsSync(tapline.capture)).toBe(true);
    await tapline.curl(`${url}/one`, `${url}/status/404`);
    expect((await tapline.har()).map(({ response }) => response.status)).toEqual([200, 404]);
    expect((await tapline.har('status=404')).map(({ request }) => request.url)).toEqual([`${url}/status/404`]);
  });

  test.skipIf(noSignals || curl.missing).each(['SIGINT', 'SIGTERM'])(
    'saves everything on %s, even twice, and exits 0',
    async (signal) => {
      const capture = join(scratchFolder(), 'kept.tapline');
      const [first, { url }] = await Promise.all([serve('--capture', capture), origin()]);
      await first.curl(`${url}/kept`);
      first.process.kill(signal);
      first.process.kill(signal);
      expect(await once(first.process, 'exit')).toEqual([0, null]);
      const second = await serve(`--capture=${capture}`);
      expect((await second.har()).map(({ request }) => request.url)).toEqual([`${url}/kept`]);
    },
  );

  test('reports the port that a reverse listener picked', async () => {
    const { url } = await origin();
    const { reverse } = await serve(`--reverse=0=${url}`);
    expect(await (await fetch(`${reverse[0].url}/reversed`)).json()).toMatchObject({ path: '/reversed' });
  });

  test.skipIf(curl.missing)('keeps its API out of the proxy’s reach, even with the token', async () => {
    const tapline = await serve();
    for (const api of [tapline.api, tapline.api.replace('127.0.0.1', 'localhost')]) {
      for (const way of [[], ['--proxytunnel']]) {
        const { code, stdout } = await tapline.curl(
          '--fail',
          ...way,
          '-H',
          `Authorization: Bearer ${tapline.token}`,
          `${api}/har`,
        );
        expect(stdout).toBe('');
        expect(code).not.toBe(0);
      }
    }
  });

  test.each(['--port', '--ui-port'])('names the port and the flag when %s is taken', async (flag) => {
    const { port } = await origin();
    const { code, stdout, stderr } = await runCli(['serve', ...testFlags(scratchFolder()), `${flag}=${port}`]);
    expect([code, stdout]).toEqual([1, '']);
    expect(stderr).toMatch(new RegExp(`^tapline: [^\\n]*${port}[^\\n]* ${flag}\\b[^\\n]*\\n$`));
  });

  test('refuses bad flags and files in a sentence', async () => {
    const folder = scratchFolder();
    const file = join(folder, 'plain.txt');
    writeFileSync(file, 'text');
    for (const [flag, code, cause] of [
      ['--port=70000', 2, '0 to 65535'],
      ['--prot=1', 2, '--port'],
      [`--trust=${file}`, 1, 'no certificate'],
      [`--capture=${file}`, 1, 'plain.txt'],
      [`--data-dir=${file}`, 1, 'data folder'],
    ]) {
      const outcome = await runCli(['serve', ...testFlags(folder), flag]);
      expect(outcome).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(cause) });
      expect(outcome.stderr).not.toMatch(/^\s+at /m);
    }
    expect(readFileSync(file, 'utf8')).toBe('text');
  });
});

describe('tapline', () => {
  async function start(args, env) {
    const dataDir = scratchFolder();
    const child = spawn(process.execPath, [CLI, '--json', ...testFlags(dataDir), ...args], { env: cleanEnv(env) });
    const said = once(child.stderr, 'data');
    const tapline = await whenReady(child, dataDir);
    onTestFinished(tapline.stop);
    return { tapline, said };
  }

  test('says in a line why there is no window, serves the inspector and opens the file', async () => {
    const file = join(scratchFolder(), 'empty.har');
    writeFileSync(file, '{"log":{"version":"1.2","entries":[]}}');
    const { tapline, said } = await start([file], { TAPLINE_ELECTRON: `${file}.absent`, DISPLAY: ':absent' });
    expect(String(await said)).toMatch(/^tapline: Electron could not start .* in a browser.*\n$/);
    expect(await (await fetch(tapline.inspector)).text()).toContain('<title>Tapline</title>');
    await expect.poll(async () => (await tapline.engine.call('captures.state')).open).toHaveLength(2);
  });

  test('takes flags before the command too', async () => {
    const { tapline } = await start(['serve']);
    expect(tapline.ca).toContain(tapline.dataDir);
  });

  test('lists the commands when given neither one nor a file', async () => {
    expect(await runCli(['serv'])).toMatchObject({ code: 1, stderr: expect.stringMatching(/named serv\..*serve/) });
  });

  test('has an example in the help of every command', async () => {
    const { stdout } = await runCli(['--help']);
    const names = stdout.split('Commands:')[1].match(/^ {2}(?!help|tapline)\w+/gm);
    expect(names).toContain('  serve');
    for (const name of names) expect((await runCli([name.trim(), '--help'])).stdout).toMatch(/Examples?:\n +\S/);
  });
});

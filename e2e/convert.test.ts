import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../src-main/base/testing/core.ts';
import { fields, harEntry, harFile } from '../src-main/capture/formats/testing/convert.ts';
import { CLI, runCli } from './support/command.ts';

const LONG_URL = `https://api.test/${'long/'.repeat(80)}`;
const HAR = harFile(
  harEntry({ request: { url: LONG_URL, headers: fields({ Authorization: 'Bearer hunter2' }) } }),
  harEntry({ request: { method: 'POST' }, response: { status: 0, _error: 'net::ERR_CONNECTION_REFUSED' } }),
);

function folderWith(content: string) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'in.txt'), content);
  return { cwd, run: (...args: string[]) => runCli(args, { cwd, env: { TMPDIR: cwd } }) };
}

describe('tapline convert', () => {
  it('goes through a capture and back, filters, redacts, and leaves only what it was asked for', async () => {
    const { cwd, run } = folderWith(HAR);
    expect(await run('convert', 'in.txt', 'a.tapline')).toMatchObject({
      code: 0,
      stdout: 'Wrote 2 exchanges to a.tapline.\n',
    });
    const { stdout } = await run('convert', 'a.tapline', 'b.har', '--filter', 'method=GET', '--redact');
    expect(stdout).toBe('Wrote 1 exchange to b.har, with 1 secret redacted.\n');
    const { entries } = JSON.parse(readFileSync(join(cwd, 'b.har'), 'utf8')).log;
    expect(entries).toMatchObject([{ request: { url: LONG_URL, headers: [{ value: 'Bearer REDACTED' }] } }]);
    expect(readdirSync(cwd)).toEqual(['a.tapline', 'b.har', 'in.txt']);
    if (process.platform !== 'win32') expect(statSync(join(cwd, 'b.har')).mode & 0o777).toBe(0o600);
  });

  it('reports a bad entry and converts the rest', async () => {
    const { run } = folderWith(harFile(harEntry(), {}));
    expect(await run('convert', 'in.txt', 'a.har')).toMatchObject({
      code: 0,
      stderr: 'tapline: Entry 2 was left out: it has no request.\n',
    });
  });

  it.each([
    [['missing.har', 'a.har'], 'Cannot open missing.har: it does not exist.'],
    [['.', 'a.har'], 'Cannot open .: it is a folder.'],
    [['in.txt', 'a.csv'], 'must end in .har or .tapline'],
    [['in.txt', 'nowhere/a.har'], 'it does not exist'],
    [['in.txt', `${'a'.repeat(245)}.har`], 'its name is too long'],
    [['in.txt', 'a.har', '--filter', 'stauts=1'], 'status'],
  ])('refuses %j with the cause, and writes nothing', async (args, cause) => {
    const { cwd, run } = folderWith(HAR);
    const { code, stderr } = await run('convert', ...args);
    expect([code, stderr, readdirSync(cwd)]).toEqual([1, expect.stringContaining(cause), ['in.txt']]);
    expect(stderr.trimEnd()).not.toContain('\n');
  });
});

describe('tapline list', () => {
  it('prints a line for each exchange, with the whole URL', async () => {
    const { stdout } = await folderWith(HAR).run('list', 'in.txt');
    expect(stdout.split('\n').map((line) => line.trim().split(/\s{2,}/))).toEqual([
      ['1', 'GET', '200', '2 B', '30 ms', LONG_URL],
      ['2', 'POST', '-', '0 B', '30 ms', 'https://api.test/', '(connect-refused)'],
      [''],
    ]);
  });

  it('prints what a filter matches as JSON', async () => {
    const { stdout } = await folderWith(HAR).run('list', 'in.txt', '--json', '--filter', 'is:failed');
    expect(JSON.parse(stdout)).toMatchObject({ id: 2, method: 'POST', status: null, error: 'connect-refused' });
  });

  it('lets no captured text drive the terminal', async () => {
    const text = '\x1b]0;title\x07\x9b2J\r\n\u202ex';
    const { run } = folderWith(harFile(harEntry({ request: { method: `G${text}`, url: `https://a.test/${text}` } })));
    const [plain, json] = [await run('list', 'in.txt'), await run('list', 'in.txt', '--json')];
    for (const { stdout } of [plain, json]) expect(stdout).toMatch(/^[ -~]+\n$/);
    expect(JSON.parse(json.stdout).url).toBe(`https://a.test/${text}`);
  });

  it.skipIf(process.platform === 'win32').each(['its reader leaves', 'it is interrupted'])(
    'removes its copy when %s',
    async (how) => {
      const { cwd } = folderWith(harFile(...Array(3000).fill(harEntry({ request: { url: LONG_URL } }))));
      const child = spawn(process.execPath, [CLI, 'list', 'in.txt'], { cwd, env: { TMPDIR: cwd } });
      await once(child.stdout, 'readable');
      if (how === 'its reader leaves') child.stdout.destroy();
      else child.kill('SIGINT');
      const [code] = await once(child, 'exit');
      expect([code, readdirSync(cwd)]).toEqual([how === 'its reader leaves' ? 0 : 130, ['in.txt']]);
    },
  );
});

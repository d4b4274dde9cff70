import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { withReadyCa } from '../certs/data-folder.ts';
import { scratchFolder } from '../src-main/base/testing/core.ts';
import { CLI, cleanEnv, runCli, runProgram } from './support/command.ts';
import { startOrigin } from './support/origins.ts';
import { program } from './support/programs.ts';
import { serveTapline } from './support/tapline.ts';

const curl = program('curl');
/** On Windows a signal from another process cannot be caught. */
const stopsInOrder = process.platform !== 'win32';
const ESCAPES = '\x1b]0;title\x07\x1b[2J\u009b31m';
const linesOf = ({ stdout }) =>
  stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

async function serving(dataDir: string) {
  const tapline = await serveTapline(dataDir);
  onTestFinished(async () => void (await tapline.stop()));
  return { ...tapline, port: new URL(tapline.proxy).port };
}

async function start(handler?) {
  const cwd = scratchFolder();
  const env = { TAPLINE_DATA_DIR: withReadyCa(join(cwd, 'data')) };
  const [tapline, origin] = await Promise.all([serving(env.TAPLINE_DATA_DIR), startOrigin(handler)]);
  onTestFinished(origin.close);
  return { tapline, url: origin.url, cwd, env, run: (...args) => runCli(args, { cwd, env }) };
}

describe.skipIf(curl.missing)('the commands for a running Tapline', { timeout: 120_000 }, () => {
  test('list, show and clear work on its capture, and captured text cannot drive the terminal', async () => {
    const { tapline, url, run } = await start((_, response) => {
      response.writeHead(201, { 'content-type': 'text/plain; charset=utf-8', 'content-encoding': 'gzip' });
      response.end(gzipSync(`café\r\n${ESCAPES}`));
    });
    await tapline.curl(`${url}/one`, '-d', 'a=1');
    await tapline.curl(`${url}/two`);
    const listed = await run('list', '--json');
    expect(linesOf(listed).map(({ url }) => url)).toEqual([`${url}/one`, `${url}/two`]);
    expect((await run('list', tapline.capture, '--json')).stdout).toBe(listed.stdout);
    expect((await run('list', '--filter', 'method=POST')).stdout).toMatch(/^ +1 +POST +201 .*\/one\n$/);

    const [text, json] = [await run('show', '1'), await run('show', '1', '--json')];
    expect(linesOf(json)).toMatchObject([
      { request: { body: 'a=1' }, response: { status: 201, body: `café\r\n${ESCAPES}` } },
    ]);
    expect(text.stdout).toContain('\ncafé\n\\x1b]0;title');
    for (const { stdout } of [text, json]) expect(stdout.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);

    expect((await run('clear')).code).toBe(0);
    expect(await run('show', '1')).toMatchObject({ code: 1, stderr: 'tapline: The capture has no exchange 1.\n' });
  });

  test('wait looks back only when asked to, and tail prints exchanges until Tapline quits', async () => {
    const { tapline, url, env, run } = await start();
    await tapline.curl(`${url}/early`);
    expect(await run('wait', 'path=/early', '--timeout', '0.1')).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('within 0.1 s'),
    });
    expect(linesOf(await run('wait', '-status:500', '--since', '1h'))).toMatchObject([{ url: `${url}/early` }]);

    const tail = spawn(process.execPath, [CLI, 'tail', '--json', '--filter', 'path=/late'], { env: cleanEnv(env) });
    const tailed = [];
    createInterface(tail.stdout).on('line', (line) => tailed.push(JSON.parse(line)));
    let waited: unknown;
    void run('wait', 'path=/late').then((outcome) => {
      waited = outcome;
    });
    // Neither says when it has begun to listen.
    while (!waited || tailed.length === 0) await tapline.curl(`${url}/other`, `${url}/late?delay=50`);
    expect(linesOf(waited)).toMatchObject([{ url: `${url}/late?delay=50`, state: 'done', status: 200 }]);
    const [[code]] = await Promise.all([once(tail, 'close'), tapline.stop()]);
    if (stopsInOrder) expect(code).toBe(0);
    expect(new Set(tailed.map(({ url }) => url))).toEqual(new Set([`${url}/late?delay=50`]));
    expect(await run('list')).toMatchObject({ code: 1, stderr: expect.stringContaining('is not running') });
  });

  test('rules are added with their paths and digits, counted and removed', async () => {
    const { tapline, cwd, run } = await start();
    writeFileSync(join(cwd, 'page.txt'), 'local');
    writeFileSync(
      join(cwd, 'mocks.json'),
      `{"version":1,"rules":[{"match":"path=/id","actions":[{"type":"respond","json":{"id":9007199254740993}}]},
        {"match":"path=/page","actions":[{"type":"mapLocal","path":"page.txt"}]}]}`,
    );
    const [first, second] = linesOf(await run('rules', 'add', 'mocks.json', '--json'));
    expect((await tapline.curl('http://localhost:1/id', 'http://localhost:1/page')).stdout).toBe(
      '{"id":9007199254740993}local',
    );
    expect((await run('rules', 'list')).stdout).toMatch(/^1 +1 hit .*\n2 +1 hit .*\n$/);
    expect(await run('rules', 'remove', first.id, '99')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('no rule 99'),
    });
    await run('rules', 'remove', first.id);
    expect(linesOf(await run('rules', 'list', '--json'))).toMatchObject([{ id: second.id, hits: 1 }]);
  });

  test('run --attach records into it, with rules that last as long as the command', async () => {
    const { tapline, url, cwd, run } = await start();
    const rules = [{ match: 'path=/mocked', times: 2, actions: [{ type: 'respond', body: 'mock' }] }];
    writeFileSync(join(cwd, 'mocks.json'), JSON.stringify({ version: 1, rules }));
    const script = `require('https').get('${url}/real', (r) => r.resume().on('end', () => process.exit(3)))`;
    expect(await run('run', '--attach', '--', process.execPath, '-e', script)).toMatchObject({ code: 3, stderr: '' });
    // A command inside a captured program still reaches the API, which the proxy would refuse it.
    expect((await run('run', '--attach', '--', process.execPath, CLI, 'list')).stdout).toContain(`${url}/real`);
    const mocked = await run(
      'run',
      '--attach',
      '--rules=mocks.json',
      '--verify',
      '--',
      'curl',
      '-s',
      'http://localhost:1/mocked',
    );
    expect(mocked).toMatchObject({ code: 1, stdout: 'mock', stderr: expect.stringContaining('Verification failed') });
    expect((await tapline.engine.call('rules.list')).rules).toEqual([]);
    expect((await run('run', '--attach', '--insecure', '--', 'curl')).stderr).toContain('--insecure cannot go with');
  });

  test("the manual's example of the client runs against the built package", async () => {
    const { cwd, env } = await start();
    const [, example] = /^```js\n(.*?)^```/ms.exec(readFileSync('docs/api.md', 'utf8'));
    const app = `import { execFileSync } from 'node:child_process';
      const openTheApp = ({ proxy, ca }) => execFileSync('curl', ['-qs', '-x', proxy, '--cacert', ca, '--ssl-no-revoke', 'https://api.test/me']);`;
    const library = JSON.stringify(pathToFileURL('out/main/index.cjs'));
    writeFileSync(join(cwd, 'example.mjs'), `${app}\n${example.replace("'tapline'", library)}`);
    expect(await runProgram(process.execPath, ['example.mjs'], { cwd, env })).toMatchObject({
      code: 0,
      stdout: 'GET 401\n',
    });
  });

  test('of two on one folder the newest is meant, and the note of one that was killed misleads nobody', async () => {
    const { tapline: older, url, env, run } = await start();
    const newer = await serving(env.TAPLINE_DATA_DIR);
    await older.curl(`${url}/older`);
    expect(await run('list')).toMatchObject({ stdout: '', stderr: expect.stringContaining(`--port ${older.port}`) });
    expect(await run('list', '--port', older.port)).toMatchObject({
      stdout: expect.stringContaining('/older'),
      stderr: '',
    });

    newer.process.kill('SIGKILL');
    await once(newer.process, 'exit');
    expect(await run('list')).toMatchObject({ stdout: expect.stringContaining('/older'), stderr: '' });
    await older.stop();
    const folder = join(env.TAPLINE_DATA_DIR, 'running');
    const [stale, ...rest] = readdirSync(folder).map((name) => join(folder, name));
    if (stopsInOrder) expect(rest).toEqual([]);
    if (process.platform !== 'win32') expect(statSync(stale).mode & 0o777).toBe(0o600);

    const other = await startOrigin(
      (_, response) => response.writeHead(200, { 'content-type': 'application/json' }).end('{}'),
      { protocol: 'http' },
    );
    onTestFinished(other.close);
    const reused = {
      ...JSON.parse(readFileSync(stale, 'utf8')),
      pid: process.pid,
      api: `http://127.0.0.1:${other.port}/api`,
    };
    writeFileSync(stale, JSON.stringify(reused));
    expect(await run('list')).toMatchObject({ code: 1, stderr: expect.stringContaining('did not quit in good order') });
  });
});

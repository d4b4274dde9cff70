// `npm run try:wine`: runs the built command on conda-forge's Node for Windows, under Wine, in a prefix of its own.
// It needs Linux with wine, micromamba, curl and binutils-mingw-w64-x86-64.
// Wine has no PowerShell, so the undo watchdog does not run.
import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { apiClient } from '../e2e/support/api-client.ts';
import { SYSTEM_PROXY_CHANGE } from '../src-shared/api/devices.ts';

const SETTINGS = 'HKCU\\Software\\Microsoft\\Windows\\CurrentVersion';
const work = mkdtempSync(join(tmpdir(), 'tapline-wine-'));
const inWindows = (path: string): string => `Z:${resolve(work, path).replaceAll('/', '\\')}`;
const env = {
  ...process.env,
  WINEPREFIX: join(work, 'prefix'),
  WINEDEBUG: '-all',
  CONDA_OVERRIDE_WIN: '10',
  NODE_PATH: inWindows('modules'),
  TAPLINE_DATA_DIR: inWindows('data'),
};
const run = async (program: string, ...args: string[]): Promise<string> =>
  (await promisify(execFile)(program, args, { env, cwd: work })).stdout;

let launches = 0;

/** Node for Windows cannot use a Linux pipe as its input or output, so those are files. */
function start(args: string[], input = ''): { output(): string; exit: Promise<unknown[]> } {
  const log = join(work, `output-${++launches}`);
  const file = openSync(log, 'w');
  writeFileSync(`${log}.in`, input);
  const command = [join(work, 'node/node.exe'), inWindows(resolve('out/main/cli.cjs')), ...args];
  const child = spawn('wine', command, { env, cwd: work, stdio: [openSync(`${log}.in`, 'r'), file, file] });
  return { output: () => readFileSync(log, 'utf8'), exit: once(child, 'exit') };
}

async function finished({ output, exit }: ReturnType<typeof start>): Promise<string> {
  assert.equal((await exit)[0], 0, output());
  return output();
}

const tapline = (...args: string[]): Promise<string> => finished(start(args));

/** The commands that find the running Tapline, rules that read files, and an agent. `get` asks for a URL through the proxy. */
async function tryControl(url: string, get: (url: string) => Promise<string>): Promise<void> {
  assert.match(await tapline('wait', 'path=/from-wine', '--since=1h'), /"status":200/);
  assert.match(await tapline('show', '1'), /hello/);
  // Node's `fetch` cannot connect under Wine 8, with or without a proxy.
  const script = `require('http').get('${url}-attached', (reply) => reply.setEncoding('utf8').on('data', console.log))`;
  assert.match(await tapline('run', '--attach', '--', inWindows('node/node.exe'), '-e', script), /hello/);
  assert.match(await tapline('list'), /from-wine-attached/);
  assert.match(await tapline('replay', 'WINE.tapline'), /ok +200 GET/);

  // As PowerShell 5 writes files: UTF-16, with CRLF.
  const write = (name: string, text: string): void => writeFileSync(join(work, name), `\ufeff${text}\r\n`, 'utf16le');
  const answering = (body: string): void =>
    write('zoë.js', `function onRequest() {\r\n return { body: '${body}' };\r\n}`);
  await tapline('convert', 'wine.tapline', 'day.har');
  const rules = [
    { match: 'path=/script', actions: [{ type: 'script', path: '.\\zoë.js' }] },
    { match: 'path=/from-wine', actions: [{ type: 'playback', path: 'day.har' }] },
  ];
  answering('first');
  write('rules.json', JSON.stringify({ version: 1, rules }));
  await tapline('rules', 'add', 'rules.json');
  assert.equal(await get(new URL('/script', url).href), 'first');
  answering('second');
  assert.equal(await get(new URL('/script', url).href), 'second');
  assert.equal(await get(url), 'hello');
  assert.match(await tapline('list', '--filter=is:mocked'), /from-wine/);

  const params = { name: 'list_exchanges', arguments: {} };
  const call = `${JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/call', params })}\r\n`;
  for (const file of [[], ['day.har']]) assert.match(await finished(start(['mcp', ...file], call)), /from-wine/);
}

async function install(): Promise<void> {
  const channel = ['--override-channels', '--channel=conda-forge', '--platform=win-64'];
  await run('micromamba', 'create', '--quiet', '--yes', `--prefix=${join(work, 'node')}`, ...channel, 'nodejs=20');
  const { version } = JSON.parse(readFileSync('node_modules/libsql/package.json', 'utf8'));
  const folder = join(work, 'modules/@libsql/win32-x64-msvc');
  mkdirSync(folder, { recursive: true });
  const tarball = (await run('npm', 'pack', '--silent', `@libsql/win32-x64-msvc@${version}`)).trim();
  await run('tar', '-xzf', tarball, '--strip-components=1', '-C', folder);
  await run('wine', 'winecfg', '-v', 'win10');
  // SQLite's binding takes random bytes from a library that Wine 8 lacks. This one forwards to the older call.
  writeFileSync(join(work, 'forward.def'), 'EXPORTS\nProcessPrng = advapi32.SystemFunction036\n');
  await run(
    'x86_64-w64-mingw32-ld',
    '--shared',
    '--entry=0',
    'forward.def',
    '-o',
    join(folder, 'bcryptprimitives.dll'),
  );
}

const origin = createServer((_, reply) => reply.end('hello')).listen(0, '127.0.0.1');
try {
  await install();
  console.log(await tapline('doctor'));

  const server = start(['serve', '--port=0', '--ui-port=0', '--json', '--capture=wine.tapline']);
  for (let tries = 0; tries < 300 && !server.output().includes('\n'); tries++) await sleep(200);
  const ready = JSON.parse(server.output());
  const url = `http://127.0.0.1:${(origin.address() as AddressInfo).port}/from-wine`;
  const get = (target: string): Promise<string> => run('curl', '-s', '--noproxy', '', '-x', ready.proxy, target);
  assert.equal(await get(url), 'hello');
  await tryControl(url, get);
  console.log(
    'Commands and an agent reached it, a script file was reloaded, and a recording was played back and replayed.',
  );

  const engine = apiClient(ready);
  const registry = (key: string): Promise<string> => run('wine', 'reg', 'query', `${SETTINGS}\\${key}`).catch(() => '');
  await run('wine', 'reg', 'add', `${SETTINGS}\\Internet Settings`, '/v', 'ProxyServer', '/d', 'corp.test:80', '/f');
  await engine.call('devices.setSystemProxy');
  assert.match(await registry('Internet Settings'), new RegExp(`ProxyServer +REG_SZ +${new URL(ready.proxy).host}`));
  assert.match(await registry('RunOnce'), /Tapline .*\.ps1/);
  await engine.call('devices.undo', { id: SYSTEM_PROXY_CHANGE });
  assert.match(await registry('Internet Settings'), /ProxyEnable +REG_DWORD +0x0.*ProxyServer +REG_SZ +corp\.test:80/s);
  assert.doesNotMatch(await registry('RunOnce'), /Tapline/);
  console.log('The system proxy was set in the registry, and put back.');

  await run('wineserver', '--kill');
  await tapline('convert', 'wine.tapline', 'wine.har');
  assert.match(await tapline('list', 'wine.har'), /200.*from-wine/);
  console.log('A capture outlived its killed process, and was converted and listed.');
} finally {
  origin.close();
  await run('wineserver', '--kill').catch(() => {});
  rmSync(work, { recursive: true, force: true, maxRetries: 5 });
}

import { randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, onTestFinished, test } from 'vitest';
import { withReadyCa } from '../certs/data-folder.ts';
import { selfSigned, testCa } from '../certs/index.ts';
import { scratchFolder } from '../src-main/base/testing/core.ts';
import { CLI, runProgram } from './support/command.ts';
import { startOrigin } from './support/origins.ts';
import { lacks, program } from './support/programs.ts';
import { serveTapline } from './support/tapline.ts';

const sh = program('sh');
const curl = program('curl');
const SECTIONS = readFileSync('docs/recipes.md', 'utf8').split(/^## /m).slice(1);
const PASSWORD = 'open-sesame-7';

/** Signs in, and then reads six pages, each on a connection of its own. */
const appOf = (url) => `
  const call = (path, options, body) => new Promise((done) => require('node:https')
    .request('${url}' + path, { agent: false, ...options }, (reply) => done(require('node:stream/consumers').json(reply))).end(body));
  (async () => {
    const { token } = await call('/login', { method: 'POST', headers: { 'content-type': 'application/json' } }, '{"password":"${PASSWORD}"}');
    for (let page = 1; page <= 6; page++) console.log((await call('/' + page, { headers: { authorization: 'Bearer ' + token } })).name);
  })();`;

/** A folder with `app.js`, an API that takes only its newest token, and a way to run a recipe's commands in order. */
async function follow(title: string) {
  const section = SECTIONS.find((one) => one.startsWith(title));
  const blocks = (language) =>
    [...section.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(([, block]) => block.trim());
  const lines = blocks('sh').flatMap((block) => block.split('\n'));
  onTestFinished(() => expect(lines, 'commands that were not run').toEqual([]));

  let token = '';
  const api = await startOrigin(async (request, response) => {
    const signsIn = (await text(request)).includes(PASSWORD);
    if (signsIn) token = randomUUID();
    const known = signsIn || request.url === '/v1/me' || request.headers.authorization === `Bearer ${token}`;
    response.writeHead(known ? 200 : 401, { 'content-type': 'application/json' });
    response.end(JSON.stringify(signsIn ? { token } : { name: 'Ada' }));
  });
  onTestFinished(api.close);
  const cwd = scratchFolder();
  const dataDir = withReadyCa(join(cwd, 'data'));
  const write = (name, content) => writeFileSync(join(cwd, name), content);
  write('app.js', appOf(api.url));
  const env = { TAPLINE_DATA_DIR: dataDir, NODE_EXTRA_CA_CERTS: testCa().certFile, PASSWORD, CLI };
  const standIns = { 'https://api.example.com': api.url, '9000=': '0=' };
  const nextLine = () => Object.entries(standIns).reduce((line, [from, to]) => line.replace(from, to), lines.shift());

  async function run(code = 0) {
    const line = nextLine();
    const outcome = await runProgram(sh.path, ['-c', `tapline() { node "$CLI" "$@"; }; ${line}`], { cwd, env });
    expect(outcome.code, `${line}\n${outcome.stdout}${outcome.stderr}`).toBe(code);
    return outcome.stdout;
  }

  async function serve(...more: string[]) {
    const [, command, ...flags] = nextLine().split(' ');
    expect(command).toBe('serve');
    const tapline = await serveTapline(dataDir, [...flags, ...more]);
    onTestFinished(async () => void (await tapline.stop()));
    return tapline;
  }

  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  return { api, blocks, standIns, read, write, run, serve };
}

/** Windows may have a `sh`, but its curl takes no roots from a variable. */
const missing = sh.missing || curl.missing || lacks('a POSIX system', process.platform !== 'win32');

describe.skipIf(missing)('the recipe for', { timeout: 120_000 }, () => {
  test('a Flutter app on a phone', async () => {
    const { standIns, run, serve } = await follow('A Flutter app');
    standIns['http://192.168.1.20:8888'] = (await serve()).proxy;
    expect(JSON.parse(await run())).toMatchObject({ approved: true });
  });

  test('an app that ignores proxies', async () => {
    const { standIns, run, serve } = await follow('An app that ignores');
    const vpn = await serve('--vpn-port=0');
    expect(readFileSync(vpn.vpnProfile, 'utf8')).toContain('Endpoint = 192.168.1.20:');
    await vpn.stop();
    standIns['http://localhost:9000'] = (await serve()).reverse[0].url;
    expect(await run()).toBe('{"name":"Ada"}');
  });

  test('a failed handshake', async () => {
    const { standIns, write, run } = await follow('A failed handshake');
    const certificate = selfSigned();
    const camera = await startOrigin(undefined, { certificate });
    onTestFinished(camera.close);
    standIns['https://camera.local'] = camera.url;
    write('camera.pem', certificate.cert);
    await run();
    expect(await run()).toMatch(/self-signed|signed by itself/);
    expect(await run()).toContain('"method":"GET"');
  });

  test('a slow start-up', async () => {
    const { run } = await follow('A slow start-up');
    await run();
    expect(await run(1)).toMatch(/new connection|connection-not-reused/i);
  });

  test('a flow replayed in CI', async () => {
    const { read, write, run } = await follow('A flow replayed');
    await run();
    expect((await run()).match(/\b200 /g).length).toBeGreaterThanOrEqual(7);
    await run();
    expect(read('login.http')).not.toContain(PASSWORD);
    write('login.http', read('login.http').replace('REDACTED', '{{password}}'));
    expect((await run()).match(/\b200 /g).length).toBeGreaterThanOrEqual(7);
  });

  test('working offline', async () => {
    const { api, blocks, write, run } = await follow('Working offline');
    await run();
    api.close();
    write('offline.json', blocks('json')[0]);
    expect(await run()).toBe('Ada\n'.repeat(6));
  });

  test('a coding agent', async () => {
    const { run, serve } = await follow('A coding agent');
    await serve();
    await run();
    expect(await run()).toMatch(/^ *1\s+POST\s+200/);
    const report = await run();
    expect(report).toContain('/login');
    expect(report).not.toContain(PASSWORD);
  });

  test('coming from Fiddler', async () => {
    const { read, write, run } = await follow('Coming from');
    const saz = zipSync({
      'raw/1_c.txt': strToU8('GET http://api.test/me HTTP/1.1\r\nHost: api.test\r\n\r\n'),
      'raw/1_s.txt': strToU8('HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\nAda'),
    });
    write('session.saz', saz);
    expect(await run()).toContain('http://api.test/me');
    await run();
    expect(JSON.parse(read('session.har')).log.entries[0].response.content.text).toBe('Ada');
  });
});

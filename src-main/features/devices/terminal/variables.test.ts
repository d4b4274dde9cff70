import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { testCa } from '../../../../certs/index.ts';
import { runProgram } from '../../../../e2e/support/command.ts';
import { startOrigin } from '../../../../e2e/support/origins.ts';
import { program } from '../../../../e2e/support/programs.ts';
import { scratchFolder } from '../../../base/testing/core.ts';
import { testProxy } from '../../../traffic/proxy/testing/rig.ts';
import { explainNothingCaptured } from './nothing-captured.ts';
import { proxiedEnvironment, proxyVariables } from './variables.ts';

const git = program('git');

const GET = `
const [http, https, fs] = ['http', 'https', 'fs'].map(require);
const ca = fs.readFileSync(process.env.ORIGIN_CA);
const get = (url, options = {}) => new Promise((resolve, reject) => {
  (url.startsWith('https') ? https : http).get(url, options, async (reply) => resolve((await reply.toArray()).join(''))).on('error', reject);
}).then(console.log);
const fetched = async (...args) => console.log(await (await fetch(...args)).text());`;

/** Runs a script as `tapline run` would, with `plain` and `secure` naming two origins that answer with the path. */
async function runNode(script, options = {}) {
  const answer = (request, response) => response.end(request.url);
  const origins = await Promise.all([startOrigin(answer, { protocol: 'http' }), startOrigin(answer)]);
  for (const { close } of origins) onTestFinished(close);
  const { engine, port, recorded } = await testProxy({ dataDir: join(scratchFolder(), "it's a folder"), ...options });
  const env = await proxiedEnvironment(engine, port, { NODE_OPTIONS: '--no-warnings', ORIGIN_CA: testCa().certFile });
  const code = `${GET}; const [plain, secure] = ${JSON.stringify(origins.map(({ url }) => url))}; (async () => { ${script} })()`;
  const { stdout, stderr } = await runProgram(process.execPath, ['-e', code], { env });
  expect(stderr).toBe('');
  const exchanges = await recorded();
  return {
    printed: stdout.trim().split('\n'),
    exchanges,
    seen: exchanges.map(({ kind, request }) => request.target || kind),
  };
}

describe('a Node program', () => {
  test('is captured whichever client it uses, and its own agents keep their settings', async () => {
    const { printed, seen, exchanges } = await runNode(`
      await fetched(plain + '/1');
      await fetched(secure + '/2');
      await get(plain + '/3');
      await get(secure + '/4');
      const agent = new https.Agent({ ca, keepAlive: true, maxSockets: 1 });
      await Promise.all([get(secure + '/5', { agent }), get(secure + '/6', { agent })]);
      const undici = require('undici');
      console.log(await (await undici.request(secure + '/7', { dispatcher: new undici.Agent() })).body.text());
      const session = require('http2').connect('https://tapline.test');
      await session.request({ ':path': '/hello' }).toArray();
      session.close();`);
    const paths = ['/1', '/2', '/3', '/4', '/5', '/6', '/7'];
    expect([printed, seen]).toEqual([paths, [...paths, '/hello']]);
    expect(exchanges[4].clientConnectionId).toBe(exchanges[5].clientConnectionId);
  });

  test('is not decrypted where it pins, or trusts an origin that Tapline does not', async () => {
    const { printed, exchanges } = await runNode(
      `await get(secure + '/1', { agent: new https.Agent({ ca }) });
      await get(secure + '/2', { agent: new https.Agent({ rejectUnauthorized: false }) });
      await get(secure + '/3', { agent: new https.Agent({ ca, checkServerIdentity: () => {} }) });`,
      { trust: [] },
    );
    expect(printed).toEqual(['/1', '/2', '/3']);
    expect(exchanges.map(({ kind }) => kind)).toEqual(['tunnel', 'tunnel', 'tunnel']);
  });

  test('keeps its own proxy agent, its own lookup, no_proxy and sockets that are not HTTP', async () => {
    const { printed, seen } = await runNode(`
      const undici = require('undici');
      await fetched(secure + '/1', { dispatcher: new undici.ProxyAgent(process.env.https_proxy) });
      const { port } = new URL(plain);
      await get('http://own.invalid:' + port + '/2', { agent: new http.Agent(), lookup: (_, options, done) => require('dns').lookup('127.0.0.1', options, done) });
      await require('net').connect(port, '127.0.0.1').end('GET /raw HTTP/1.0\\r\\n\\r\\n').toArray();
      process.env.no_proxy = 'localhost,127.0.0.1';
      await get(plain + '/3', { agent: new http.Agent() });`);
    expect([printed, seen]).toEqual([['/1', '/2', '/3'], ['/1']]);
  });
});

test('the bundle follows a new CA with no guide open', async () => {
  const { engine, port } = await testProxy();
  const { SSL_CERT_FILE } = await proxyVariables(engine, port);
  const earlier = engine.ca.pem.trim();
  await engine.call('ca.regenerate');
  expect(readFileSync(SSL_CERT_FILE, 'utf8')).toContain(engine.ca.pem.trim());
  expect(readFileSync(SSL_CERT_FILE, 'utf8')).not.toContain(earlier);
});

test.skipIf(git.missing)("on Windows, git is told to use the bundle with the system's TLS", async () => {
  const { engine, port } = await testProxy();
  const env = await proxyVariables(engine, port, 'win32');
  expect((await runProgram(git.path, ['config', 'http.schannelUseSSLCAInfo'], { env })).stdout).toBe('true\n');
});

test.each([
  ['/usr/bin/python3.11', 'trust_env'],
  ['C:\\nodejs\\npm.CMD', 'NODE_OPTIONS'],
  ['./server', 'may ignore the http_proxy'],
])('an empty run of %s is explained', (command, cause) => expect(explainNothingCaptured(command)).toContain(cause));

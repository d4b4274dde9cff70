import { once } from 'node:events';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { withReadyCa } from '../../../certs/data-folder.ts';
import { scratchFolder } from '../../base/testing/core.ts';
import { systemProxyPorts } from '../../features/devices/computer/system-proxy-ports.ts';
import { testProxy } from '../../traffic/proxy/testing/rig.ts';
import { announceRunning } from '../library/remote/running.ts';
import { testApi } from '../server/testing/rig.ts';
import { examine, reportText } from './doctor.ts';
import { checkPort } from './installation-checks.ts';

/** The system's own proxy setting is the developer's business, and may be anything. */
const results = ({ checks }) =>
  Object.fromEntries(checks.filter(({ name }) => name !== 'System proxy').map(({ name, result }) => [name, result]));

test('an installation that works passes, beside its running Tapline, and nothing is recorded in it', async () => {
  const { engine, port, recorded } = await testProxy();
  const { dataDir } = engine.core.options;
  const captures = readdirSync(join(dataDir, 'captures'));
  const report = await examine({ dataDir, port });
  expect(new Set(Object.values(results(report)))).toEqual(new Set(['ok']));
  expect(reportText(report)).toContain(`A running Tapline listens on ${port}.`);
  expect(readdirSync(join(dataDir, 'captures'))).toEqual(captures);
  expect((await recorded()).filter(({ url }) => url.startsWith('https'))).toEqual([]);
  expect(existsSync(join(dataDir, 'doctor.tmp'))).toBe(false);
});

test("a Tapline on the same folder gets no row from the port's check", async () => {
  const { engine, server, tapline } = await testApi();
  const { dataDir } = engine.core.options;
  const { instance, proxy } = tapline.status;
  announceRunning(dataDir, {
    pid: process.pid,
    api: server.api,
    token: server.token,
    instance,
    startedAt: 0,
    brief: false,
  });
  expect(await checkPort({ options: { dataDir, port: Number(new URL(proxy).port) } })).toContain('A running Tapline');
  expect(await tapline.exchanges()).toEqual([]);
});

test('a damaged CA, a taken port and a locked keychain are each named', async () => {
  const dataDir = withReadyCa(scratchFolder());
  writeFileSync(join(dataDir, 'ca/ca.key'), 'damaged');
  const other = createServer((_, reply) => reply.end()).listen(0, '127.0.0.1');
  onTestFinished(() => void other.close());
  await once(other, 'listening');
  const locked = () => {
    throw new Error('The keychain refused.');
  };
  const report = await examine({ dataDir, port: other.address().port, secrets: { encrypt: locked, decrypt: locked } });
  expect(results(report)).toEqual({
    'Data folder': 'ok',
    CA: 'fail',
    Engine: 'skip',
    HTTPS: 'skip',
    Store: 'skip',
    Port: 'fail',
    Keychain: 'fail',
  });
  expect(reportText(report)).toMatch(/CA: .*ca\.key.*Another program listens.*Unlock it/s);
});

test.each([
  ['win32', '  ProxyEnable  REG_DWORD  0x1\r\n  ProxyServer  REG_SZ  http=127.0.0.1:8888;https=corp:80\r\n', [8888]],
  ['win32', '  ProxyEnable  REG_DWORD  0x0\r\n  ProxyServer  REG_SZ  127.0.0.1:8888\r\n', []],
  [
    'darwin',
    'HTTPEnable : 0\nHTTPPort : 1\nHTTPProxy : localhost\nHTTPSEnable : 1\nHTTPSPort : 2\nHTTPSProxy : 127.0.0.1',
    [2],
  ],
  ['linux', "s.proxy mode 'manual'\ns.proxy.http host 'localhost'\ns.proxy.http port 3\ns.proxy.https host ''", [3]],
])('the system proxy of %s is read', async (platform, output, ports) => {
  expect(await systemProxyPorts(async () => output, platform)).toEqual(ports);
});

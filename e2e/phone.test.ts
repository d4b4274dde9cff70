import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../src-main/base/testing/core.ts';
import { DESKTOP, LOCAL, lacksNamespaces, PHONE, PROXY, startNetwork } from './support/network.ts';

const STATUS = ['-o', '/dev/null', '-w', '%{http_code}'];
const COULD_NOT_CONNECT = 7;

async function network(...flags: string[]) {
  const folder = scratchFolder();
  const started = await startNetwork(join(folder, 'data'), flags);
  onTestFinished(started.close);
  const status = async (...args: string[]) => (await started.curl(...STATUS, ...args)).stdout;
  return { ...started, status, ca: join(folder, 'fetched.pem') };
}

describe.skipIf(lacksNamespaces())('a phone on the network', { timeout: 90_000 }, () => {
  test('is held, approved, fetches the CA, is captured, and is revoked', async () => {
    const { tapline, curl, status, ca } = await network();
    const { engine } = tapline;
    expect((await curl(PROXY)).code).toBe(COULD_NOT_CONNECT);
    await engine.call('proxy.setLan', { on: true });
    expect(await engine.call('devices.addresses')).toMatchObject([{ address: DESKTOP.v4, setupUrl: `${PROXY}/` }]);

    expect(await status('-x', PROXY, LOCAL.http)).toBe('403');
    expect((await curl('-x', PROXY, PROXY)).stdout).toContain(`<dd>${DESKTOP.v4}</dd>`);
    expect((await engine.call('devices.state')).devices).toMatchObject([{ address: PHONE.v4, status: 'waiting' }]);
    expect(await tapline.har()).toEqual([]);

    await engine.call('devices.approve', { address: PHONE.v4 });
    expect((await curl('-x', PROXY, LOCAL.https)).code).toBe(60);
    await curl('-x', PROXY, '-o', ca, `${PROXY}/ca.pem`);
    for (const proxy of [PROXY, PROXY.replace('http', 'socks5h')])
      expect((await curl('-x', proxy, '--cacert', ca, `${LOCAL.https}/me`)).stdout).toBe('/me');
    expect(await tapline.har(`client=${PHONE.v4} path=/me`)).toHaveLength(2);
    const { rows } = await engine.call('traffic.rows', { view: { filter: 'is:failed' }, offset: 0, limit: 9 });
    expect(rows).toMatchObject([{ kind: 'handshake', failure: { message: expect.stringContaining('not installed') } }]);

    const streaming = curl('-x', PROXY, `${LOCAL.http}/stream`);
    await expect.poll(() => tapline.har('path=/stream')).toHaveLength(1);
    await engine.call('devices.revoke', { address: PHONE.v4 });
    expect((await streaming).stderr).toContain('reset');
    expect(await status('-x', PROXY, LOCAL.http)).toBe('403');

    await engine.call('proxy.setLan', { on: false });
    expect((await curl(PROXY)).code).toBe(COULD_NOT_CONNECT);
  });

  test('never reaches the API, even when it is allowed and has the token', async () => {
    const { tapline, curl, status } = await network('--lan', '--allow', '192.168.77.0/24');
    const { port } = new URL(tapline.api);
    const token = ['-H', `Authorization: Bearer ${tapline.token}`, '-H', `Host: 127.0.0.1:${port}`];
    const { reverse } = await tapline.engine.call('proxy.addReverse', { port: 0, target: tapline.api });
    expect(await status('-x', PROXY, LOCAL.http)).toBe('200');

    expect((await curl(...token, `http://${DESKTOP.v4}:${port}/api/har`)).code).toBe(COULD_NOT_CONNECT);
    const ways = [
      ['-x', PROXY],
      ['-x', PROXY, '--proxytunnel'],
      ['-x', PROXY.replace('http', 'socks5h')],
    ];
    for (const way of ways)
      for (const host of ['127.0.0.1', 'localhost', DESKTOP.v4])
        expect((await curl(...token, ...way, `http://${host}:${port}/api/har`)).stdout).toContain('cannot be reached');
    expect((await curl(...token, `http://${DESKTOP.v4}:${reverse[0].port}/har`)).stdout).toContain('cannot be reached');
  });

  test('is let in or refused by --allow, at the proxy and at reverse listeners, and a refusal is logged', async () => {
    const reverse = ['--reverse', `9000=${LOCAL.https}`, '--reverse', `9001=site:${LOCAL.http}`];
    const { tapline, status, log } = await network('--lan', '--allow', 'fd77::/64', ...reverse);
    for (const [host, expected] of [
      [DESKTOP.v4, '403'],
      [`[${DESKTOP.v6}]`, '200'],
    ]) {
      expect(await status('-x', `http://${host}:8888`, LOCAL.http)).toBe(expected);
      for (const port of [9000, 9001]) expect(await status(`http://${host}:${port}/`)).toBe(expected);
    }
    expect(log().match(/Refused \S+/g)).toEqual([`Refused ${PHONE.v4},`]);
    expect(await tapline.har(`client=${PHONE.v6}`)).toHaveLength(3);
  });
});

import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { describe, expect, test, vi } from 'vitest';
import { client, testCa, trusted } from '../certs/index.ts';
import { digestOrigin, LOGIN, origin, sha256, testClient } from '../src-main/traffic/client/testing/servers.ts';
import { closedPort } from '../src-main/traffic/proxy/testing/origins.ts';
import { proxied, testProxy } from '../src-main/traffic/proxy/testing/rig.ts';
import { apache, microsocks, squid, startApache, startSocks, startSquid } from './support/client-servers.ts';

const auth = { type: 'digest', ...LOGIN } as const;
const login = `${LOGIN.username}:${LOGIN.password}`;
const bytes = randomBytes(3_000_000);
const summing = (request, response) => response.end(sha256(request.body));
const noLookup = (host) => expect.unreachable(`${host} was resolved here`);

describe.skipIf(apache.missing)('Apache’s mod_auth_digest', () => {
  test('takes a streamed upload whole, then parallel requests up front, and refuses a wrong password once', async () => {
    const baseUrl = await startApache();
    const api = testClient({ baseUrl, auth });
    expect(await (await api.post('/sum?a=b,c', { body: Readable.from([bytes]) })).text()).toBe(sha256(bytes));
    const pages = await Promise.all([1, 2, 3].map(() => api.get('/page', { connection: 'fresh' })));
    expect(pages.map(({ exchanges }) => exchanges.length)).toEqual([1, 1, 1]);
    const refused = await api.get('/page', { auth: { ...auth, password: 'Scar' }, throwOnStatus: false });
    expect(refused.exchanges.map(({ response }) => response.status)).toEqual([401, 401]);
  });

  test('has a nonce that aged between requests renewed, without another prompt', async () => {
    const authenticate = vi.fn(() => LOGIN);
    const api = testClient({ baseUrl: await startApache(1), authenticate });
    await api.get('/page');
    await expect.poll(async () => (await api.get('/page')).exchanges.length, { interval: 1200 }).toBe(2);
    expect(authenticate).toHaveBeenCalledOnce();
  });
});

describe.skipIf(squid.missing).each(['basic', 'digest'] as const)('Squid with %s', (scheme) => {
  test('carries the client’s requests, with a client certificate and the origin’s own Digest', async () => {
    const proxy = `PROXY 127.0.0.1:${await startSquid(scheme)}`;
    const plain = await digestOrigin();
    const secure = await origin(summing, { ...trusted('inner.test'), requestCert: true, ca: testCa().cert });
    const clientCertificate = { cert: client().certFile, key: client().keyFile };
    for (const url of [`http://inner.test:${plain.port}`, `https://inner.test:${secure.port}`]) {
      const api = testClient({ proxy, lookup: noLookup, clientCertificate, authenticate: () => LOGIN });
      expect(await (await api.post(url, { body: Readable.from([bytes]) })).text()).toBe(sha256(bytes));
      expect((await api.get(url, { connection: 'fresh' })).exchanges).toHaveLength(1);
    }
    const wrong = testClient({ proxy, authenticate: () => ({ ...LOGIN, password: 'Scar' }) });
    await expect(wrong.get(`https://inner.test:${secure.port}`)).rejects.toMatchObject({ code: 'proxy-auth-failed' });
    await expect(wrong.get(`http://inner.test:${plain.port}`)).rejects.toMatchObject({ response: { status: 407 } });
  });

  test('carries proxied traffic', async () => {
    const { plain, https } = await testProxy({
      upstream: `PROXY ${login}@127.0.0.1:${await startSquid(scheme)}`,
      lookup: noLookup,
    });
    const [clear, secure] = [await origin(summing), await origin(summing, trusted('inner.test'))];
    const peer = await plain();
    peer.send(
      proxied(clear.port, { host: 'inner.test', method: 'POST', headers: `Content-Length: ${bytes.length}\r\n` }) +
        bytes.toString('latin1'),
    );
    expect(await peer.message()).toContain(sha256(bytes));
    const tunnel = await https(secure.port, { host: 'inner.test' });
    tunnel.send('GET / HTTP/1.1\r\nHost: inner.test\r\n\r\n');
    expect(await tunnel.message()).toContain(sha256(''));
  });
});

describe.skipIf(microsocks.missing)('a SOCKS5 server', () => {
  test('is given names and addresses, and its refusal is explained', async () => {
    const api = testClient({ proxy: `socks5://127.0.0.1:${await startSocks(false)}`, lookup: noLookup });
    const [clear, secure] = [await origin(), await origin(undefined, trusted())];
    for (const url of [
      `http://127.0.0.1:${clear.port}`,
      `https://127.0.0.1:${secure.port}`,
      `http://[::ffff:127.0.0.1]:${clear.port}`,
    ])
      expect(await (await api.get(url)).text()).toBe('ok');
    await expect(api.get(`http://localhost:${await closedPort()}`)).rejects.toThrow('the connection was refused');
  });

  test('gets its login from the route or by asking', async () => {
    const address = `127.0.0.1:${await startSocks(true)}`;
    const url = `http://127.0.0.1:${(await origin()).port}`;
    await testClient({ proxy: `SOCKS5 ${login}@${address}` }).get(url);
    await testClient({ proxy: `SOCKS5 ${address}`, authenticate: () => LOGIN }).get(url);
    await expect(testClient({ proxy: `SOCKS5 a:b@${address}` }).get(url)).rejects.toThrow(
      'refused the user name and password',
    );
  });
});

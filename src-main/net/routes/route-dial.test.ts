import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { describe, expect, test, vi } from 'vitest';
import { client, selfSigned, testCa, trusted } from '../../../certs/index.ts';
import { nextPrompt } from '../../traffic/client/testing/prompts.ts';
import {
  basic,
  checkDigest,
  fakeProxy,
  LOGIN,
  origin,
  sha256,
  testClient,
} from '../../traffic/client/testing/servers.ts';
import { closedPort, http2Origin, listening, rawOrigin } from '../../traffic/proxy/testing/origins.ts';
import { loopbackLookup, proxied, testProxy } from '../../traffic/proxy/testing/rig.ts';

const wantsBasic = ({ headers }) =>
  headers['proxy-authorization'] === basic() ? '' : '407 No\r\nProxy-Authenticate: Basic realm="corp"';
const wantsDigest = ({ method, headers, body }) =>
  checkDigest(headers['proxy-authorization'], method, body)
    ? ''
    : '407 No\r\nProxy-Authenticate: Digest realm="corp", nonce="n", qop="auth-int"';

describe('proxied traffic', () => {
  test('goes by the route, which is recorded, and its names are not resolved here', async () => {
    const proxy = await fakeProxy();
    const lookup = vi.fn(loopbackLookup);
    const { plain, https, ended } = await testProxy({ upstream: proxy.entry, lookup });
    const { port } = await origin(undefined, trusted('inner.test'));
    const first = await plain();
    first.send(proxied(81, { host: 'inner.test', path: '/a%zz', headers: 'x-oDD: 1\r\n' }));
    expect(await first.message()).toContain('proxy got http://inner.test:81/a%zz');
    const second = await https(port, { host: 'inner.test' });
    second.send('GET / HTTP/1.1\r\nHost: inner.test\r\n\r\n');
    const rows = await ended(2);
    expect(proxy.seen[0].rawHeaders).toEqual(['Host', 'inner.test:81', 'x-oDD', '1']);
    expect(rows.map(({ originConnection }) => originConnection.route)).toEqual([proxy.entry, proxy.entry]);
    expect(Object.keys(rows[1].timings)).toEqual(expect.arrayContaining(['connect', 'tunnel', 'tls']));
    expect(lookup).not.toHaveBeenCalled();
  });

  test('keeps its upload through a 407, and the proxy’s password is never recorded', async () => {
    const proxy = await fakeProxy({ refuse: wantsDigest });
    const { plain, ended } = await testProxy({ upstream: `PROXY Mufasa:Circle of Life@127.0.0.1:${proxy.port}` });
    const body = randomBytes(2_000_000);
    const peer = await plain();
    peer.send(proxied(81, { method: 'POST', headers: `Content-Length: ${body.length}\r\n` }) + body.toString('latin1'));
    expect(await peer.message()).toContain(sha256(body));
    const [{ sent: _, ...row }] = await ended();
    expect(JSON.stringify(row)).not.toMatch(/Mufasa|Circle|authorization/i);
  });

  test('fails with the cause when the proxy’s login is missing, and otherwise prompts once', async () => {
    const proxy = await fakeProxy({ refuse: wantsBasic });
    const { engine, plain, https, ended } = await testProxy({ upstream: proxy.entry });
    (await plain()).send(proxied(81));
    expect((await ended())[0].failure).toMatchObject({
      code: 'proxy-auth-failed',
      message: expect.stringContaining('wants a user name'),
    });
    engine.attend();
    const { port } = await origin(undefined, trusted());
    const peers = Promise.all([https(port), https(port), plain()]);
    const prompt = await nextPrompt(engine);
    expect(prompt).toMatchObject({ proxy: true, realm: 'corp', origin: `http://127.0.0.1:${proxy.port}` });
    await engine.call('prompts.answerCredentials', { id: prompt.id, answer: LOGIN });
    for (const peer of await peers) {
      peer.send(proxied(port, { host: 'localhost' }).replace(peer.socket.encrypted ? /http:\S+/ : /^$/, '/'));
      expect(await peer.message()).toMatch(/^HTTP\/1.1 200/);
    }
  });

  test('lets an origin that speaks first be heard through the tunnel', async () => {
    const proxy = createServer((socket) =>
      socket.once('data', () => socket.write('HTTP/1.0 200 OK\r\n\r\n220 ready\r\n')),
    );
    const { tunnel } = await testProxy({ upstream: `127.0.0.1:${await listening(proxy)}` });
    expect(String((await once((await tunnel('mail.test:25')).resume(), 'data'))[0])).toBe('220 ready\r\n');
  });

  test('cannot reach the API or loop by way of a proxy', async () => {
    const proxy = await fakeProxy();
    const { engine, port } = await testProxy({ upstream: `${proxy.entry}; DIRECT` });
    const api = await rawOrigin();
    engine.core.apiPorts.add(api.port);
    const codeOf = async (url, settings?) => (await engine.client.send({ url, settings })).failure.code;
    for (const host of ['127.0.0.1', 'localhost', 'alias.test'])
      expect(await codeOf(`https://${host}:${api.port}`)).toBe('refused');
    expect(await codeOf(`http://localhost:${port}`)).toBe('loop');
    expect(await codeOf('http://a.test', { proxy: `PROXY localhost:${port}` })).toBe('loop');
    expect(await codeOf('http://a.test', { proxy: `PROXY localhost:${api.port}` })).toBe('refused');
    expect([proxy.seen, api.arrived]).toEqual([[], []]);
  });
});

describe('routes', () => {
  test('fail over in order, past a proxy that is down or hangs up', async () => {
    const rude = await listening(createServer((socket) => socket.once('data', () => socket.end())));
    const proxy = await fakeProxy();
    const { url } = await origin(undefined, trusted());
    const broken = `PROXY 127.0.0.1:${await closedPort()}; PROXY nowhere.test:1; SOCKS5 127.0.0.1:${rude}`;
    await testClient({ findProxy: () => `${broken}; ${proxy.entry}; DIRECT` }).get(url);
    await testClient({ proxy: `${broken}; DIRECT` }).get(url);
    expect(proxy.seen).toHaveLength(1);
    await expect(testClient({ proxy: broken }).get(url)).rejects.toThrow(
      /Every route failed.*refused.*resolved.*closed/,
    );
  });

  test('do not go around a proxy that refuses, and try a wrong password once', async () => {
    const { url, seen } = await origin(undefined, trusted());
    const [strict, locked] = [
      await fakeProxy({ refuse: () => '403 Forbidden' }),
      await fakeProxy({ refuse: wantsBasic }),
    ];
    await expect(testClient({ proxy: `${strict.entry}; DIRECT` }).get(url)).rejects.toThrow(
      'it answered "403 Forbidden"',
    );
    await expect(
      testClient({ proxy: `PROXY u:wrong@127.0.0.1:${locked.port}; DIRECT` }).get(url),
    ).rejects.toMatchObject({ code: 'proxy-auth-failed' });
    expect([seen.length, locked.seen.length]).toEqual([0, 1]);
  });

  test('carry a client certificate and HTTP/2 through an HTTPS proxy, whose own certificate is checked', async () => {
    const proxy = await fakeProxy({ tls: trusted(), refuse: wantsDigest });
    const { port } = await http2Origin(
      (stream, headers) =>
        stream.respond() ??
        stream.end(`${stream.session.socket.getPeerCertificate().subject.CN} ${headers['proxy-authorization']}`),
      { requestCert: true, ca: testCa().cert },
    );
    const options = {
      clientCertificate: { cert: client().certFile, key: client().keyFile },
      authenticate: () => LOGIN,
    };
    const through = testClient({ ...options, proxy: proxy.entry });
    expect(await (await through.get(`https://localhost:${port}`)).text()).toBe('Test client undefined');
    expect(await (await through.post('http://a.test/x', { body: 'b' })).text()).toBe(
      `proxy got http://a.test/x ${sha256('b')}`,
    );
    const impostor = await fakeProxy({ tls: selfSigned() });
    await expect(testClient({ proxy: `${impostor.entry}; DIRECT` }).get('http://a.test')).rejects.toMatchObject({
      code: 'cert-self-signed',
    });
    expect(impostor.seen).toEqual([]);
  });

  test('give SOCKS4a the name', async () => {
    const server = await rawOrigin();
    const sent = testClient({ proxy: `SOCKS4 127.0.0.1:${server.port}` }).get('http://a.test');
    server.server.once('connection', (socket) =>
      socket.once('data', (bytes) =>
        socket.end(
          bytes.toString('hex') === '040100500000000100612e7465737400' ? '\0\x5aXXXXXXHTTP/1.1 204 OK\r\n\r\n' : '',
        ),
      ),
    );
    expect((await sent).status).toBe(204);
  });
});

describe('the setting', () => {
  test('takes a PAC URL, applies at once, and is refused if it cannot be used', async () => {
    const proxy = await fakeProxy();
    const pac = await origin(({ url }, response) =>
      response.writeHead(url === '/a.pac' ? 200 : 404).end(`function FindProxyForURL() { return "${proxy.entry}" }`),
    );
    const { engine } = await testProxy();
    await engine.client.send({ url: pac.url });
    await expect(engine.call('upstream.set', { mode: 'pac', value: `${pac.url}/b.pac` })).rejects.toThrow(
      'its server answered 404',
    );
    await engine.call('upstream.set', { mode: 'pac', value: `${pac.url}/a.pac`, bypass: '.lan.test' });
    await engine.client.send({ url: pac.url });
    expect(proxy.seen).toHaveLength(1);
    expect(await engine.call('upstream.routesTo', { url: 'nas.lan.test' })).toEqual(['DIRECT']);
    await expect(testProxy({ upstream: 'missing.pac' })).rejects.toThrow('it does not exist');
  });

  test('keeps its password with the other secrets', async () => {
    const proxy = await fakeProxy({ refuse: wantsBasic });
    const { engine } = await testProxy();
    await engine.call('upstream.set', {
      mode: 'proxy',
      value: `http://Mufasa:Circle%20of%20Life@127.0.0.1:${proxy.port}`,
    });
    expect(engine.core.settings.client.upstream.value).toBe(proxy.entry);
    expect((await engine.client.send({ url: 'http://a.test' })).response.status).toBe(200);
  });
});

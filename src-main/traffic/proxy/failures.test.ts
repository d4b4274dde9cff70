import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import * as certs from '../../../certs/index.ts';
import { scratchFolder } from '../../base/testing/core.ts';
import { LEGACY_TLS } from '../../net/ca/legacy-tls.ts';
import { closedPort, OK, rawOrigin } from './testing/origins.ts';
import { proxied, testProxy } from './testing/rig.ts';
import { shorten } from './testing/waits.ts';

const GET = 'GET / HTTP/1.1\r\nHost: localhost\r\n\r\n';

/** The client is told what the row says. */
async function expectFailure(proxy, client, status, code, words) {
  const page = await client.message();
  const [{ failure, response }] = await proxy.ended();
  expect([failure.code, response]).toEqual([code, undefined]);
  expect(failure.message).toMatch(words);
  expect(page).toMatch(new RegExp(`^HTTP/1.1 ${status} .*X-Tapline-Error: ${code}\r\n`, 's'));
  expect(Buffer.from(page, 'latin1').toString()).toContain(failure.message);
}

describe('a failure is a row with a code and a sentence', () => {
  test('for a name that does not resolve, over HTTPS too', async () => {
    const proxy = await testProxy();
    await expectFailure(
      proxy,
      (await proxy.https(443, { host: 'nowhere.test' })).send(GET),
      502,
      'dns-failed',
      'nowhere.test',
    );
    expect(Object.keys((await proxy.ended())[0].timings)).toEqual(['dns']);
  });

  test('for a refused connection', async () => {
    const proxy = await testProxy();
    await expectFailure(
      proxy,
      (await proxy.plain()).send(proxied(await closedPort())),
      502,
      'connect-refused',
      'refused',
    );
  });

  test('for a resolver that never answers', async () => {
    shorten({ connect: 50 });
    const proxy = await testProxy({ lookup() {} });
    await expectFailure(
      proxy,
      (await proxy.plain()).send(proxied(80, { host: 'a.test' })),
      504,
      'connect-timeout',
      'Resolving a.test',
    );
  });

  test('for a handshake that stalls, which does not hold up the one with the client', async () => {
    shorten({ mirror: 20, handshake: 1500 });
    const [proxy, origin] = [await testProxy(), await rawOrigin()];
    await expectFailure(proxy, (await proxy.https(origin.port)).send(GET), 504, 'connect-timeout', 'TLS handshake');
    await origin.arrived[0].rest();
  });

  test('for plain HTTP on a port taken for TLS', async () => {
    const [proxy, origin] = [await testProxy(), await rawOrigin()];
    origin.accept().then(async (peer) => (await peer.read(5)) && peer.end('HTTP/1.1 400 Bad Request\r\n\r\n'));
    await expectFailure(proxy, (await proxy.https(origin.port)).send(GET), 502, 'tls-failed', 'did not answer in TLS');
  });

  test.each([
    ['cert-expired', certs.expired, 'expired on'],
    ['cert-wrong-host', certs.wrongHost, 'elsewhere.test'],
    ['cert-self-signed', certs.selfSigned, 'self-signed'],
    ['cert-unknown-issuer', certs.unknownIssuer, 'Unknown CA'],
  ])('for %s, and the origin gets no request', async (code, certificate, words) => {
    const [proxy, origin] = [await testProxy(), await rawOrigin({ tls: certificate() })];
    await expectFailure(proxy, (await proxy.https(origin.port)).send(GET), 502, code, words);
    expect((await proxy.ended())[0].originConnection.tls.chain[0].pem).toContain('BEGIN CERTIFICATE');
    expect(origin.arrived.map(({ unread }) => unread).join('')).toBe('');
  });

  test.each([
    ['another protocol', 'SSH-2.0-OpenSSH_9\r\n', 'bad-response', 'SSH-2.0'],
    ['a bad status', 'HTTP/1.1 OK\r\n\r\n', 'bad-response', 'status line'],
    ['a head past the limit', `HTTP/1.1 200 OK\r\nA: ${'a'.repeat(1_100_000)}`, 'head-too-large', '1 MB'],
  ])('for a reply with %s', async (_, reply, code, words) => {
    const [proxy, origin] = [await testProxy(), (await rawOrigin()).answerAll(reply)];
    await expectFailure(proxy, (await proxy.plain()).send(proxied(origin.port)), 502, code, words);
  });

  test.each([
    ['no request line', 'hello there\r\n\r\n', 400, 'bad-request', 'first line'],
    ['binary', '\x00\x01\x02', 400, 'bad-request', 'not HTTP'],
    ['a bad port', 'CONNECT a.test:99999 HTTP/1.1\r\n\r\n', 400, 'bad-request', 'host and port'],
    ['a scheme that is not HTTP', 'GET ftp://a.test/ HTTP/1.1\r\n\r\n', 400, 'bad-request', 'not an HTTP URL'],
    ['a length that is none', proxied(1, { headers: 'Content-Length: x\r\n' }), 400, 'bad-request', 'Content-Length'],
    [
      'a bad chunk',
      `${proxied(1, { headers: 'Transfer-Encoding: chunked\r\n' })}zz\r\n`,
      400,
      'bad-request',
      'chunk size',
    ],
    [
      'a head past the limit',
      proxied(1, { headers: `A: ${'a'.repeat(1_100_000)}\r\n` }),
      431,
      'head-too-large',
      '1 MB',
    ],
  ])('for a request with %s', async (_, request, status, code, words) => {
    const proxy = await testProxy();
    await expectFailure(proxy, (await proxy.plain()).send(request), status, code, words);
  });

  test.each(['127.0.0.1', 'localhost', 'alias.test', '[::ffff:7f00:1]'])('for a loop through %s', async (host) => {
    const proxy = await testProxy();
    await expectFailure(
      proxy,
      (await proxy.plain()).send(proxied(proxy.port, { host })),
      508,
      'loop',
      "Tapline's own proxy",
    );
  });

  test('for the API, which is never dialled', async () => {
    const [proxy, api] = [await testProxy(), await rawOrigin()];
    proxy.engine.core.apiPorts.add(api.port);
    await expectFailure(proxy, (await proxy.https(api.port)).send(GET), 403, 'refused', 'own API');
    expect(api.arrived).toEqual([]);
  });
});

test('the next address is tried when one refuses', async () => {
  const addresses = ['127.0.0.2', '127.0.0.1'].map((address) => ({ address, family: 4 }));
  const [proxy, origin] = [
    await testProxy({ lookup: (_host, _options, done) => done(null, addresses) }),
    (await rawOrigin()).answerAll(),
  ];
  expect(await (await proxy.plain()).send(proxied(origin.port, { host: 'two.test' })).message()).toBe(OK);
});

test.each([
  ['insecure', { insecure: true }],
  ['verified', { trust: [certs.selfSigned().certFile] }],
])('a self-signed origin can be accepted, as %s', async (trust, options) => {
  const [proxy, origin] = [await testProxy(options), (await rawOrigin({ tls: certs.selfSigned() })).answerAll()];
  expect(await (await proxy.https(origin.port)).send(GET).message()).toBe(OK);
  expect((await proxy.ended())[0].originConnection.tls.trust).toBe(trust);
});

describe('settings for a host', () => {
  test('present a client certificate, which the failure asks for', async () => {
    const proxy = await testProxy();
    const origin = (await rawOrigin({ tls: { requestCert: true, ca: certs.testCa().cert } })).answerAll();
    await expectFailure(
      proxy,
      (await proxy.https(origin.port)).send(GET),
      502,
      'tls-client-certificate',
      'requires a client certificate',
    );

    const { certFile, keyFile } = certs.client('Phone');
    await proxy.engine.call('settings.update', {
      proxy: { clientCertificates: [{ host: 'local*', cert: certFile, key: keyFile }] },
    });
    expect(await (await proxy.https(origin.port)).send(GET).message()).toBe(OK);
    expect(origin.arrived[0].socket.getPeerCertificate().subject.CN).toBe('Phone');
  });

  test('allow TLS 1.0 on both sides, only once asked', async () => {
    const proxy = await testProxy();
    const old = { ...LEGACY_TLS, maxVersion: 'TLSv1' };
    const origin = (await rawOrigin({ tls: { ...certs.trustedRsa(), ...old } })).answerAll();
    await expectFailure(proxy, (await proxy.https(origin.port)).send(GET), 502, 'tls-version', 'old form of TLS');

    await proxy.engine.call('settings.update', { proxy: { legacyTlsHosts: [`localhost:${origin.port}`] } });
    expect(await (await proxy.https(origin.port, old)).send(GET).message()).toBe(OK);
    const [, { clientConnection, originConnection }] = await proxy.ended(2);
    expect([clientConnection.tls.version, originConnection.tls.version]).toEqual(['TLSv1', 'TLSv1']);
  });
});

test('the key log has the secrets of both sides', async () => {
  const [proxy, origin] = [await testProxy(), (await rawOrigin({ tls: true })).answerAll()];
  const keyLogFile = join(scratchFolder(), 'keys.log');
  await proxy.engine.call('settings.update', { proxy: { keyLogFile } });
  const atOrigin = [];
  origin.server.on('keylog', (line) => atOrigin.push(String(line)));
  await (await proxy.https(origin.port)).send(GET).message();
  const log = readFileSync(keyLogFile, 'utf8');
  expect(log.match(/^CLIENT_TRAFFIC_SECRET_0 /gm)).toHaveLength(2);
  expect(log).toContain(atOrigin.find((line) => line.startsWith('CLIENT_TRAFFIC_SECRET_0')));
});

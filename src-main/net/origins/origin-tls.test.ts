import { createHash, generateKeyPairSync, X509Certificate } from 'node:crypto';
import { createServer } from 'node:http';
import { describe, expect, test } from 'vitest';
import { testCa, trustedRsa } from '../../../certs/index.ts';
import { listening, rawOrigin } from '../../traffic/proxy/testing/origins.ts';
import { proxied, testProxy } from '../../traffic/proxy/testing/rig.ts';
import { type Identity, tlsOptionsOf } from '../ca/identity.ts';
import { DAY_MS, issueCertificate } from '../ca/issue.ts';
import { readIdentity } from '../ca/read.ts';

async function get(proxy, port, tls?) {
  const peer = await proxy.https(port, tls);
  return peer.send('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n').message();
}

describe("the origin is offered the client's TLS", () => {
  const tls12 = {
    maxVersion: 'TLSv1.2',
    ciphers: 'ECDHE-RSA-CHACHA20-POLY1305:ECDHE-ECDSA-AES128-SHA',
    ecdhCurve: 'P-384:P-256',
  };

  test.each([
    [tls12, { versions: [0x303], suites: [0xcca8, 0xc009], groups: [24, 23] }],
    [
      { ciphers: 'TLS_CHACHA20_POLY1305_SHA256:TLS_AES_128_GCM_SHA256', ecdhCurve: 'P-521:X25519' },
      { versions: [0x304], suites: [0x1303, 0x1301], groups: [25, 29] },
    ],
  ])('versions, suites and groups, in order: %j', async (tls, offer) => {
    const [proxy, origin] = [await testProxy(), (await rawOrigin({ tls: { honorCipherOrder: false } })).answerAll()];
    expect(await get(proxy, origin.port, tls)).toContain('200 OK');
    const [{ clientConnection, originConnection }] = await proxy.ended();
    expect(clientConnection.tls.offer).toEqual(offer);
    expect(originConnection.tls).toMatchObject({ offer, mirrored: true });
    expect(origin.arrived[0].socket.getCipher().name).toMatch(/ECDSA-AES128-SHA$|^TLS_CHACHA20/);
  });

  test.each([
    [{ minVersion: 'TLSv1.3' }, 'tls-version', 'does not accept TLS 1.2'],
    [
      { ...trustedRsa(), ciphers: 'ECDHE-RSA-AES256-GCM-SHA384:TLS_AES_128_GCM_SHA256' },
      'tls-failed',
      'handshake failure',
    ],
  ])('an origin that would refuse the client refuses Tapline, until the host is listed', async (tls, code, words) => {
    const [proxy, origin] = [await testProxy(), (await rawOrigin({ tls })).answerAll()];
    expect(await get(proxy, origin.port, tls12)).toContain(' 502 ');
    const [{ failure }] = await proxy.ended();
    expect(failure).toMatchObject({ code, message: expect.stringContaining(words) });
    expect(failure.hint).toContain('refused without Tapline too');

    await proxy.engine.call('settings.update', { proxy: { unmirroredTlsHosts: ['localhost'] } });
    expect(await get(proxy, origin.port, tls12)).toContain('200 OK');
    expect((await proxy.ended(2))[1].originConnection.tls.mirrored).toBe(false);
  });
});

test.each([
  ['ECDSA suites', { maxVersion: 'TLSv1.2', ciphers: 'ECDHE-ECDSA-AES128-GCM-SHA256' }, 'prime256v1'],
  ['ECDSA signatures', { sigalgs: 'ecdsa_secp256r1_sha256' }, 'prime256v1'],
  ['P-384 signatures', { sigalgs: 'ecdsa_secp384r1_sha384' }, 'secp384r1'],
  ['RSA signatures', { sigalgs: 'rsa_pss_rsae_sha256:rsa_pkcs1_sha256' }, undefined],
  ['RSA suites', { maxVersion: 'TLSv1.2', ciphers: 'ECDHE-RSA-AES128-GCM-SHA256' }, undefined],
])('a client that takes only %s gets a leaf that it can use', async (_, tls, curve) => {
  const [proxy, origin] = [await testProxy(), await rawOrigin({ tls: true })];
  const { raw, asn1Curve } = (await proxy.secure(origin.port, tls)).getPeerCertificate();
  expect(asn1Curve).toBe(curve);
  const spki = new X509Certificate(raw).publicKey.export({ type: 'spki', format: 'der' });
  expect(createHash('sha256').update(spki).digest('base64') === proxy.engine.ca.leafKeyHash).toBe(!curve);
});

describe('a client that offers only', () => {
  const only = (ciphers, more = {}) => ({
    ciphers,
    ...(!ciphers.startsWith('TLS_') && { maxVersion: 'TLSv1.2' }),
    ...more,
  });
  const originFor = async (tls) =>
    (
      await rawOrigin({ tls: { ...(/ECDSA/.test(tls.ciphers) ? {} : trustedRsa()), dhparam: 'auto', ...tls } })
    ).answerAll();

  test.each([
    'DHE-RSA-AES128-GCM-SHA256',
    'DHE-RSA-AES256-SHA',
    'DHE-RSA-AES128-CCM',
    'AES256-CCM',
    'ECDHE-ECDSA-AES128-CCM',
    'TLS_AES_128_CCM_SHA256',
  ])('%s reaches an origin that takes nothing else', async (suite) => {
    const [proxy, origin] = [await testProxy(), await originFor(only(suite))];
    expect(await get(proxy, origin.port, only(suite))).toContain('200 OK');
    const [{ clientConnection, originConnection }] = await proxy.ended();
    expect(clientConnection.tls.cipher).toBe(originConnection.tls.cipher);
  });

  test.each(['ECDHE-ECDSA-AES128-CCM8', 'AES256-CCM8', 'TLS_AES_128_CCM_8_SHA256'])(
    '%s is served, and with legacy TLS on any runtime reaches an origin that takes nothing else',
    async (suite) => {
      const tls = only(`${suite}:${suite.startsWith('TLS_') ? 'AES128-CCM8:' : ''}@SECLEVEL=0`);
      const [proxy, origin] = [await testProxy(), await originFor(tls)];
      expect((await proxy.secure(origin.port, tls)).getCipher().name).toBe(suite);
      await proxy.engine.call('settings.update', { proxy: { legacyTlsHosts: ['localhost'] } });
      expect(await get(proxy, origin.port, tls)).toContain('200 OK');
    },
  );

  test.each([
    ['CCM in TLS 1.3, beside usual suites for TLS 1.2', 'TLS_AES_128_CCM_SHA256:ECDHE-RSA-AES128-SHA', {}, /CCM/],
    [
      'DHE, or a curve that Tapline lacks',
      'ECDHE-RSA-AES128-SHA:DHE-RSA-AES128-SHA',
      { ecdhCurve: 'secp256k1' },
      /^DHE/,
    ],
    ['DHE first, but ECDHE too', 'DHE-RSA-AES128-SHA:ECDHE-RSA-AES128-SHA', {}, /^ECDHE/],
  ])('%s gets a suite that suits it', async (_, ciphers, more, agreed) => {
    const [proxy, origin] = [await testProxy(), await rawOrigin({ tls: true })];
    expect((await proxy.secure(origin.port, only(ciphers, more))).getCipher().name).toMatch(agreed);
  });
});

describe('an origin that leaves out its intermediate', () => {
  const root = () => readIdentity({ cert: testCa().certFile, key: testCa().keyFile });
  function issue(role, commonName, issuer?: Identity, more = {}): Identity {
    const key = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey;
    const dates = { validFrom: Date.now() - 2 * DAY_MS, validTo: Date.now() + DAY_MS };
    const request = { role, commonName, organization: 'Tests', hosts: ['localhost'], key, ...dates, ...more };
    return { key, certificate: issueCertificate(request, issuer), chain: [] };
  }
  async function setUp(makeIssuer, leafFields = {}, paths = ['/mid']) {
    const files = new Map();
    const fetched = [];
    const server = createServer(({ url }, reply) => {
      fetched.push(url);
      if (url === '/moved') reply.writeHead(301, { location: '/mid' }).end();
      else if (url === '/loop') reply.writeHead(302, { location: url }).end();
      else reply.writeHead(files.has(url) ? 200 : 404).end(files.get(url));
    });
    const base = `http://127.0.0.1:${await listening(server)}`;
    const issuer = makeIssuer(files, base);
    files.set('/mid', issuer.certificate.raw);
    const leaf = issue('server', 'localhost', issuer, { issuerUrls: paths.map((path) => base + path), ...leafFields });
    const origin = (await rawOrigin({ tls: tlsOptionsOf(leaf) })).answerAll();
    return { proxy: await testProxy(), origin, files, fetched, leaf, issuer };
  }
  const good = () => issue('authority', 'Mid', root());

  test('works after one fetch, and is warned of until it is put right', async () => {
    const { proxy, origin, fetched, leaf, issuer } = await setUp(good);
    for (const reply of await Promise.all([1, 2, 3].map(() => get(proxy, origin.port))))
      expect(reply).toContain('200 OK');
    await get(proxy, origin.port);
    origin.server.setSecureContext(tlsOptionsOf({ ...leaf, chain: [issuer.certificate] }));
    await get(proxy, origin.port);
    const rows = await proxy.ended(5);
    expect(rows.map(({ notes = [] }) => notes.map(({ code }) => code).join())).toEqual([
      ...Array(4).fill('missing-intermediate'),
      '',
    ]);
    expect(rows[0].notes[0].message).toContain('Android and Dart');
    expect(rows[0].originConnection.tls.trust).toBe('verified');
    expect(fetched).toEqual(['/mid']);
  });

  test('works when its first address is dead, and its second redirects', async () => {
    const { proxy, origin, fetched } = await setUp(good, {}, ['/gone', '/moved']);
    expect(await get(proxy, origin.port)).toContain('200 OK');
    expect(fetched).toEqual(['/gone', '/moved', '/mid']);
  });

  test('works with two left out', async () => {
    const { proxy, origin } = await setUp((files, base) => {
      const upper = issue('authority', 'Upper', root());
      files.set('/upper', upper.certificate.toString());
      return issue('authority', 'Mid', upper, { issuerUrls: [`${base}/upper`] });
    });
    expect(await get(proxy, origin.port)).toContain('200 OK');
    expect((await proxy.ended())[0].notes).toHaveLength(2);
  });

  test('costs no more than two certificates, two addresses for each, and two redirects from each', async () => {
    const deep = await setUp((files, base) =>
      ['/top', '/upper'].reduce((issuer, path) => {
        files.set(path, issuer.certificate.raw);
        return issue('authority', `Under ${path}`, issuer, { issuerUrls: [base + path] });
      }, good()),
    );
    const wide = await setUp(good, {}, ['/loop', '/gone', '/mid']);
    for (const { proxy, origin } of [deep, wide]) expect(await get(proxy, origin.port)).toContain(' 502 ');
    expect([deep.fetched, wide.fetched]).toEqual([
      ['/mid', '/upper'],
      ['/loop', '/loop', '/loop', '/gone'],
    ]);
  });

  test.each([
    ['a root of its own', () => issue('authority', 'Rogue'), {}, 'cert-unknown-issuer'],
    ['under an unknown root', () => issue('authority', 'Mid', issue('authority', 'Rogue')), {}, 'cert-unknown-issuer'],
    [
      'under a root of the same name',
      () => issue('authority', 'Mid', { ...root(), key: good().key }),
      {},
      'cert-invalid',
    ],
    ['not a CA', () => issue('server', 'Mid', root()), {}, 'cert-unknown-issuer'],
    ['expired', () => issue('authority', 'Mid', root(), { validTo: Date.now() - DAY_MS }), {}, 'cert-expired'],
    ['sound, but the leaf is for another host', good, { hosts: ['elsewhere.test'] }, 'cert-wrong-host'],
  ])('is refused if what is fetched is %s', async (_, makeIssuer, leafFields, code) => {
    const { proxy, origin } = await setUp(makeIssuer, leafFields);
    for (const _ of [1, 2]) expect(await get(proxy, origin.port)).toContain(' 502 ');
    expect((await proxy.ended(2)).map(({ failure }) => failure.code)).toEqual([code, code]);
  });

  test.each([
    [undefined, 'answered 404'],
    ['<html>', 'not a certificate'],
    ['x'.repeat(70_000), 'larger than 64 KB'],
  ])('says why the fetch was of no use (%#)', async (body, words) => {
    const { proxy, origin, files } = await setUp(good);
    if (body) files.set('/mid', body);
    else files.clear();
    await get(proxy, origin.port);
    const [{ failure, notes }] = await proxy.ended();
    expect([failure.code, notes[0].message]).toEqual(['cert-unknown-issuer', expect.stringContaining(words)]);
  });
});

test.each(['X448', 'ffdhe2048'])('a client that takes only the group %s reaches an origin that does', async (group) => {
  const tls = { ecdhCurve: group };
  const [proxy, origin] = [await testProxy(), (await rawOrigin({ tls })).answerAll()];
  expect(await get(proxy, origin.port, tls)).toContain('200 OK');
});

test('a DNS override changes the address, keeps SNI and Host, and marks the row', async () => {
  const proxy = await testProxy({ insecure: true });
  const [secure, plain] = [await rawOrigin({ tls: true }), (await rawOrigin()).answerAll()];
  await proxy.engine.call('settings.update', {
    proxy: { dnsOverrides: [{ host: '*.nowhere.test', address: '127.0.0.1' }] },
  });
  const client = await proxy.https(secure.port, { host: 'a.nowhere.test' });
  client.send('GET / HTTP/1.1\r\nHost: a.nowhere.test\r\n\r\n');
  const peer = await secure.accept();
  expect([peer.socket.servername, await peer.head()]).toEqual([
    'a.nowhere.test',
    expect.stringContaining('Host: a.nowhere.test'),
  ]);
  peer.send('HTTP/1.1 204 No Content\r\n\r\n');
  await (await proxy.plain()).send(proxied(plain.port, { host: 'b.nowhere.test' })).message();
  expect((await proxy.ended(2)).map(({ changes }) => changes[0].message)).toEqual([
    'A DNS override sent a.nowhere.test to 127.0.0.1.',
    'A DNS override sent b.nowhere.test to 127.0.0.1.',
  ]);
});

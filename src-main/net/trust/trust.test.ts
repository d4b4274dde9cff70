import { X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { certificate, expired, selfSigned, testCa, trusted, unknownIssuer, wrongHost } from '../../../certs/index.ts';
import { scratchFolder } from '../../base/testing/core.ts';
import { nextPrompt } from '../../traffic/client/testing/prompts.ts';
import { digestOrigin, LOGIN, origin, testClient } from '../../traffic/client/testing/servers.ts';
import { OK, rawOrigin } from '../../traffic/proxy/testing/origins.ts';
import { testProxy } from '../../traffic/proxy/testing/rig.ts';

const BAD = [
  ['cert-self-signed', selfSigned],
  ['cert-expired', expired],
  ['cert-wrong-host', wrongHost],
  ['cert-unknown-issuer', unknownIssuer],
] as const;
const fresh = { connection: 'fresh' } as const;
const GET = 'GET / HTTP/1.1\r\nHost: localhost\r\n\r\n';

test.each(BAD)('%s is refused, unless badCertificate accepts it', async (code, make) => {
  const { url, port, seen } = await origin(undefined, make());
  await expect(testClient().get(url)).rejects.toMatchObject({ code });
  await expect(testClient({ badCertificate: async () => false }).get(url)).rejects.toMatchObject({ code });
  expect(seen).toEqual([]);
  const badCertificate = vi.fn(async () => true);
  await testClient({ badCertificate }).get(url);
  expect(badCertificate.mock.calls).toMatchObject([[{ pem: make().cert }, 'localhost', port, { code }]]);
});

test.each(['NODE_EXTRA_CA_CERTS', 'SSL_CERT_FILE'])('%s counts among the system roots', async (name) => {
  const { url } = await origin(undefined, trusted());
  await expect(testClient({ trust: [] }).get(url)).rejects.toMatchObject({ code: 'cert-unknown-issuer' });
  vi.stubEnv(name, testCa().certFile);
  onTestFinished(() => void vi.unstubAllEnvs());
  expect((await testClient({ trust: [] }).get(url)).status).toBe(200);
});

test('an exception for one request does not reach the next through its connection', async () => {
  const { url } = await origin(undefined, selfSigned());
  const client = testClient();
  await (await client.get(url, { insecure: true })).text();
  await expect(client.get(url)).rejects.toMatchObject({ code: 'cert-self-signed' });
});

test('an added certificate is trusted until it is removed, also on open connections', async () => {
  const { engine } = await testProxy();
  const { url } = await origin(undefined, unknownIssuer());
  const path = join(scratchFolder(), 'ca.der');
  const ca = new X509Certificate(certificate({ role: 'authority', commonName: 'Unknown CA' }).cert);
  writeFileSync(path, ca.raw);
  expect(await engine.call('trust.add', { path })).toBe(1);
  expect((await engine.client.send({ url })).state).toBe('done');
  await engine.call('trust.remove', { fingerprint: ca.fingerprint256 });
  expect((await engine.client.send({ url })).failure.code).toBe('cert-unknown-issuer');
});

describe('the certificate prompt', () => {
  async function attended(options?) {
    const rig = await testProxy(options);
    const leave = rig.engine.attend();
    const decide = async (decision) => {
      const prompt = await nextPrompt(rig.engine);
      await rig.engine.call('prompts.answerCertificate', { id: prompt.id, decision });
      return prompt;
    };
    return { ...rig, leave, decide, send: (url, auth?) => rig.engine.client.send({ url, auth, settings: fresh }) };
  }

  test('holds proxied requests back, and is one for all of them', async () => {
    const { engine, https, decide } = await attended();
    const { port, seen } = await origin(undefined, expired());
    const peers = await Promise.all([https(port), https(port)]);
    for (const peer of peers) peer.send(GET);
    await nextPrompt(engine);
    expect(seen).toEqual([]);
    expect(await decide('once')).toMatchObject({ code: 'cert-expired', host: 'localhost', port });
    for (const peer of peers) expect(await peer.message()).toMatch(/^HTTP\/1.1 200/);
  });

  test('"once" covers one request with its challenge, and no more', async () => {
    const { send, decide, leave, engine } = await attended();
    const { url, state } = await digestOrigin(undefined, selfSigned());
    state.headers = { Connection: 'close' };
    const [first] = await Promise.all([send(url, { type: 'digest', ...LOGIN }), decide('once')]);
    const [second] = await Promise.all([send(url), decide('reject')]);
    const [third] = await Promise.all([send(url), nextPrompt(engine).then(leave)]);
    expect([first.response.status, second.failure.code, third.failure.code]).toEqual([
      200,
      'cert-self-signed',
      'cert-self-signed',
    ]);
  });

  test('"always" pins that certificate for that host and port, until it is removed', async () => {
    const dataDir = scratchFolder();
    const { url, port, server } = await origin(undefined, selfSigned());
    const other = await origin(undefined, selfSigned());
    const first = await attended({ dataDir });
    await Promise.all([first.send(url), first.decide('always')]);
    await first.engine.close();

    const { engine, send, decide, leave } = await attended({ dataDir });
    server.setSecureContext(expired());
    expect((await Promise.all([send(url), decide('reject')]))[1].replacesPin).toBe(true);
    server.setSecureContext(selfSigned());
    leave();
    const states = async () =>
      (await Promise.all([url, other.url, `https://127.0.0.1:${port}`].map((each) => send(each)))).map(
        ({ state }) => state,
      );
    expect(await states()).toEqual(['done', 'failed', 'failed']);
    const [pin] = (await engine.call('trust.list')).pins;
    await engine.call('trust.unpin', { ...pin, fingerprint: pin.certificate.fingerprint });
    expect(await states()).toEqual(['failed', 'failed', 'failed']);
  });

  test('"never" silences the host', async () => {
    const { send, decide } = await attended();
    const { url } = await origin(undefined, selfSigned());
    await Promise.all([send(url), decide('never')]);
    expect((await send(url)).failure.code).toBe('cert-self-signed');
  });

  test('still serves the request when the origin tired of waiting for the answer', async () => {
    const { send, decide, engine } = await attended();
    const server = await rawOrigin({ tls: selfSigned() });
    const sent = send(`https://localhost:${server.port}`);
    const impatient = await server.accept();
    await nextPrompt(engine);
    await new Promise((flushed) => impatient.socket.end('HTTP/1.1 408 Timeout\r\n\r\n', flushed));
    await new Promise((turn) => setImmediate(() => setImmediate(turn)));
    await decide('once');
    const peer = await server.accept();
    await peer.message();
    peer.send(OK);
    expect((await sent).response.status).toBe(200);
  });
});

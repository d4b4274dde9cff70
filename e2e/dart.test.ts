import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { selfSigned, trusted } from '../certs/index.ts';
import { answerOk, insightsRig, times } from '../src-main/features/insights/testing/rig.ts';
import { digestOrigin, LOGIN, origin, sha256 } from '../src-main/traffic/client/testing/servers.ts';
import { dartOverrides } from '../src-renderer/devices/guides/snippets.ts';
import { expectCaptured } from './support/captured-run.ts';
import { dart, dartProject, runDart } from './support/dart.ts';

const GET_EACH = 'for (final url in urls) print(await get(HttpClient(), url));';

/** An engine, and Dart programs that begin with the code from its Flutter guide. */
async function dartRig(setup = {}) {
  const rig = await insightsRig(answerOk, { protocol: 'https' });
  const proxy = { host: '127.0.0.1', port: rig.port };
  const overrides = dartOverrides({ proxy, password: '', pem: rig.engine.ca.pem, ...setup });
  const run = (body, urls = [rig.origin.url], options = {}) =>
    runDart(dartProject(body, { overrides, ...options }), 'main.dart', ...urls);
  return { ...rig, run };
}

describe.skipIf(dart.missing)('with the Dart SDK', { timeout: 120_000 }, () => {
  describe('the Flutter guide’s code', () => {
    test.each([
      ['with the CA', {}],
      ['as the fallback', { pem: undefined }],
    ])('is decrypted, whatever context a client brings (%s)', async (_, setup) => {
      const rig = await dartRig(setup);
      const outcome = await rig.run(`final own = SecurityContext();
        for (final context in [null, own, own]) print(await get(HttpClient(context: context), urls[0]));`);
      expect(outcome).toMatchObject({ code: 0, stdout: expect.stringMatching(/^(ok\s+){3}$/) });
      expect(await rig.ended(3)).toMatchObject(times(3, () => ({ received: 'ok' })));
    });

    test('still refuses a bad certificate', async () => {
      const [rig, server] = [await dartRig(), await origin(undefined, selfSigned())];
      await rig.engine.call('settings.update', { proxy: { decryptHosts: ['localhost'] } });
      expect((await rig.run(GET_EACH, [server.url])).stderr).toContain('CERTIFICATE_VERIFY_FAILED');
      expect(server.seen).toEqual([]);
    });

    test('does nothing in a release build', async () => {
      const [rig, server] = [await dartRig(), await origin()];
      expect((await rig.run(GET_EACH, [server.url], { debug: false })).stdout).toContain('ok');
      expect(await rig.recorded()).toEqual([]);
    });

    test('keeps the proxy password from origins, though Dart repeats it inside a tunnel', async () => {
      const rig = await dartRig({ password: 'open-sesame' });
      const servers = [await origin(undefined, trusted()), await origin()];
      await rig.run(
        GET_EACH,
        servers.map(({ url }) => url),
      );
      for (const { seen } of servers) expect(seen[0].headers).not.toHaveProperty('proxy-authorization');
      expect((await rig.ended(2))[0].changes).toEqual([{ message: expect.stringContaining('Proxy-Authorization') }]);
    });

    test('carries a WebSocket', async () => {
      const rig = await dartRig();
      new WebSocketServer({ server: rig.origin.server, perMessageDeflate: true }).on('connection', (socket) =>
        socket.on('message', (text) => socket.send(`echo ${text}`)),
      );
      const outcome = await rig.run(`final socket = await WebSocket.connect(urls[0].replaceFirst('http', 'ws'));
        print(await (socket..add('hello')).first);`);
      expect(outcome.stdout).toContain('echo hello');
      const [{ messages }] = await rig.ended();
      expect(messages.slice(0, 2)).toMatchObject([{ data: 'hello' }, { data: 'echo hello' }]);
    });
  });

  test('a client that lacks the CA is told to use that code', async () => {
    const rig = await dartRig();
    const bare = `await get(HttpClient()..findProxy = (_) => 'PROXY 127.0.0.1:${rig.port}', urls[0]);`;
    expect((await rig.run(bare, undefined, { overrides: '' })).stderr).toContain('CERTIFICATE_VERIFY_FAILED');
    const [{ failure }] = await rig.ended();
    expect(failure).toMatchObject({
      code: 'client-handshake-failed',
      hint: expect.stringContaining('generated Dart code'),
    });
  });

  describe('insights', () => {
    const urlsOf = (rig) => times(5, (index) => `${rig.origin.url}/${index}`);

    test('catch a client made for each request', async () => {
      const rig = await dartRig();
      await rig.run(
        'for (final url in urls) { final client = HttpClient(); await get(client, url); client.close(); }',
        urlsOf(rig),
      );
      expect(await rig.found('connection-not-reused')).toMatchObject([
        { exchanges: [2, 3, 4, 5], fix: { code: expect.stringContaining('http.Client()') } },
      ]);
    });

    test.each([
      ['ends at once', 0],
      ['goes on', 2],
    ])(
      'leave alone a shared client, which opens a tunnel for each request too, in a program that %s',
      async (_, wait) => {
        const rig = await dartRig();
        await rig.run(
          `final client = HttpClient();
        for (final url in urls) await get(client, url);
        await Future.delayed(Duration(seconds: ${wait}));`,
          urlsOf(rig),
        );
        expect(new Set((await rig.ended(5)).map(({ clientConnectionId }) => clientConnectionId)).size).toBe(5);
        expect(await rig.analysis()).toMatchObject({ findings: [], remarks: [{ id: 'connection-not-reused' }] });
      },
    );
  });

  describe('an upload to a server that asks for Digest', () => {
    const UPLOAD = `final client = HttpClient()
        ..addCredentials(Uri.parse(urls[0]), 'device', HttpClientDigestCredentials('${LOGIN.username}', '${LOGIN.password}'));
      final request = await client.postUrl(Uri.parse('\${urls[0]}/upload'));
      print(await utf8.decodeStream(await (request..write('firmware')).close()));`;

    test('loses its body in Dart’s own retry, and that is a finding', async () => {
      const rig = await dartRig();
      const challenge = { 'WWW-Authenticate': 'Digest realm="device", nonce="1", qop="auth"' };
      const server = await origin(({ headers }, response) =>
        response.writeHead(headers.authorization ? 200 : 401, challenge).end(),
      );
      await rig.run(UPLOAD, [server.url]);
      expect(server.seen.map(({ body }) => String(body))).toEqual(['firmware', '']);
      expect(await rig.found('auth-round-trip')).toMatchObject([{ summary: expect.stringContaining('lost') }]);
    });

    test('arrives whole when a rule answers the challenge', async () => {
      const [rig, server] = [await dartRig(), await digestOrigin()];
      await rig.engine.call('rules.save', {
        rule: { match: 'host=localhost', actions: [{ type: 'authenticate', ...LOGIN }] },
      });
      expect((await rig.run(UPLOAD, [server.url])).stdout).toContain(sha256('firmware'));
    });
  });

  // Whether Dart heeds this flag on macOS and Windows, where it has the system verify, is untried.
  test.skipIf(process.platform !== 'linux')('tapline run captures a compiled program', async () => {
    const folder = dartProject(GET_EACH);
    expect(await runDart(folder, 'compile', 'exe', 'main.dart')).toMatchObject({ code: 0 });
    await expectCaptured((urls) => [join(folder, 'main.exe'), ...urls]);
  });
});

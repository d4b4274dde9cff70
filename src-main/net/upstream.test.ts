import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { certificate, selfSigned } from '../../certs/index.ts';
import { scratchFolder } from '../base/testing/core.ts';
import { nextPrompt } from '../traffic/client/testing/prompts.ts';
import { basic, fakeProxy, LOGIN, origin } from '../traffic/client/testing/servers.ts';
import { testProxy } from '../traffic/proxy/testing/rig.ts';
import { handshakeFailure } from './sockets/tls-failures.ts';

async function attended(options?) {
  const { engine } = await testProxy(options);
  engine.attend();
  const logIn = async (answer?) =>
    engine.call('prompts.answerCredentials', { id: (await nextPrompt(engine)).id, answer });
  const decide = async (decision) =>
    engine.call('prompts.answerCertificate', { id: (await nextPrompt(engine)).id, decision });
  const saved = async () => (await engine.call('credentials.list')).entries;
  return { engine, logIn, decide, saved, send: (url) => engine.client.send({ url }) };
}

test('a login is saved only once it is accepted', async () => {
  const { logIn, saved, send } = await attended();
  const { url, seen } = await origin(({ headers }, reply) =>
    reply.writeHead(headers.authorization === basic() ? 200 : 401, { 'WWW-Authenticate': 'Basic realm="r"' }).end(),
  );
  const sent = send(url);
  await logIn({ username: 'Mufasa', password: 'wrong', save: true });
  await logIn({ ...LOGIN, save: false });
  expect([(await sent).response.status, await saved()]).toEqual([200, []]);
  await send(url);
  expect(seen.filter(({ headers }) => headers.authorization && headers.authorization !== basic())).toHaveLength(1);
});

describe("an upstream proxy's password", () => {
  const demand = '407 No\r\nProxy-Authenticate: Basic realm="corp"';
  const wantsLogin =
    (login) =>
    ({ headers }) =>
      headers['proxy-authorization'] === basic(login) ? '' : demand;
  const tries = ({ seen }) => seen.filter(({ headers }) => headers['proxy-authorization']).length;

  test.each(['settings http', 'settings https', 'flag http', 'flag https'])(
    'is tried once when wrong: %s',
    async (how) => {
      const proxy = await fakeProxy({ refuse: wantsLogin(LOGIN) });
      const value = `http://user:wrong@127.0.0.1:${proxy.port}`;
      const { engine } = await testProxy(how.startsWith('flag') ? { upstream: value } : {});
      if (how.startsWith('settings')) await engine.call('upstream.set', { mode: 'proxy', value });
      const send = (_, n) => engine.client.send({ url: `${how.split(' ')[1]}://h${n}.test/` });
      const rows = [...(await Promise.all(Array.from({ length: 8 }, send))), await send(0, 0)];
      expect(
        rows.map(({ response, failure }) => response?.status === 407 || failure.code === 'proxy-auth-failed'),
      ).not.toContain(false);
      expect(tries(proxy)).toBe(1);
    },
  );

  test('is still sent after a 407 for one forbidden host, and not after it has been changed', async () => {
    let login = LOGIN;
    const proxy = await fakeProxy({
      refuse: (request) => (request.url.includes('ads') ? demand : wantsLogin(login)(request)),
    });
    const { engine } = await testProxy({ upstream: `PROXY Mufasa:Circle of Life@127.0.0.1:${proxy.port}` });
    const status = async (host) => (await engine.client.send({ url: `http://${host}.test/` })).response.status;
    expect([await status('a'), await status('ads'), await status('b')]).toEqual([200, 407, 200]);
    login = { username: 'Mufasa', password: 'changed' };
    expect([await status('a'), await status('a'), await status('c'), tries(proxy)]).toEqual([407, 407, 407, 4]);
  });

  test('that is applied in the route replaces one saved from a prompt', async () => {
    const logins = [basic(), basic({ username: 'new', password: 'password' })];
    const proxy = await fakeProxy({
      refuse: ({ headers }) => (logins.includes(headers['proxy-authorization']) ? '' : demand),
    });
    const { engine, logIn, saved, send } = await attended();
    await engine.call('upstream.set', { mode: 'proxy', value: proxy.entry });
    await Promise.all([send('http://a.test/'), logIn({ ...LOGIN, save: true })]);
    expect(await saved()).toMatchObject([{ username: 'Mufasa', realm: 'corp' }]);
    await engine.call('upstream.set', { mode: 'proxy', value: `http://new:password@127.0.0.1:${proxy.port}` });
    await send('http://a.test/');
    expect([proxy.seen.at(-1).headers['proxy-authorization'], await saved()]).toMatchObject([
      logins[1],
      [{ username: 'new' }],
    ]);
  });
});

test('"Trust once" asks again for the next request, and a new pin replaces the old', async () => {
  const { engine, decide, send } = await attended();
  const { url, server } = await origin(undefined, selfSigned());
  for (const decision of ['once', 'always'])
    expect((await Promise.all([send(url), decide(decision)]))[0].state).toBe('done');
  const next = selfSigned('localhost');
  server.setSecureContext(next);
  await Promise.all([engine.client.send({ url, settings: { connection: 'fresh' } }), decide('always')]);
  expect((await engine.call('trust.list')).pins).toMatchObject([{ certificate: { pem: next.cert } }]);
});

test('settings that could not work are refused with the reason', async () => {
  const { engine } = await testProxy();
  const cookie = (domain) => ({ cookie: { name: 'a', value: '', domain } });
  const login = (origin, path?) => ({ origin, path, username: 'u' });
  for (const [call, input, words] of [
    ['upstream.set', { mode: 'proxy', value: ' ' }, 'Give the address'],
    ['upstream.set', { mode: 'proxy', value: 'http=h:80;https=h:443' }, 'as h:80'],
    ['upstream.set', { mode: 'proxy', value: 'a:1,b:2' }, 'is not a proxy'],
    [
      'upstream.set',
      { mode: 'proxy', value: 'h:1', bypass: '<local>, .lan, 10.*, ::1, fd00::/8, https://a.test' },
      '"https://a.test" is not',
    ],
    ['cookies.save', cookie('localhost:3000'), 'Leave out the port'],
    ['cookies.save', cookie('*.a.test'), 'no wildcard'],
    ['credentials.save', login('https://*.a.test'), /one origin|URL/],
    ['credentials.save', login('https://u:p@a.test'), 'their own fields'],
    ['credentials.save', login('https://a.test/x', '/y'), 'Give only one'],
    ['keyLog.start', { path: join(scratchFolder(), 'none', 'keys') }, 'Cannot write'],
    ['keyLog.start', { path: 'keys.log' }, 'whole path'],
  ])
    await expect(engine.call(call, input), JSON.stringify(input)).rejects.toThrow(words);
  await engine.call('credentials.save', login('https://a.test/ad min?x=1'));
  expect((await engine.call('credentials.list')).entries).toMatchObject([
    { origin: 'https://a.test', path: '/ad%20min' },
  ]);
});

test('a CA is imported from bytes, with no file', async () => {
  const { engine } = await testProxy();
  const { certFile, keyFile } = certificate({ role: 'authority', commonName: 'From bytes' });
  const files = { cert: 'ca.pem', certBytes: readFileSync(certFile), key: 'ca.key', keyBytes: readFileSync(keyFile) };
  expect((await engine.call('ca.import', files)).name).toBe('From bytes');
});

test.each(['ERR_SSL_KEY_USAGE_BIT_INCORRECT', 'ERR_SSL_SSLV3_ALERT_HANDSHAKE_FAILURE'])(
  "BoringSSL's %s points to tapline serve",
  (code) => {
    expect(handshakeFailure({ code }, 'a.test', undefined, true).details.hint).toContain('tapline serve');
  },
);

import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { describe, expect, test, vi } from 'vitest';
import { scratchFolder } from '../../base/testing/core.ts';
import { basic, digestOrigin, LOGIN, origin, sha256, testClient } from '../../traffic/client/testing/servers.ts';
import { listening } from '../../traffic/proxy/testing/origins.ts';

const auth = { type: 'digest', ...LOGIN } as const;
const authorizations = ({ seen }) => seen.map(({ headers }) => headers.authorization);

describe('Digest', () => {
  const algorithms = ['MD5', 'SHA-256', 'SHA-512-256'].flatMap((name) => [name, `${name}-sess`]);
  test.each(algorithms)('%s works with each qop', async (algorithm) => {
    for (const qop of [', qop="auth"', ', qop="auth-int"', '']) {
      const { url, state } = await digestOrigin(`algorithm=${algorithm}, opaque="o"${qop}`);
      const client = testClient({ auth });
      for (const body of ['one', 'two'])
        expect(await (await client.post(`${url}/a?b=c,d`, { body })).text()).toBe(sha256(body));
      expect(state.accepted[1]).toMatchObject({ algorithm, opaque: 'o' });
    }
  });

  test('a stream larger than memory holds arrives whole, even under auth-int', async () => {
    const bytes = randomBytes(3_000_000);
    const pieces = () => Readable.from([0, 1, 2, 3, 4].map((n) => bytes.subarray(n * 600_000, (n + 1) * 600_000)));
    for (const qop of ['auth', 'auth-int']) {
      const { url } = await digestOrigin(`qop=${qop}`);
      expect(await (await testClient({ auth }).post(url, { body: pieces() })).text()).toBe(sha256(bytes));
    }
  });

  test.each([{}, { Connection: 'close' }])(
    'an attachment survives a challenge that comes mid-upload, with %o',
    async (more) => {
      const file = join(scratchFolder(), 'firmware.bin');
      const bytes = randomBytes(12_000_000);
      writeFileSync(file, bytes);
      const server = createServer(async (request, response) => {
        if (request.headers.authorization) response.end(String((await buffer(request)).includes(bytes)));
        else response.writeHead(401, { 'WWW-Authenticate': 'Digest realm=r, nonce=n', ...more }).end();
      });
      const url = `http://127.0.0.1:${await listening(server)}`;
      for (const body of [
        { multipart: [{ name: 'f', file }] },
        { body: Readable.from([bytes.subarray(0, 5e6), bytes.subarray(5e6)]) },
      ])
        expect(await (await testClient({ auth }).post(url, body)).text()).toBe('true');
    },
  );

  test('after one challenge, parallel requests authenticate up front, each with its own count', async () => {
    const { url, state, seen } = await digestOrigin();
    const client = testClient({ auth });
    await client.get(`${url}/a/b`);
    await Promise.all(Array.from({ length: 20 }, (_, n) => client.get(`${url}/${n}`)));
    expect(seen).toHaveLength(22);
    expect(state.accepted.map(({ nc }) => Number.parseInt(nc, 16)).sort((a, b) => a - b)).toEqual(
      Array.from({ length: 21 }, (_, n) => n + 1),
    );
  });

  test('a stale nonce is renewed, and nextnonce is followed, without asking again', async () => {
    const { url, state, seen } = await digestOrigin();
    const authenticate = vi.fn(() => LOGIN);
    const client = testClient({ authenticate });
    await client.get(url);
    Object.assign(state, { nonce: 'second', headers: { 'Authentication-Info': 'qop=auth, nextnonce="third"' } });
    await client.get(url);
    state.nonce = 'third';
    await client.get(url);
    expect(state.accepted.map(({ nonce, nc }) => `${nonce} ${nc}`)).toEqual([
      'n=1,x 00000001',
      'second 00000001',
      'third 00000001',
    ]);
    expect([seen.length, authenticate.mock.calls.length]).toEqual([5, 1]);
  });

  test('a server that calls every nonce stale is given up on', async () => {
    const { url, seen } = await origin((_, response) =>
      response.writeHead(401, { 'WWW-Authenticate': `Digest realm=r, stale=true, nonce=${Math.random()}` }).end(),
    );
    await expect(testClient({ auth }).get(url)).rejects.toMatchObject({ response: { status: 401 } });
    expect(seen).toHaveLength(5);
  });

  test('a known realm and nonce put it on the very first request', async () => {
    const { url, seen } = await digestOrigin();
    await testClient().get(url, { auth: { ...auth, challenge: { realm: 'the "pride", lands', nonce: 'n=1,x' } } });
    expect(seen).toHaveLength(1);
  });

  test('a wrong password is tried once, and the 401 can be read', async () => {
    const server = await digestOrigin();
    const wrong = { ...LOGIN, password: 'Scar' };
    const challenge = { realm: 'the "pride", lands', nonce: 'n=1,x' };
    for (const options of [
      { auth: { ...auth, ...wrong } },
      { auth: { ...auth, ...wrong, challenge } },
      { authenticate: () => wrong },
    ]) {
      const response = await testClient({ ...options, throwOnStatus: false }).get(server.url);
      expect([response.status, await response.text()]).toEqual([401, 'who?']);
      expect(authorizations(server).filter(Boolean)).toHaveLength(1);
      server.seen.length = 0;
    }
  });
});

describe('credentials', () => {
  const basicOrigin = () =>
    origin(({ url, headers }, response) => {
      if (headers.authorization || url.startsWith('/open')) response.end(atob(headers.authorization?.slice(6) ?? ''));
      else response.writeHead(401, { 'WWW-Authenticate': `Basic realm="${url.split('/')[1]}"` }).end();
    });

  test('are chosen by origin, path and realm, and go up front only where they were asked for', async () => {
    const server = await basicOrigin();
    const entry = (path, username, realm?) => ({ url: server.url + path, realm, username, password: '' });
    const client = testClient({
      baseUrl: server.url,
      credentials: [
        entry('/', 'any'),
        entry('/', 'realm', 'b'),
        entry('/a/deep', 'deep'),
        { ...entry('/', 'other'), url: 'http://localhost:1' },
      ],
    });
    const users = [];
    for (const path of ['/a/1', '/a/2', '/a/deep/1', '/a/deeper', '/b/1', '/open'])
      users.push(await (await client.get(path)).text());
    expect(users).toEqual(['any:', 'any:', 'deep:', 'any:', 'realm:', '']);
    expect(server.seen).toHaveLength(8);
  });

  test('are asked for once however many requests wait, and again if they are refused', async () => {
    const { url, seen } = await digestOrigin();
    const authenticate = vi.fn(async ({ refused }) => {
      await expect.poll(() => seen.length).toBe(refused ? 10 : 5);
      return refused ? LOGIN : { ...LOGIN, password: 'Scar' };
    });
    const client = testClient({ authenticate });
    await Promise.all([1, 2, 3, 4, 5].map((n) => client.get(`${url}/${n}`)));
    expect(authenticate.mock.calls.map(([request]) => request)).toMatchObject([
      { origin: url, realm: 'the "pride", lands', scheme: 'digest', refused: false },
      { refused: true, username: 'Mufasa' },
    ]);
  });

  test('meant for Digest are never sent as Basic', async () => {
    const server = await basicOrigin();
    await testClient({ throwOnStatus: false }).get(server.url, { auth });
    await testClient().get(server.url, { auth: { ...auth, type: 'any' } });
    expect(authorizations(server)).toEqual([undefined, undefined, basic()]);
  });
});

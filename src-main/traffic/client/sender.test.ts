import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { rawOrigin } from '../proxy/testing/origins.ts';
import { basic, LOGIN, origin, testClient } from './testing/servers.ts';

const redirecting = () =>
  origin(({ url }, response) => {
    const { status, to } = Object.fromEntries(new URL(url, 'http://x').searchParams);
    response.writeHead(Number(status ?? 200), status ? { Location: to ?? url } : {}).end('body');
  });

describe('redirects', () => {
  test.each([
    ['POST', 301, 'GET', ''],
    ['POST', 302, 'GET', ''],
    ['PUT', 302, 'PUT', 'sent'],
    ['PUT', 303, 'GET', ''],
    ['POST', 307, 'POST', 'sent'],
    ['POST', 308, 'POST', 'sent'],
  ])('%s and %i give %s', async (method, status, next, body) => {
    const { url, seen } = await redirecting();
    const response = await testClient().request(method, `${url}/a/b?status=${status}&to=../c`, {
      body: Readable.from(['se', 'nt']),
    });
    expect([seen[1].method, String(seen[1].body), response.url]).toEqual([next, body, `${url}/c`]);
    expect(response.exchanges[1].parentId).toBe(response.exchanges[0].id);
  });

  test('carry credentials within an origin and never to another', async () => {
    const [home, away] = [await redirecting(), await redirecting()];
    const query = { status: 302, to: `/?status=302&to=${away.url}` };
    const headers = { Cookie: 'a=1', 'X-Api-Key': 'k', 'X-Trace': 't' };
    await testClient().get(home.url, { query, headers, auth: { type: 'basic', ...LOGIN } });
    expect(home.seen[1].headers).toMatchObject({ authorization: basic(), cookie: 'a=1', 'x-api-key': 'k' });
    expect(Object.keys(away.seen[0].headers)).toEqual(['host', 'user-agent', 'accept', 'accept-encoding', 'x-trace']);
    expect(away.seen[0].headers.host).toBe(`localhost:${away.port}`);
  });

  test('stop at the limit, and at a URL that is not http', async () => {
    const { url, seen } = await redirecting();
    await expect(testClient({ maxRedirects: 3 }).get(`${url}/?status=302`)).rejects.toMatchObject({
      code: 'too-many-redirects',
    });
    expect(seen).toHaveLength(4);
    await expect(testClient().get(`${url}/?status=302&to=file:///x`)).rejects.toMatchObject({ code: 'bad-response' });
  });
});

describe('each way of giving up has its own code, and closes the socket', () => {
  test.each([
    ['connect-timeout', 'https', { connectTimeout: 300 }, ''],
    ['first-byte-timeout', 'http', { firstByteTimeout: 100 }, ''],
    ['total-timeout', 'http', { totalTimeout: 1000, firstByteTimeout: 900 }, 'HTTP/1.1 200 OK\r\n\r\nendless'],
  ])('%s', async (code, scheme, options, reply) => {
    const { url, server } = await origin();
    const sockets = [];
    server.removeAllListeners('connection').on(
      'connection',
      (socket) =>
        sockets.push(
          socket
            .on('error', () => {})
            .on('end', () => socket.end())
            .resume(),
        ) && socket.write(reply),
    );
    const read = testClient(options)
      .get(url.replace('http', scheme))
      .then((response) => response.bytes());
    await expect(read).rejects.toMatchObject({ code });
    await expect.poll(() => sockets.map(({ destroyed }) => destroyed)).toEqual([true]);
  });

  test('a signal, and close()', async () => {
    const { url, seen } = await origin(() => {});
    const client = testClient();
    const controller = new AbortController();
    const codes = [{ signal: controller.signal }, {}].map((options) =>
      client.get(url, options).catch(({ code }) => code),
    );
    await expect.poll(() => seen.length).toBe(2);
    controller.abort();
    expect(await codes[0]).toBe('cancelled');
    client.close();
    expect([await codes[1], await client.get(url).catch(({ code }) => code)]).toEqual(['cancelled', 'cancelled']);
    await expect.poll(() => seen.map(({ socket }) => socket.destroyed)).toEqual([true, true]);
  });
});

describe('connections', () => {
  test('are shared unless a fresh one is asked for, and closed when idle', async () => {
    const { url, seen, server } = await origin();
    server.keepAliveTimeout = 0;
    const client = testClient({ idleTimeout: 1000 });
    for (const connection of ['shared', 'fresh', 'shared']) await (await client.get(url, { connection })).text();
    expect(seen.map(({ socket }) => socket === seen[0].socket)).toEqual([true, false, true]);
    await expect.poll(() => seen.every(({ socket }) => socket.destroyed)).toBe(true);
  });

  test('beyond the limit for a host are waited for, which shows as queued', async () => {
    const server = (await rawOrigin()).answerAll();
    const client = testClient({ maxConnectionsPerHost: 1 });
    const responses = await Promise.all([1, 2, 3].map(() => client.get(`http://127.0.0.1:${server.port}`)));
    expect(responses.map(({ exchanges }) => 'queued' in exchanges[0].timings)).toEqual([false, true, true]);
    expect(server.arrived).toHaveLength(1);
  });
});

test('retries repeat only what is safe to repeat', async () => {
  const { url, seen } = await origin((request, response) =>
    response.writeHead(Number(request.url.slice(1)), { 'Retry-After': '0' }).end(),
  );
  const client = testClient({ baseUrl: url, retries: 2, throwOnStatus: false });
  const tries = [];
  for (const [method, status] of [
    ['GET', 500],
    ['POST', 500],
    ['POST', 503],
    ['GET', 404],
  ]) {
    await client.request(method, `/${status}`);
    tries.push(seen.splice(0).length);
  }
  expect(tries).toEqual([3, 1, 3, 1]);
});

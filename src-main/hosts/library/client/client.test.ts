import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { FormData, fetch, interceptors } from 'undici';
import { describe, expect, test } from 'vitest';
import { digestOrigin, LOGIN, origin, testClient } from '../../../traffic/client/testing/servers.ts';
import { closedPort, http2Origin, rawOrigin } from '../../../traffic/proxy/testing/origins.ts';
import { StatusError, TransportError } from './errors.ts';
import { ClientResponse } from './response.ts';

describe('requests', () => {
  test('keep their own headers as written, and get the rest in their usual spelling', async () => {
    const server = await rawOrigin();
    const client = testClient({
      baseUrl: `http://127.0.0.1:${server.port}/v1/`,
      headers: { 'x-base': '1', 'X-Both': 'base' },
    });
    const sent = client.request('COPY', '/é a/[b]%zz', {
      query: { q: ['1', '&'], no: undefined },
      headers: [
        ['x-both', 'à'],
        ['x-both', '2'],
      ],
      json: { a: 1 },
    });
    const peer = await server.accept();
    expect((await peer.message()).split('\r\n')).toEqual([
      'COPY /v1/%C3%A9%20a/[b]%zz?q=1&q=%26 HTTP/1.1',
      `Host: 127.0.0.1:${server.port}`,
      'User-Agent: Tapline',
      'Accept: */*',
      'Accept-Encoding: gzip, deflate, br, zstd',
      'x-base: 1',
      'x-both: \xc3\xa0',
      'x-both: 2',
      'Content-Type: application/json',
      'Content-Length: 7',
      '',
      '{"a":1}',
    ]);
    peer.send('HTTP/1.0 200\nx-A: 1\nx-A: 2\nContent-Length: 2\n\n{}');
    const response = await sent;
    expect([response.headers.slice(0, 2), await response.json()]).toEqual([
      [
        ['x-A', '1'],
        ['x-A', '2'],
      ],
      {},
    ]);
  });

  test('carry the client’s credentials only to the origin of its base URL', async () => {
    const [home, away] = [await origin(), await origin()];
    const client = testClient({
      baseUrl: home.url,
      auth: { type: 'bearer', token: 't' },
      headers: { 'X-Api-Key': 'k' },
    });
    await Promise.all([client.get('/'), client.get(away.url)]);
    expect([home, away].map(({ seen: [{ headers }] }) => [headers.authorization, headers['x-api-key']])).toEqual([
      ['Bearer t', 'k'],
      [undefined, undefined],
    ]);
  });

  test('have a shortcut for each method', async () => {
    const { url, seen } = await origin();
    const methods = ['get', 'head', 'post', 'put', 'patch', 'delete', 'options', 'trace'];
    const client = testClient({ baseUrl: url });
    for (const method of methods) await client[method]('/');
    expect(seen.map(({ method }) => method.toLowerCase())).toEqual(methods);
  });

  test('carry forms, FormData with a length, and text in its charset', async () => {
    const { url, seen } = await origin();
    const client = testClient({ baseUrl: url });
    const data = new FormData();
    data.append('a"b', new Blob(['hello'], { type: 'text/x' }), 'f.txt');
    await client.post('/', { body: data });
    await client.post('/', { form: { a: 'b c', d: ['&', 2] } });
    await client.post('/', { body: 'é', headers: { 'Content-Type': 'text/plain; charset=iso-8859-1' } });
    expect(String(seen[0].body)).toContain('name="a%22b"; filename="f.txt"\r\nContent-Type: text/x\r\n\r\nhello\r\n--');
    expect(seen[0].headers['content-length']).toBe(String(seen[0].body.length));
    expect([String(seen[1].body), seen[2].body.toString('hex')]).toEqual(['a=b+c&d=%26&d=2', 'e9']);
  });

  test.each([
    ['/a\r\nX: 1', {}, 'The URL holds a line break'],
    ['/a#b\nX: 1', {}, 'The URL holds a line break'],
    ['/', { headers: { 'X-Note': 'a\nb' } }, 'The header "X-Note" holds a line break'],
    ['/', { headers: { 'X\r': 'a' } }, 'The header name "X\\r" holds a line break'],
    ['/', { auth: { type: 'bearer', token: 'a\n' } }, 'The token holds a line break'],
    ['/', { userAgent: 'a\n' }, 'userAgent: A line break'],
    ['/', { multipart: [{ name: 'p', contentType: 'a\nb' }] }, '"Content-Type" of the part "p" holds a line break'],
    ['/', { file: '/no/such/file' }, 'Cannot read /no/such/file: it does not exist'],
    ['/', { json: 1, form: {} }, 'has json and form'],
    [
      '/',
      { body: '€', headers: { 'Content-Type': 'text/plain; charset=ascii' } },
      'holds "€", which ascii cannot encode',
    ],
    ['ftp://localhost/', {}, 'not ftp://'],
  ])('are refused before anything is sent: %j %j', async (path, options, message) => {
    const { url, seen } = await origin();
    await expect(testClient({ baseUrl: url }).post(path, options)).rejects.toThrow(message);
    expect(seen).toEqual([]);
  });

  test('meet interceptors in order, and responses in reverse', async () => {
    const { url, seen } = await origin();
    const order = [];
    const noting = (name) => async (request, next) => {
      order.push(`>${name}`);
      const response = await next({ ...request, headers: [...request.headers, ['X-Via', name]] });
      order.push(`<${name}`);
      return response;
    };
    const answering = (request, next) =>
      request.url.endsWith('/mock') ? new ClientResponse({ status: 200, body: 'mock' }) : next(request);
    const client = testClient({ baseUrl: url, interceptors: [answering, noting('a'), noting('b')] });
    await client.get('/');
    expect([order, seen[0].headers['x-via']]).toEqual([['>a', '>b', '<b', '<a'], 'a, b']);
    expect(await (await client.get('/mock')).text()).toBe('mock');
  });
});

describe('responses', () => {
  test('are decompressed unless that is off, and read in their charset', async () => {
    const packed = brotliCompressSync(gzipSync(Buffer.from([0xe9])));
    const { url } = await origin((_, response) =>
      response
        .writeHead(200, { 'Content-Encoding': 'gzip, br', 'Content-Type': 'text/plain; charset=latin1' })
        .end(packed),
    );
    expect(await (await testClient().get(url)).text()).toBe('é');
    expect(await buffer((await testClient().get(url, { decompress: false })).stream())).toEqual(packed);
  });

  test('outside 2xx throw with the request and the response', async () => {
    const { url } = await origin((_, response) => response.writeHead(418).end('{"why":"tea"}'));
    const error = await testClient()
      .get(`${url}/pot?token=1`)
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(StatusError);
    expect([error.message, error.request.method, await error.response.json()]).toEqual([
      `GET ${url}/pot was answered with 418 I'm a Teapot.`,
      'GET',
      { why: 'tea' },
    ]);
  });

  test('that never come, or are cut, fail with codes of their own', async () => {
    const client = testClient();
    const cut = await origin((_, response) =>
      response.writeHead(200, { 'Content-Length': 9 }).write('half', () => response.socket.end()),
    );
    const damaged = await origin((_, response) =>
      response.writeHead(200, { 'Content-Encoding': 'gzip' }).end('not gzip'),
    );
    const urls = ['http://nowhere.test', `http://127.0.0.1:${await closedPort()}`, cut.url, damaged.url];
    const errors = await Promise.all(
      urls.map((url) =>
        client
          .get(url)
          .then((response) => response.bytes())
          .catch((error) => error),
      ),
    );
    expect(errors.every((error) => error instanceof TransportError)).toBe(true);
    expect(errors.map(({ code }) => code)).toEqual(['dns-failed', 'connect-refused', 'origin-closed', 'bad-encoding']);
  });

  test('stream with progress, and stop at the origin when the stream is destroyed', async () => {
    const { url, seen } = await origin((_, response) => response.write('first'));
    const progress = [];
    const stream = (
      await testClient().post(url, { body: Buffer.alloc(100_000), onProgress: (step) => progress.push(step) })
    ).stream();
    expect(String((await once(stream, 'data'))[0])).toBe('first');
    stream.destroy();
    await expect.poll(() => seen[0].socket.destroyed).toBe(true);
    expect(progress).toEqual([
      { direction: 'upload', bytes: 65_536, total: 100_000 },
      { direction: 'upload', bytes: 100_000, total: 100_000 },
      { direction: 'download', bytes: 5, total: undefined },
    ]);
  });

  test('of many megabytes come whole over HTTP/2, which is used only if allowed', async () => {
    const big = Buffer.alloc(5_000_000, 'x');
    const answer = (stream) => stream.respond() ?? stream.end(big);
    const secure = await http2Origin(answer);
    const clear = await http2Origin(answer, { cleartext: true });
    const client = testClient();
    for (const response of [
      await client.get(`https://localhost:${secure.port}`),
      await client.get(`http://localhost:${clear.port}`, { protocol: 'http2' }),
    ])
      expect([(await response.bytes()).equals(big), response.exchanges[0].request.version]).toEqual([true, 'HTTP/2']);
    await expect(client.get(`https://localhost:${secure.port}`, { protocol: 'http1' })).rejects.toThrow();
  });
});

describe('as an undici dispatcher', () => {
  test('it serves fetch, answering Digest and keeping a FormData', async () => {
    const { url, seen } = await digestOrigin();
    const dispatcher = await testClient({ credentials: [{ url, ...LOGIN }] }).dispatcher();
    const body = new FormData();
    body.append('a', 'attached');
    expect((await fetch(url, { dispatcher, method: 'POST', body })).status).toBe(200);
    expect((await globalThis.fetch(url, { dispatcher })).status).toBe(200);
    expect(String(seen[1].body)).toContain('attached');
  });

  test('it composes with undici’s interceptors', async () => {
    const { url, seen } = await origin((_, response) =>
      response.writeHead(200, { 'Cache-Control': 'max-age=60' }).end('kept'),
    );
    const client = testClient({ compose: [interceptors.cache()], headers: { 'X-A': '1' } });
    for (const _ of [1, 2]) expect(await (await client.get(url)).text()).toBe('kept');
    expect(seen).toHaveLength(1);
  });
});

describe('a program’s mistakes', () => {
  async function* pieces(...texts) {
    yield* texts;
  }

  test.each([
    ['longer', '2'],
    ['longer', '3'],
    ['shorter', '9'],
  ])('a stream %s than its Content-Length of %s fails, and never arrives whole', async (what, length) => {
    const { url, seen } = await origin();
    const client = testClient();
    await expect(
      client.post(url, { body: pieces('abc', 'd'), headers: { 'Content-Length': length } }),
    ).rejects.toMatchObject({ code: 'bad-request', message: expect.stringContaining(what) });
    await client.post(url, { body: pieces('abc', 'd'), headers: { 'Content-Length': 4 } });
    expect(seen.map(({ body }) => String(body))).toEqual(['abcd']);
  });

  test('a stream that fails is not blamed on Tapline', async () => {
    const { url } = await origin();
    async function* body() {
      yield 'a';
      throw new Error('disk gone');
    }
    await expect(testClient().post(url, { body: body() })).rejects.toMatchObject({
      code: 'bad-request',
      message: 'The body cannot be read: disk gone',
    });
  });

  test.each(['upload', 'download'])('an onProgress that throws at the %s fails only its request', async (side) => {
    const { url } = await origin((_request, response) => response.write('more to come'));
    const onProgress = ({ direction }) => {
      if (direction === side) throw new Error('oops');
    };
    const read = testClient()
      .post(url, { body: 'x', onProgress })
      .then((response) => response.text());
    await expect(read).rejects.toMatchObject({ code: 'cancelled', message: 'onProgress threw: oops' });
  });

  test('options that cannot work are named', async () => {
    const { url } = await origin();
    expect(() => testClient({ baseURL: url })).toThrow('A client has no option "baseURL".');
    await expect(testClient().get(url, { timeout: 5 })).rejects.toThrow('totalTimeout');
    await expect(testClient().get(url, { query: 'a=1' })).rejects.toThrow('this one is a string');
    await expect(testClient().request('CONNECT', url)).rejects.toMatchObject({ code: 'invalid' });
    await expect(testClient({ findProxy() {} }).get(url)).rejects.toThrow('findProxy must give a PAC string');
  });
});

test('a base URL may be a URL, and its query goes with every request', async () => {
  const { url, seen } = await origin();
  const client = testClient({ baseUrl: new URL('/v1/?key=k', url) });
  for (const path of ['', '?a=1', '/users?a=1#top']) await client.get(path, { query: { b: 2 } });
  expect(seen.map((one) => one.url)).toEqual(['/v1/?key=k&b=2', '/v1/?key=k&a=1&b=2', '/v1/users?key=k&a=1&b=2']);
});

import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { brotliCompressSync, brotliDecompressSync, gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { rawOrigin } from '../../traffic/proxy/testing/origins.ts';
import { Peer } from '../../traffic/proxy/testing/peer.ts';
import { proxied } from '../../traffic/proxy/testing/rig.ts';
import { httpOrigin, rule, withRules } from './testing/rig.ts';

describe('before and after', () => {
  const empty = { size: 0, stored: 0 };

  test.each([[[]], [[{ type: 'respond' }]]])('keep an emptied request apart from the client’s: %j', async (more) => {
    const origin = await httpOrigin();
    const proxy = await withRules([rule('', { type: 'replaceBody', on: 'request', replace: '' }, ...more)]);
    await proxy.send(origin.url, { body: 'old' });
    expect((await proxy.ended())[0].bodies).toMatchObject({ request: { size: 3 }, forwarded: empty });
  });

  test('keep the origin’s empty body apart from the one that replaced it', async () => {
    const origin = await httpOrigin((_request, response) => response.end());
    const proxy = await withRules([rule('', { type: 'replaceBody', replace: 'new' })]);
    await proxy.send(origin.url);
    expect((await proxy.ended())[0].bodies).toEqual({ original: empty, response: { size: 3, stored: 3 } });
  });

  test('say so when the origin’s body was not waited for', async () => {
    const origin = await httpOrigin((_request, response) => response.flushHeaders());
    const proxy = await withRules([rule('status=200', { type: 'respond', body: 'new' })]);
    await proxy.send(origin.url);
    expect((await proxy.ended())[0].bodies.original).toEqual({ ...empty, missing: 'absent' });
  });

  test.each([
    ['GET', { type: 'setStatus', status: 204 }, undefined],
    ['GET', { type: 'setStatus', status: 205 }, '0'],
    ['GET', { type: 'setStatus', status: 304 }, '2'],
    ['GET', { type: 'respond', status: 205, body: 'no' }, '0'],
    ['HEAD', { type: 'respond', body: 'no' }, '2'],
  ])('hold no body that the client was not given: %s %j', async (method, action, length) => {
    const origin = await httpOrigin();
    const proxy = await withRules([rule('', action)]);
    const { text, headers } = await proxy.send(origin.url, { method });
    expect([text, headers['content-length']]).toEqual(['', length]);
    expect((await proxy.ended())[0].bodies.response).toBeUndefined();
  });
});

describe('the URL', () => {
  test('mapRemote keeps the path and query, from HTTP/2 over TLS to a plain origin', async () => {
    const origin = await httpOrigin();
    const proxy = await withRules([rule('host=nowhere.test', { type: 'mapRemote', to: origin.url })]);
    const stream = (await proxy.http2(443, 'nowhere.test')).request({ ':path': '/a/../b?q=%20', ':method': 'POST' });
    expect(await text(stream.end('hi'))).toBe('ok');
    expect(origin.seen).toMatchObject([{ url: '/a/../b?q=%20', headers: { host: `127.0.0.1:${origin.port}` } }]);
    expect((await proxy.ended())[0]).toMatchObject({
      url: 'https://nowhere.test/a/../b?q=%20',
      forwarded: { scheme: 'http' },
    });
  });

  test('mapRemote swaps a prefix, and can keep Host', async () => {
    const origin = await httpOrigin();
    const action = { type: 'mapRemote', to: `${origin.url}/v2/`, stripPrefix: '/v1', keepHost: true };
    const { send } = await withRules([rule('', action)]);
    await send('http://a.test/v1/me');
    await send('http://a.test/v10');
    expect(origin.seen).toMatchObject([{ url: '/v2/me', headers: { host: 'a.test' } }, { url: '/v2/v10' }]);
  });

  test('is rewritten by a regex, and its query by name', async () => {
    const origin = await httpOrigin();
    const { send } = await withRules([
      rule(
        '',
        { type: 'rewriteUrl', find: '//a\\.test/v(\\d)', replace: `//127.0.0.1:${origin.port}/api $1`, regex: true },
        {
          type: 'setQuery',
          set: [
            ['page', 'é &'],
            ['new', '1'],
          ],
          remove: ['a b'],
        },
      ),
    ]);
    await send('http://a.test/v3/x?page=1&keep=%7e+&a+b=1&page=2');
    expect(origin.seen[0].url).toBe('/api%203/x?page=%C3%A9%20%26&keep=%7e+&new=1');
  });
});

describe('heads', () => {
  test('headers that are set keep their place and spelling, and the body streams', async () => {
    const origin = await rawOrigin();
    const proxy = await withRules([
      rule('', { type: 'setHeaders', on: 'request', set: [['x-a', '2']], remove: ['X-B'] }),
      rule('status=200', {
        type: 'setHeaders',
        set: [
          ['Set-Cookie', 'a'],
          ['Set-Cookie', 'b'],
        ],
      }),
    ]);
    const client = (await proxy.plain()).send(proxied(origin.port, { headers: 'X-A: 1\r\nx-b: 1\r\nZ: 1\r\n' }));
    const server = await origin.accept();
    expect(await server.head()).toMatch(/\r\nX-A: 2\r\nZ: 1\r\n\r\n$/);
    server.send('HTTP/1.1 200 OK\r\nset-cookie: old\r\nContent-Length: 9\r\n\r\npart');
    expect(await client.read('part')).toContain('set-cookie: a\r\nContent-Length: 9\r\nSet-Cookie: b\r\n');
  });

  test('a changed status leaves the framing true', async () => {
    const origin = await httpOrigin((request, response) =>
      response.writeHead(request.url === '/cached' ? 304 : 200, { 'content-length': 2 }).end('ok'),
    );
    const proxy = await withRules([
      rule('status=304', { type: 'setStatus', status: 503 }),
      rule('status=200', { type: 'setStatus', status: 204 }),
    ]);
    const client = await proxy.plain();
    expect(await client.send(proxied(origin.port, { path: '/cached' })).message()).toMatch(/^HTTP\/1.1 503 Service/);
    expect(await client.send(proxied(origin.port)).head()).toMatch(/^HTTP\/1.1 204(?!.*content-length)/is);
  });

  test('noCache and allowCors do what a browser needs', async () => {
    const origin = await httpOrigin((_, response) => response.writeHead(200, { etag: '"1"', 'x-total': '3' }).end());
    const { send } = await withRules([rule('', { type: 'noCache' }, { type: 'allowCors' })]);
    const asking = { origin: 'http://app.test', 'access-control-request-method': 'PUT' };
    expect(await send(origin.url, { method: 'OPTIONS', headers: asking })).toMatchObject({
      status: 204,
      headers: { 'access-control-allow-origin': 'http://app.test', 'access-control-allow-methods': 'PUT' },
    });
    const { headers } = await send(origin.url, { headers: { origin: 'http://app.test', 'if-none-match': '"1"' } });
    expect(headers).toMatchObject({ 'cache-control': 'no-store', 'access-control-allow-credentials': 'true' });
    expect(headers['access-control-expose-headers']).toContain('x-total');
    expect([headers.etag, origin.seen.map((seen) => seen.headers['if-none-match'])]).toEqual([undefined, [undefined]]);
  });
});

describe('bodies', () => {
  test('edits apply in order, and keep the encoding, the charset and the length', async () => {
    const origin = await httpOrigin((_, response) => {
      response.writeHead(200, { 'content-encoding': 'br', 'content-type': 'text/plain; charset=iso-8859-1' });
      response.end(brotliCompressSync(Buffer.from('café 12', 'latin1')));
    });
    const proxy = await withRules([
      rule('', { type: 'replaceBody', find: 'café', replace: 'thé $&' }),
      rule('', { type: 'replaceBody', find: 'thé (.*) (\\d+)', replace: '$2 thés $1', regex: true }),
    ]);
    const { bytes, headers } = await proxy.send(origin.url);
    expect(brotliDecompressSync(bytes).toString('latin1')).toBe('12 thés $&');
    expect([headers['content-length'], headers['transfer-encoding']]).toEqual([String(bytes.length), undefined]);
    expect((await proxy.ended())[0].bodies).toMatchObject({ original: {}, response: { size: bytes.length } });
  });

  test('a request’s JSON is edited, and later rules still match what the client sent', async () => {
    const origin = await httpOrigin();
    const proxy = await withRules([
      rule('', { type: 'editJson', on: 'request', set: [['role', 'admin']] }),
      rule('req.body:guest', { type: 'setStatus', status: 201 }),
    ]);
    const body = gzipSync('{"id":9007199254740993,"role":"guest"}');
    expect((await proxy.send(origin.url, { body, headers: { 'content-encoding': 'gzip' } })).status).toBe(201);
    expect(String(gunzipSync(origin.seen[0].body))).toBe('{"id":9007199254740993,"role":"admin"}');
    expect((await proxy.ended())[0].bodies).toMatchObject({
      request: { size: body.length },
      forwarded: { size: origin.seen[0].body.length },
    });
  });

  test('one that is too large, damaged or endless passes as it is, with a note', async () => {
    const large = randomBytes(17 * 1024 * 1024);
    const origin = await httpOrigin(({ url }, response) => {
      if (url === '/large') response.write(large, () => response.end());
      else if (url === '/damaged') response.setHeader('content-encoding', 'gzip').end('a');
      else response.setHeader('content-type', 'text/event-stream').write('data: a\n\n');
    });
    const proxy = await withRules([rule('', { type: 'replaceBody', find: 'a', replace: 'b' })]);
    expect((await proxy.send(`${origin.url}/large`)).bytes.equals(large)).toBe(true);
    expect((await proxy.send(`${origin.url}/damaged`)).text).toBe('a');
    await (await proxy.plain()).send(proxied(origin.port)).read('data: a');
    expect((await proxy.recorded()).map(({ notes }) => notes[0].code)).toEqual(Array(3).fill('rule-skipped'));
  });
});

test('authenticate answers a Digest challenge and sends the upload again', async () => {
  const md5 = (value) => createHash('md5').update(value).digest('hex');
  const origin = await httpOrigin(({ headers }, response, body) => {
    const expected = md5(`${md5('admin:cam:pw')}:n:${md5('POST:/up')}`);
    if (headers.authorization?.includes(expected)) response.end(String(body.length));
    else response.writeHead(401, { 'www-authenticate': 'Digest realm="cam", nonce="n"' }).end();
  });
  const { send } = await withRules([rule('', { type: 'authenticate', username: 'admin', password: 'pw' })]);
  expect((await send(`${origin.url}/up`, { body: randomBytes(3_000_000) })).text).toBe('3000000');
});

/** Only lower bounds, which a busy machine cannot break. `bench/rules.ts` measures the accuracy. */
describe('slowing', () => {
  async function elapsed(work) {
    const start = performance.now();
    await work();
    return performance.now() - start;
  }

  test('connections share one link, each way, and nothing is lost', async () => {
    const origin = await httpOrigin((_, response, body) => response.end(body));
    const { send } = await withRules([rule('', { type: 'throttle', downKbps: 8000, upKbps: 4000 })]);
    const body = randomBytes(50_000);
    const echo = async () => expect((await send(origin.url, { body })).bytes.equals(body)).toBe(true);
    expect(await elapsed(() => Promise.all([echo(), echo(), echo(), echo()]))).toBeGreaterThan(400);
  });

  test('delay and latency add up, for a mock too', async () => {
    const actions = [{ type: 'respond' }, { type: 'delay', ms: 100 }, { type: 'throttle', latencyMs: 100 }];
    const { send } = await withRules([rule('', ...actions)]);
    expect(await elapsed(() => send('http://a.test/'))).toBeGreaterThan(199);
  });

  test('a throttled upload that cannot be delivered leaves the connection usable', async () => {
    const proxy = await withRules([rule('', { type: 'throttle', upKbps: 8000 })]);
    const client = await proxy.plain();
    const head = proxied(1, { host: 'nowhere.test', method: 'PUT', headers: 'Content-Length: 200000\r\n' });
    client.send(head + 'x'.repeat(200_000) + proxied(1, { host: 'nowhere.test' }));
    expect(await client.message()).toContain('dns-failed');
    expect(await client.message()).toContain('dns-failed');
  });

  test('a tunnel pays the latency on every round trip', async () => {
    const origin = await rawOrigin();
    const proxy = await withRules([rule('', { type: 'throttle', downKbps: 1000, latencyMs: 120 })]);
    const client = new Peer(await proxy.tunnel(`a.test:${origin.port}`)).send('\0\0\0\0hello');
    const server = await origin.accept();
    await server.read('hello');
    const roundTrip = async () => {
      server.send('ping');
      await client.read('ping');
      client.send('pong');
      await server.read('pong');
    };
    expect(await elapsed(roundTrip)).toBeGreaterThan(115);
    client.end();
    await once(server.socket, 'end');
  });
});

describe('breakpoints', () => {
  async function paused(on) {
    const origin = await httpOrigin((_, response, body) => response.end(`got ${body}`));
    const proxy = await withRules([rule('path=/pause', { type: 'breakpoint', on })]);
    const { call } = proxy.engine;
    const next = async () => {
      await expect.poll(() => call('breakpoints.list')).toHaveLength(1);
      const [{ id }] = await call('breakpoints.list');
      const { draft } = await call('breakpoints.message', { id });
      return { draft, decide: (decision) => call('breakpoints.decide', { id, decision }) };
    };
    return { ...proxy, origin, next, url: `${origin.url}/pause`, leave: proxy.engine.attend() };
  }

  test('edit a request and then its response, while other traffic flows', async () => {
    const { send, next, origin, url } = await paused('both');
    const reply = send(url, { body: 'a' });
    const request = await next();
    expect((await send(origin.url)).status).toBe(200);
    await request.decide({ action: 'continue', request: { ...request.draft, url: `${url}?x`, body: 'longer' } });
    const response = await next();
    await response.decide({
      action: 'continue',
      response: { ...response.draft, status: 418, body: `${response.draft.body}!` },
    });
    expect(await reply).toMatchObject({ status: 418, text: 'got longer!' });
    expect(origin.seen[1].url).toBe('/pause?x');
  });

  test('answer or abort, and go on holding after an edit that cannot be sent', async () => {
    const { send, next, origin, url } = await paused('request');
    const reply = send(url);
    const { draft, decide } = await next();
    const request = { ...draft, headers: [['Content-Encoding', 'rot13']], body: 'x' };
    await expect(decide({ action: 'continue', request })).rejects.toThrow('rot13');
    await decide({ action: 'answer', reply: { status: 202 } });
    expect((await reply).status).toBe(202);
    const aborted = expect(send(url)).rejects.toThrow();
    await (await next()).decide({ action: 'abort' });
    await aborted;
    expect(origin.seen).toEqual([]);
  });

  test('show a client that gave up as gone', async () => {
    const { plain, next, origin, engine, ended } = await paused('request');
    const client = (await plain()).send(proxied(origin.port, { path: '/pause' }));
    const { decide } = await next();
    client.end();
    await expect.poll(() => engine.call('breakpoints.list')).toMatchObject([{ gone: true }]);
    await decide({ action: 'continue' });
    expect([(await ended())[0].failure.code, origin.seen]).toEqual(['client-gave-up', []]);
  });

  test('hold nothing when no inspector is open', async () => {
    const { send, url, leave, ended } = await paused('request');
    leave();
    expect((await send(url)).status).toBe(200);
    expect((await ended())[0].notes[0].message).toContain('no inspector is open');
  });
});

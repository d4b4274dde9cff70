import { once } from 'node:events';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../../base/testing/core.ts';
import { OK, rawOrigin } from '../../traffic/proxy/testing/origins.ts';
import { Peer } from '../../traffic/proxy/testing/peer.ts';
import { loopbackLookup, proxied } from '../../traffic/proxy/testing/rig.ts';
import { httpOrigin, rule, withRules } from './testing/rig.ts';

const respond = (fields = {}) => ({ type: 'respond', ...fields });

describe('respond', () => {
  test('answers for a host that does not exist, over HTTPS and HTTP/2, and looks nothing up', async () => {
    const looked = [];
    const lookup = (host, ...rest) => looked.push(host) && loopbackLookup(host, ...rest);
    const reply = respond({ status: 401, headers: [['X-Reason', 'expired']], body: 'nö' });
    const proxy = await withRules([rule('method=GET url=https://nowhere.test/me', reply)], { lookup });
    const client = await proxy.https(443, { host: 'nowhere.test' });
    expect(await client.send('GET /me HTTP/1.1\r\nHost: nowhere.test\r\n\r\n').message()).toBe(
      'HTTP/1.1 401 Unauthorized\r\nX-Reason: expired\r\nContent-Length: 3\r\n\r\nn\xc3\xb6',
    );
    const stream = (await proxy.http2(443, 'nowhere.test')).request({ ':path': '/me' });
    expect((await once(stream, 'response'))[0][':status']).toBe(401);
    expect(await text(stream)).toBe('nö');
    expect(looked).toEqual([]);
    expect((await proxy.ended(2))[0]).toMatchObject({ mocked: true, changes: [{ message: 'Answered with 401.' }] });
  });

  test('leaves other hosts mirroring their origin’s protocol', async () => {
    const origin = await rawOrigin({ tls: true });
    const proxy = await withRules([rule('host=nowhere.test', respond()), rule('url~/reports/', { type: 'fail' })]);
    expect((await proxy.secure(origin.port, { ALPNProtocols: ['h2', 'http/1.1'] })).alpnProtocol).toBe('http/1.1');
  });

  test('with no fields is an empty 200, and keeps the connection after an upload that waited for 100', async () => {
    const proxy = await withRules([rule('', respond())]);
    const client = await proxy.plain();
    client.send(proxied(1, { method: 'PUT', headers: 'Expect: 100-continue\r\nContent-Length: 4\r\n' }));
    expect(await client.head()).toMatch(/^HTTP\/1.1 100/);
    expect(await client.send('data').message()).toBe('HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n');
    expect(await client.send(proxied(1)).message()).toMatch(/^HTTP\/1.1 200/);
    expect((await proxy.ended(2))[0].sent).toBe('data');
  });

  test('uses each expectation exactly its number of times under parallel requests', async () => {
    const proxy = await withRules([
      { ...rule('req.body:x', { type: 'delay', ms: 20 }, respond({ body: 'first' })), times: 3 },
      { ...rule('', respond({ body: 'second' })), times: 5 },
      rule('', respond({ body: 'standing' })),
    ]);
    expect((await proxy.engine.call('rules.verify')).unused).toHaveLength(2);
    const replies = await Promise.all(Array.from({ length: 30 }, () => proxy.send('http://a.test/', { body: 'x' })));
    const count = (body) => replies.filter(({ text }) => text === body).length;
    expect([count('first'), count('second'), count('standing')]).toEqual([3, 5, 22]);
    expect((await proxy.engine.call('rules.verify')).ok).toBe(true);
  });

  test('is chosen by a header, a compressed body or a GraphQL operation', async () => {
    const proxy = await withRules([
      rule('req.header.x-user=ann', respond({ body: 'header' })),
      rule('operation=GetUser', respond({ body: 'operation' })),
      rule('body:secret', respond({ body: 'body' })),
    ]);
    const ask = async (options) => (await proxy.send('http://nowhere.test/', options)).text;
    expect(await ask({ headers: { 'x-user': 'ann' } })).toBe('header');
    const json = { 'content-type': 'application/json' };
    expect(await ask({ headers: json, body: '{"query":"query GetUser { me }"}' })).toBe('operation');
    expect(await ask({ headers: { 'content-encoding': 'gzip' }, body: gzipSync('a secret') })).toBe('body');
  });

  test('replaces a response that its filter picks out, and keeps the original', async () => {
    const origin = await httpOrigin((request, response) =>
      response.writeHead(Number(request.url.slice(1))).end('real'),
    );
    const proxy = await withRules([{ ...rule('status=500 res.body:real', respond({ body: 'fine' })), times: 1 }]);
    expect((await proxy.send(`${origin.url}/404`)).status).toBe(404);
    expect(await proxy.send(`${origin.url}/500`)).toMatchObject({ status: 200, text: 'fine' });
    expect((await proxy.send(`${origin.url}/500`)).status).toBe(500);
    expect((await proxy.ended(3))[1]).toMatchObject({ original: { status: 500 }, bodies: { original: { size: 4 } } });
  });
});

test('rules that do not match leave both bodies streaming, byte for byte', async () => {
  const origin = await rawOrigin();
  const rules = Array.from({ length: 100 }, (_, n) => rule(`host=h${n}.test req.body:x res.body:y`, respond()));
  const proxy = await withRules([...rules, rule('operation=X', respond())]);
  const client = await proxy.plain();
  client.send(`${proxied(origin.port, { method: 'POST', headers: 'content-LENGTH:  4\r\n' })}ab`);
  const server = await origin.accept();
  expect(await server.read('ab')).toContain('content-LENGTH:  4');
  server.send('HTTP/1.1 200 Fine\r\nContent-Length: 4\r\n\r\ncd');
  expect(await client.read('cd')).toContain('200 Fine');
});

describe('fail', () => {
  test.each([
    [{}, 'reset'],
    [{ how: 'close' }, 'closed'],
  ])('%o ends the connection with no reply', async (fields, ending) => {
    const proxy = await withRules([rule('', { type: 'fail', ...fields })]);
    const client = (await proxy.plain()).send(proxied(1));
    expect([await client.rest(), client.ending]).toEqual(['', ending]);
    expect((await proxy.ended())[0]).toMatchObject({ state: 'failed', failure: { code: 'rule-failed' } });
  });

  test('cuts a body in the middle, over HTTP/1 and HTTP/2', async () => {
    const proxy = await withRules([rule('', respond({ body: '0123456789' }), { type: 'fail', how: 'cut' })]);
    expect(await (await proxy.plain()).send(proxied(1)).rest()).toMatch(/Content-Length: 10\r\n\r\n01234$/);
    const stream = (await proxy.http2(443, 'a.test')).request({ ':path': '/' });
    expect((await once(stream, 'response'))[0][':status']).toBe(200);
    await expect(text(stream)).rejects.toThrow();
  });

  test('never lets a cut chunked body look whole', async () => {
    const origin = await httpOrigin((_, response) => response.write('abc', () => response.end('def')));
    const proxy = await withRules([rule('', { type: 'fail', how: 'cut', afterBytes: 100 })]);
    await expect(proxy.send(origin.url)).rejects.toThrow('aborted');
  });

  test('hangs until the client leaves', async () => {
    const proxy = await withRules([rule('', { type: 'fail', how: 'hang' })]);
    const client = (await proxy.plain()).send(proxied(1));
    await expect.poll(proxy.recorded).toMatchObject([{ state: 'pending', changes: [{}] }]);
    expect(await client.end().rest()).toBe('');
    expect((await proxy.ended())[0].failure.code).toBe('client-gave-up');
  });

  test('breaks as many handshakes as it is told to', async () => {
    const proxy = await withRules([
      { ...rule('host=a.test', { type: 'fail', how: 'handshake' }), times: 1 },
      rule('host=a.test', respond()),
    ]);
    await expect(proxy.secure(443, { host: 'a.test' })).rejects.toThrow();
    await proxy.secure(443, { host: 'a.test' });
    expect((await proxy.recorded())[0]).toMatchObject({ kind: 'handshake', failure: { code: 'rule-failed' } });
  });

  test('fails a tunnel that is not read, which a mock leaves alone', async () => {
    const origin = await rawOrigin();
    const proxy = await withRules([rule('host=b.test', { type: 'fail' }), rule('', respond())]);
    const failed = new Peer(await proxy.tunnel(`b.test:${origin.port}`)).send('\0\0\0\0binary');
    expect([await failed.rest(), failed.ending]).toEqual(['', 'reset']);
    new Peer(await proxy.tunnel(`a.test:${origin.port}`)).send('\0\0\0\0binary');
    expect(await (await origin.accept()).read('binary')).toBe('\0\0\0\0binary');
  });

  test('block answers 403 and names the rule', async () => {
    const proxy = await withRules([{ ...rule('host:ads', { type: 'block' }), name: 'No ads' }]);
    expect(await proxy.send('http://ads.test/')).toMatchObject({
      status: 403,
      text: expect.stringContaining('No ads'),
    });
  });
});

test('strict mode names the nearest rule and how it differed, and verification lists it', async () => {
  const origin = (await rawOrigin()).answerAll(OK);
  const proxy = await withRules(
    [
      rule('method=GET url=http://api.test/orders', respond()),
      { ...rule('method=GET url=http://api.test/me', respond()), name: 'Me', times: 1 },
      rule('host=127.0.0.1', { type: 'passThrough' }),
    ],
    { strict: true },
  );
  const refusal = await proxy.send('http://api.test/me', { method: 'POST' });
  expect(refusal.status).toBe(501);
  expect(refusal.text).toContain('The nearest is rule 2 ("Me"): it wants method=GET, but the request has POST.');
  expect((await proxy.send('http://api.test/order')).text).toContain('rule 1');
  expect((await proxy.send(`http://127.0.0.1:${origin.port}/`)).text).toBe('ok');
  expect(await proxy.engine.call('rules.verify')).toMatchObject({
    ok: false,
    unused: [{ rule: 'rule 2 ("Me")', times: 1, hits: 0 }],
    unmatched: [{ method: 'POST', refused: true }, { url: 'http://api.test/order' }],
  });
  await proxy.send('http://api.test/me');
  expect((await proxy.send('http://api.test/me')).text).toContain('already used once');
});

describe('mapLocal', () => {
  async function site(fields = {}) {
    const outer = scratchFolder();
    const path = join(outer, 'site');
    mkdirSync(join(outer, 'site-private'));
    mkdirSync(path);
    for (const name of ['secret.txt', 'site-private/secret.txt']) writeFileSync(join(outer, name), 'secret');
    writeFileSync(join(path, 'index.html'), 'home');
    writeFileSync(join(path, 'a é.json'), '0123456789');
    symlinkSync(join(outer, 'site-private'), join(path, 'link'), 'junction');
    return withRules([rule('', { type: 'mapLocal', path, ...fields }), rule('', respond({ body: 'next' }))]);
  }

  test('serves a folder, its index and ranges', async () => {
    const { send } = await site({ stripPrefix: '/static/', fallThrough: true });
    expect((await send('http://a.test/static')).text).toBe('home');
    const url = 'http://a.test/static/a%20%C3%A9.json?v=1';
    expect(await send(url)).toMatchObject({ text: '0123456789', headers: { 'content-type': 'application/json' } });
    expect(await send(url, { headers: { range: 'bytes=2-4' } })).toMatchObject({ status: 206, text: '234' });
    expect((await send(url, { headers: { range: 'bytes=-2' } })).text).toBe('89');
    expect((await send(url, { headers: { range: 'bytes=10-' } })).status).toBe(416);
    expect((await send('http://a.test/static/none')).text).toBe('next');
  });

  test('lets no path out of the folder', async () => {
    const { send } = await site();
    for (const path of ['../', '%2e%2e/', '..%2f', '..%5c', '%252e%252e/', 'link/', '../site-private/', '%00', '%']) {
      expect((await send(`http://a.test/${path}secret.txt`)).status, path).toBe(404);
    }
  });

  test('explains a file that has gone', async () => {
    const { send } = await withRules([rule('', { type: 'mapLocal', path: 'gone.json' })]);
    expect((await send('http://a.test/')).text).toMatch(/Cannot read .*gone.json: it does not exist/);
  });
});

describe('playback', () => {
  test.each(['har', 'tapline'])('plays a .%s file in order, by body, with the origin gone', async (format) => {
    let count = 0;
    const origin = await httpOrigin((_, response, body) =>
      response.setHeader('content-encoding', 'gzip').end(gzipSync(`${body}${++count}`)),
    );
    const recording = await withRules([]);
    for (const body of [undefined, undefined, 'a', 'b']) await recording.send(`${origin.url}/x?b=2&a=1&t=1`, { body });
    await recording.ended(4);
    const path = join(scratchFolder(), `day.${format}`);
    await recording.engine.call('files.export', { selection: {}, path, format });
    origin.server.close();

    const proxy = await withRules([rule('', { type: 'playback', path, ignoreParams: ['t'] })], { strict: true });
    const play = async (body) => {
      const { bytes, headers } = await proxy.send(`${origin.url}/x?a=1&b=2&t=9`, { body });
      return String(headers['content-encoding'] ? gunzipSync(bytes) : bytes);
    };
    const played = [];
    for (const body of [undefined, undefined, undefined, 'b', 'a']) played.push(await play(body));
    expect(played).toEqual(['1', '2', '2', 'b4', 'a3']);
    expect((await proxy.send(`${origin.url}/other`)).status).toBe(501);
  });
});

import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { lacks } from '../../../e2e/support/programs.ts';
import { closedPort, hasIpv6, OK, rawOrigin } from './testing/origins.ts';
import { proxied, testProxy } from './testing/rig.ts';

/** A client and an origin, with one request already through. */
async function asked(options, body = '') {
  const [proxy, origin] = [await testProxy(), await rawOrigin()];
  const client = (await proxy.plain()).send(proxied(origin.port, options) + body);
  const peer = await origin.accept();
  return { proxy, origin, client, peer, head: await peer.head() };
}

const codes = (exchange) => exchange.notes?.map(({ code }) => code);
const CHUNKED = 'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n';

describe('bytes pass unchanged', () => {
  test.each([
    ['bare line feeds', 'GET /a HTTP/1.1\nHost: x\nA:1\n\n', ['bare-lf']],
    [
      'a folded header and a line that is none',
      'GET /a HTTP/1.1\r\nHost: x\r\nA: 1\r\n 2\r\njunk\r\n\r\n',
      ['folded-header', 'not-a-header'],
    ],
    ['a space in the target', 'get /a b HTTP/1.0\r\n\r\n', ['odd-start-line']],
    [
      'proxy headers, which here are for the origin',
      'OPTIONS * HTTP/1.1\r\nHost: x\r\nProxy-Authorization: a\r\n\r\n',
      undefined,
    ],
    [
      'chunk sizes, extensions and trailers',
      'PUT / HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n001;a=b\r\nh\r\nA\r\n0123456789\r\n0\r\nS: 1\r\n\r\n',
      undefined,
    ],
    ['a head of nearly 1 MB', `GET / HTTP/1.1\r\nHost: x\r\nCookie: ${'c'.repeat(1_000_000)}\r\n\r\n`, undefined],
  ])('in a request with %s', async (_, request, notes) => {
    const [proxy, origin] = [await testProxy(), await rawOrigin({ tls: true })];
    const client = (await proxy.https(origin.port)).send(request);
    const peer = await origin.accept();
    expect(await peer.read(request.length)).toBe(request);
    peer.send(OK);
    expect(await client.message()).toBe(OK);
    const [exchange] = await proxy.ended();
    expect([codes(exchange), exchange.changes, request.startsWith(exchange.request.raw)]).toEqual([
      notes,
      undefined,
      true,
    ]);
  });

  test.each([
    ['no reason', 'HTTP/1.1 200\r\nContent-Length:2\r\n\r\nok'],
    ['status 999', 'HTTP/1.1 999 Denied\r\nContent-Length: 2\r\n\r\nok'],
    ['Shoutcast', 'ICY 200 OK\r\nicy-br:128\r\n\r\nok'],
    ['no head at all', '<html>ok</html>'],
    ['no blank line', 'HTTP/1.0 200 OK\r\nServer: tiny\r\n'],
    ['announced chunks that never come', `${CHUNKED}{"ok":true}`],
    ['two interim replies', `HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 102 Processing\r\n\r\n${OK}`],
  ])('in a reply with %s', async (_, reply) => {
    const { proxy, client, peer } = await asked({ headers: 'Connection: close\r\n' });
    peer.end(reply);
    expect([await client.rest(), client.ending]).toEqual([reply, 'closed']);
    expect(await proxy.ended()).toMatchObject([{ state: 'done' }]);
  });

  test('when they come one at a time', async () => {
    const [proxy, origin] = [await testProxy(), await rawOrigin()];
    const trickle = async (peer, text) => {
      for (const byte of text) await new Promise((written) => peer.socket.write(byte, () => setTimeout(written, 1)));
    };
    const client = await proxy.plain();
    await trickle(client, proxied(origin.port));
    const reply = `${CHUNKED}3\r\nabc\r\n0\r\nS: 1\r\n\r\n`;
    await trickle(await origin.accept(), reply);
    expect(await client.read(reply.length)).toBe(reply);
    expect(await proxy.ended()).toMatchObject([{ received: 'abc', responseTrailers: [['S', '1']] }]);
  });
});

describe('ambiguous framing is forwarded one way, marked, and ends the connection', () => {
  test('in a request, so that nothing can be smuggled behind it', async () => {
    const headers = 'Content-Length: 40\r\nTransfer-Encoding: chunked\r\n';
    const { proxy, client, peer, head } = await asked(
      { method: 'POST', headers },
      '0\r\n\r\nGET /smuggled HTTP/1.1\r\n\r\n',
    );
    expect(head).toMatch(/^POST \/ HTTP\/1.1\r\nHost: \S+\r\nTransfer-Encoding: chunked\r\n\r\n$/);
    peer.send(OK);
    expect(await client.rest()).toBe(OK);
    client.end();
    expect(await peer.rest()).toBe('0\r\n\r\n');
    expect((await proxy.ended())[0].changes).toEqual([{ message: expect.stringContaining('two ways') }]);
  });

  test('in a reply', async () => {
    const { proxy, client, peer } = await asked();
    peer.send('HTTP/1.1 200 OK\r\nContent-Length: 9\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\n0\r\n\r\n');
    expect(await client.read('0\r\n\r\n')).toBe(`${CHUNKED}2\r\nok\r\n0\r\n\r\n`);
    await peer.rest();
    expect((await proxy.ended())[0].original.raw).toContain('Content-Length: 9');
  });
});

describe('one client connection', () => {
  test('gets pipelined replies in order, even after it has half-closed', async () => {
    const [proxy, origin] = [await testProxy(), await rawOrigin()];
    const client = (await proxy.plain()).end(['/1', '/2', '/3'].map((path) => proxied(origin.port, { path })).join(''));
    const peer = await origin.accept();
    const reply = (text) => `HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\n${text}`;
    for (let i = 0; i < 2; i++) peer.send(reply((await peer.head())[5]));
    const last = await peer.rest();
    peer.end(reply(last[5]));
    expect(await client.rest()).toBe(['1', '2', '3'].map(reply).join(''));
    expect((await proxy.ended(3)).map(({ state }) => state)).toEqual(['done', 'done', 'done']);
  });

  test('reaches several origins, and keeps a connection to each', async () => {
    const proxy = await testProxy();
    const origins = [(await rawOrigin()).answerAll(), (await rawOrigin()).answerAll()];
    const client = await proxy.plain();
    for (const { port } of [...origins, ...origins]) expect(await client.send(proxied(port)).message()).toBe(OK);
    expect(origins.map(({ arrived }) => arrived.length)).toEqual([1, 1]);
  });

  test('goes on after a failure', async () => {
    const [proxy, origin] = [await testProxy(), (await rawOrigin()).answerAll()];
    const client = await proxy.plain();
    const failing =
      proxied(await closedPort(), { method: 'POST', headers: 'Content-Length: 200000\r\n' }) + 'x'.repeat(200_000);
    expect(await client.send(failing).message()).toMatch(/^HTTP\/1.1 502/);
    expect(await client.send(proxied(origin.port)).message()).toBe(OK);
  });

  test('is not confused by a body after a 204', async () => {
    const { proxy, origin, client, peer } = await asked();
    peer.send('HTTP/1.1 204 No Content\r\nContent-Length: 2\r\n\r\n{}');
    await client.head();
    origin.answerAll();
    expect(await client.send(proxied(origin.port)).message()).toBe(OK);
    expect(codes((await proxy.ended(2))[0])).toEqual(['extra-bytes']);
  });

  test.skipIf(lacks('IPv6 on loopback', hasIpv6))('reaches an IPv6 address, plain and in TLS', async () => {
    const proxy = await testProxy();
    const [plain, secure] = [
      (await rawOrigin({ host: '::1' })).answerAll(),
      (await rawOrigin({ host: '::1', tls: true })).answerAll(),
    ];
    expect(await (await proxy.plain()).send(proxied(plain.port, { host: '[::1]' })).message()).toBe(OK);
    // Node cannot match an IPv6 address to a certificate on every version, so the test reads the name itself.
    const client = await proxy.https(secure.port, {
      host: '[::1]',
      servername: '',
      checkServerIdentity: () => undefined,
    });
    expect(client.socket.getPeerX509Certificate().checkIP('::1')).toBe('::1');
    expect(await client.send(`GET / HTTP/1.1\r\nHost: [::1]:${secure.port}\r\n\r\n`).message()).toBe(OK);
    expect((await proxy.ended(2)).map(({ url }) => url)).toEqual([
      `http://[::1]:${plain.port}/`,
      `https://[::1]:${secure.port}/`,
    ]);
  });
});

describe('during an upload', () => {
  test('100 Continue comes from the origin', async () => {
    const { proxy, client, peer } = await asked({
      method: 'PUT',
      headers: 'Expect: 100-continue\r\nContent-Length: 2\r\n',
    });
    peer.send('HTTP/1.1 100 Go On\r\n\r\n');
    expect(await client.head()).toBe('HTTP/1.1 100 Go On\r\n\r\n');
    client.send('hi');
    await peer.read('hi');
    peer.send(OK);
    expect(await proxy.ended()).toMatchObject([{ interim: [{ status: 100 }], sent: 'hi', received: 'ok' }]);
  });

  test('a reply is delivered, and the upload goes on', async () => {
    const { origin, client, peer } = await asked({ method: 'PUT', headers: 'Content-Length: 4\r\n' }, 'ab');
    peer.send(OK);
    expect(await client.message()).toBe(OK);
    client.send(`cd${proxied(origin.port, { path: '/next' })}`);
    expect(await peer.head()).toMatch(/^abcdGET \/next /);
  });

  test('a refusal is delivered though the origin hangs up on the rest', async () => {
    const { client, peer } = await asked(
      { method: 'PUT', headers: 'Content-Length: 30000000\r\n' },
      'x'.repeat(30_000_000),
    );
    const refusal = 'HTTP/1.1 413 Too Large\r\nConnection: close\r\nContent-Length: 0\r\n\r\n';
    peer.socket.write(refusal, () => peer.socket.destroy());
    expect(await client.head()).toBe(refusal);
  });
});

describe('back-pressure', () => {
  /** Writes until the socket stays full, and gives how much it took. */
  async function fill(socket) {
    const piece = Buffer.alloc(1 << 20);
    let sent = 0;
    for (let drained = true; drained && sent < 200; sent++) {
      if (!socket.write(piece))
        drained = await once(socket, 'drain', { signal: AbortSignal.timeout(500) }).catch(() => false);
    }
    return sent;
  }

  test('holds the origin while the client does not read', async () => {
    const { client, peer } = await asked();
    client.socket.pause();
    const megabytes = await fill(peer.send('HTTP/1.1 200 OK\r\n\r\n').socket);
    expect(megabytes).toBeLessThan(100);
    peer.end();
    client.socket.resume();
    await client.head();
    expect((await client.rest()).length).toBe(megabytes << 20);
  });

  test('holds the client while the origin does not read', async () => {
    const { client, peer } = await asked({ method: 'PUT', headers: 'Content-Length: 1000000000\r\n' });
    peer.socket.pause();
    expect(await fill(client.socket)).toBeLessThan(100);
  });
});

test('a body past the stored limit passes whole and is marked cut', async () => {
  const { proxy, client, peer } = await asked();
  await proxy.engine.call('settings.update', { captures: { maxBodyBytes: 10 } });
  peer.end(`HTTP/1.0 200 OK\r\n\r\n${'x'.repeat(100)}`);
  expect(await client.rest()).toHaveLength(119);
  expect((await proxy.ended())[0].bodies.response).toEqual({ size: 100, stored: 10, missing: 'cap' });
});

test('a request that names its host only in its URL gains a Host header, and says so', async () => {
  const [proxy, origin] = [await testProxy(), await rawOrigin()];
  (await proxy.plain()).send(`GET http://127.0.0.1:${origin.port}/a HTTP/1.0\r\n\r\n`);
  const peer = await origin.accept();
  expect(await peer.head()).toBe(`GET /a HTTP/1.0\r\nHost: 127.0.0.1:${origin.port}\r\n\r\n`);
  peer.end(OK);
  expect((await proxy.ended())[0].changes).toEqual([{ message: expect.stringContaining('Host') }]);
});

test('the last chunk and the trailers pass as they were written, both ways', async () => {
  const body = '2;sig=a\r\nok\r\n000;sig=b\r\nSum:  7 \r\n\r\n';
  const { client, peer } = await asked({ method: 'POST', headers: 'Transfer-Encoding: chunked\r\n' }, body);
  expect(await peer.head()).toBe(body);
  peer.send(CHUNKED + body);
  await client.head();
  expect(await client.head()).toBe(body);
});

describe.each(['client', 'origin'])('after an early reply on a connection that the %s will close,', (side) => {
  const close = (by) => (by === side ? 'Connection: close\r\n' : '');
  async function answered() {
    const { client, peer } = await asked({ method: 'PUT', headers: `${close('client')}Content-Length: 4\r\n` }, 'ab');
    peer.send(`HTTP/1.1 202 Accepted\r\n${close('origin')}Content-Length: 0\r\n\r\n`);
    await client.head();
    return { client, peer };
  }

  test('the rest of the upload arrives', async () => {
    const { client, peer } = await answered();
    client.send('cd');
    expect([await peer.rest(), await client.rest()]).toEqual(['abcd', '']);
  });

  test("the origin's close is passed on", async () => {
    const { client, peer } = await answered();
    peer.end();
    expect([await client.rest(), client.ending]).toEqual(['', 'closed']);
  });
});

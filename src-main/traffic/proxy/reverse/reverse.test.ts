import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { connect as connectHttp2 } from 'node:http2';
import { connect, createServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { connect as connectTls } from 'node:tls';
import { describe, expect, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { scratchFolder } from '../../../base/testing/core.ts';
import { phoneAt } from '../../../features/devices/testing/phones.ts';
import { closedPort, http2Origin, listening, OK, rawOrigin } from '../testing/origins.ts';
import { owned, Peer } from '../testing/peer.ts';
import { testProxy } from '../testing/rig.ts';

async function reverseTo(target: string) {
  const proxy = await testProxy({ reverse: [`0=${target}`] });
  const [{ port, url }] = (await proxy.engine.call('proxy.state')).reverse;
  return { ...proxy, port, url, ...phoneAt(port, '127.0.0.1') };
}

describe('an exact listener', () => {
  test('changes Host and no other byte, and records the request under its real URL', async () => {
    const origin = await rawOrigin({ tls: true });
    const { peer, ended } = await reverseTo(`https://localhost:${origin.port}`);
    const request = (host) =>
      `PUT //a/../%7e?x HTTP/1.1\r\nx-b:1\r\nhOsT:  ${host}\r\nX-B: 2\r\nContent-Length: 1\r\n\r\nz`;
    const reply = 'HTTP/1.1 302 Over There\r\nlocation: https://localhost/\r\nContent-Length: 0\r\n\r\n';
    const client = (await peer()).send(request('desk:9000'));
    const server = await origin.accept();
    expect(await server.message()).toBe(request(`localhost:${origin.port}`));
    server.send(reply);
    expect(await client.message()).toBe(reply);
    const [{ url, changes }] = await ended();
    expect(url).toBe(`https://localhost:${origin.port}//a/../%7e?x`);
    expect(changes[0].message).toContain('desk:9000');
  });

  test('leads only to its target, under its base path, whatever a request names', async () => {
    const origin = await rawOrigin();
    const { peer, ask } = await reverseTo(`http://api.test:${origin.port}/v1/`);
    (await peer()).send('GET http://nowhere.test/me HTTP/1.0\r\n\r\n');
    expect(await (await origin.accept()).head()).toBe(`GET /v1/me HTTP/1.0\r\nHost: api.test:${origin.port}\r\n\r\n`);
    expect(await ask('CONNECT nowhere.test:443 HTTP/1.1\r\n\r\n')).toMatch(/^HTTP\/1.1 400.*not a proxy/s);
  });

  test.each([
    ['h2', () => http2Origin((stream) => stream.respond() ?? stream.end('ok'))],
    ['http/1.1', async () => (await rawOrigin({ tls: true })).answerAll()],
  ])('gives a TLS client the protocol that its target chose: %s', async (chosen, start) => {
    const { url } = await reverseTo(`https://localhost:${(await start()).port}`);
    const options = { rejectUnauthorized: false, ALPNProtocols: ['h2', 'http/1.1'] };
    const socket = owned(connectTls(Number(new URL(url).port), '127.0.0.1', options));
    await once(socket, 'secureConnect');
    expect(socket.alpnProtocol).toBe(chosen);
  });

  test('translates for an HTTP/1.1 client whose target speaks only HTTP/2', async () => {
    const origin = await http2Origin((stream) => stream.respond() ?? stream.pipe(stream));
    const { url } = await reverseTo(`https://localhost:${origin.port}`);
    for (const body of ['one', 'two']) expect(await (await fetch(url, { method: 'POST', body })).text()).toBe(body);
  });

  test.each(['http', 'https'])('carries cleartext HTTP/2 to an %s origin', async (scheme) => {
    const origin = await http2Origin(
      (stream, headers) => stream.end(`${headers[':scheme']}://${headers[':authority']}${headers[':path']}`),
      { cleartext: scheme === 'http' },
    );
    const target = `${scheme}://localhost:${origin.port}`;
    const session = owned(connectHttp2((await reverseTo(target)).url));
    expect(await text(session.request({ ':path': '/x' }))).toBe(`${target}/x`);
  });

  test('that leads to itself is a loop', async () => {
    const port = await closedPort();
    await testProxy({ reverse: [`${port}=http://localhost:${port}`] });
    expect(await phoneAt(port, '127.0.0.1').ask('GET / HTTP/1.1\r\nHost: x\r\n\r\n')).toMatch(/^HTTP\/1.1 508/);
  });
});

describe.each(['', 'site:'])('in mode "%s"', (mode) => {
  test('a request that the target sends back is refused, in a row that says so', async () => {
    const other = createServer((socket) =>
      owned(socket)
        .pipe(owned(connect(port, '127.0.0.1')))
        .pipe(socket),
    );
    const { port, ask, recorded } = await reverseTo(`${mode}http://127.0.0.1:${await listening(other)}/v1`);
    expect(await ask('GET /me HTTP/1.1\r\nHost: x\r\n\r\n')).toMatch(/^HTTP\/1.1 508.*sends it back/s);
    const rows = await recorded();
    expect(rows.filter(({ failure }) => failure?.code === 'loop')).toHaveLength(1);
    expect(rows.filter(({ request }) => request.headers.some(([name]) => /loop/i.test(name)))).toHaveLength(2);
  });

  test('a WebSocket passes and its messages are recorded', async () => {
    const server = createHttpServer();
    new WebSocketServer({ server }).on('connection', (socket) =>
      socket.on('message', (data) => socket.send(`${data}!`)),
    );
    const { url, ended } = await reverseTo(`${mode}ws://127.0.0.1:${await listening(server)}`);
    const socket = new WebSocket(url.replace('http', 'ws'));
    await once(socket, 'open');
    socket.send('hi');
    expect(String((await once(socket, 'message'))[0])).toBe('hi!');
    socket.close();
    expect((await ended())[0].messages.slice(0, 2)).toMatchObject([{ data: 'hi' }, { data: 'hi!' }]);
  });

  test('a client that was given an https base URL is shown a certificate from the CA, and its body passes', async () => {
    const origin = (await rawOrigin()).answerAll();
    const { engine, port, ended } = await reverseTo(`${mode}http://127.0.0.1:${origin.port}`);
    const client = new Peer(owned(connectTls({ host: '127.0.0.1', port, ca: engine.ca.pem })));
    expect(await client.send('POST / HTTP/1.1\r\nHost: x\r\nContent-Length: 2\r\n\r\nhi').message()).toMatch(/ok$/);
    expect(await ended()).toMatchObject([{ sent: 'hi' }]);
  });

  test('a request that offers h2c is answered, with its body', async () => {
    const origin = (await rawOrigin()).answerAll();
    const { peer, ended } = await reverseTo(`${mode}http://127.0.0.1:${origin.port}`);
    const offer = 'Connection: Upgrade, HTTP2-Settings\r\nUpgrade: h2c\r\nHTTP2-Settings: AAMAAABk\r\n';
    const client = (await peer()).send(`POST / HTTP/1.1\r\nHost: x\r\n${offer}Content-Length: 2\r\n\r\nhi`);
    expect(await client.message()).toMatch(/ok$/);
    expect(await ended()).toMatchObject([{ sent: 'hi' }]);
  });

  test('an origin that is down is explained', async () => {
    const { ask } = await reverseTo(`${mode}http://127.0.0.1:${await closedPort()}`);
    expect(await ask('GET / HTTP/1.1\r\nHost: x\r\n\r\n')).toMatch(/^HTTP\/1.1 502.*refused the connection/s);
  });

  test('a body that is cut ends the connection', async () => {
    const origin = await rawOrigin();
    const client = await (await reverseTo(`${mode}http://127.0.0.1:${origin.port}`)).peer();
    client.send('GET / HTTP/1.1\r\nHost: x\r\n\r\n');
    const server = await origin.accept();
    server.send('HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nhalf');
    await client.read('half');
    server.end();
    expect(await client.rest()).toBe('');
  });
});

test('site mode keeps redirects and cookies on the listener, and marks the exchange', async () => {
  const origin = await rawOrigin({ tls: true });
  const site = `https://localhost:${origin.port}`;
  const { peer, ended, port } = await reverseTo(`site:${site}`);
  const client = await peer();
  const ask = 'GET /in HTTP/1.1\r\nHost: desk:1\r\nOrigin: http://desk:1\r\n\r\n';
  const redirect = (status, to) =>
    `HTTP/1.1 ${status} X\r\nLocation: ${to}\r\nSet-Cookie: s=1; Domain=localhost; Secure; HttpOnly\r\nContent-Length: 0\r\n\r\n`;
  client.send(ask);
  const server = await origin.accept();
  expect((await server.head()).toLowerCase()).toContain(`origin: ${site}\r\n`);
  server.send(redirect(303, `${site}/home?a`));
  expect(await client.head()).toMatch(/Location: http:\/\/desk:1\/home\?a\r\nSet-Cookie: s=1; HttpOnly\r\n/);

  client.send(ask);
  await server.head();
  server.send(redirect(302, `${site}0/`));
  expect(await client.head()).toContain(`Location: ${site}0/`);
  const [first, second] = await ended(2);
  expect(first).toMatchObject({ url: `${site}/in`, clientConnection: { local: { port } } });
  expect([first.changes[0].message.includes('site mode'), second.reused]).toEqual([true, true]);
});

test.each([
  ['GET http://a:99999/ HTTP/1.1\r\nHost: x', 'is not a valid URL'],
  ['GET / HTTP/1.1', 'it has no Host header'],
  ['GET / HTTP/1.1\r\nHost: x\r\nMy Name: 1', 'it is not strict HTTP'],
])('site mode refuses %j with a sentence and a row', async (head, cause) => {
  const { ask, ended } = await reverseTo(`site:http://127.0.0.1:${await closedPort()}`);
  expect(await ask(`${head}\r\n\r\n`)).toMatch(new RegExp(`^HTTP/1.1 400.*${cause}`, 's'));
  expect((await ended())[0].failure.message).toContain(cause);
});

describe('managing listeners', () => {
  test.each([
    ['9000', /PORT=URL/],
    ['70000=http://a.test', /PORT=URL/],
    ['0=a.test', /must start with http/],
    ['0=http://', /not a URL/],
    ['0=http://a.test/?q', /no user, query/],
  ])('a bad --reverse stops the engine: %s', (flag, why) =>
    expect(testProxy({ reverse: [flag] })).rejects.toThrow(why),
  );

  test('one that was added comes back after a restart, with its problem if its port is taken', async () => {
    const origin = (await rawOrigin()).answerAll();
    const dataDir = scratchFolder();
    const target = `http://127.0.0.1:${origin.port}`;
    const first = await testProxy({ dataDir, reverse: [`0=${target}`] });
    await first.engine.call('proxy.addReverse', { port: 0, target });
    const [, kept, lost] = (await first.engine.call('proxy.addReverse', { port: 0, target })).reverse;
    await expect(first.engine.call('proxy.addReverse', { port: kept.port, target })).rejects.toThrow('already listens');
    await first.engine.close();

    const squatter = createServer().listen(lost.port, '127.0.0.1');
    const { engine } = await testProxy({ dataDir });
    squatter.close();
    expect((await engine.call('proxy.state')).reverse).toMatchObject([
      kept,
      { problem: expect.stringMatching('in use') },
    ]);
    const client = await phoneAt(kept.port, '127.0.0.1').peer();
    expect(await client.send('GET / HTTP/1.1\r\nHost: x\r\n\r\n').message()).toBe(OK);
    await engine.call('proxy.removeReverse', { port: kept.port });
    await client.rest();
    await expect(phoneAt(kept.port, '127.0.0.1').dial()).rejects.toThrow('ECONNREFUSED');
  });
});

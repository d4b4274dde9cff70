import { once } from 'node:events';
import { connect } from 'node:tls';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { testCa, trusted } from '../../../certs/index.ts';
import { matchesHost } from '../../../src-shared/host-pattern.ts';
import { readClientHello } from '../../wire/tls/client-hello.ts';
import { recognize } from './recognize.ts';
import { closedPort, OK, rawOrigin } from './testing/origins.ts';
import { owned, Peer } from './testing/peer.ts';
import { proxied, testProxy } from './testing/rig.ts';
import { shorten } from './testing/waits.ts';

const GET = 'GET /in HTTP/1.1\r\nHost: localhost\r\n\r\n';

describe.each(['in the clear', 'inside TLS'])('a protocol that is not HTTP, %s,', (layer) => {
  async function opened() {
    const tls = layer === 'inside TLS' ? { ALPNProtocols: ['imap'] } : undefined;
    const [proxy, origin] = [await testProxy(), await rawOrigin({ tls })];
    const client = tls
      ? await proxy.https(origin.port, { ALPNProtocols: ['x', 'imap'] })
      : new Peer(await proxy.tunnel(`localhost:${origin.port}`));
    if (tls) expect(client.socket.alpnProtocol).toBe('imap');
    return { proxy, client, peer: await origin.accept() };
  }

  test('passes when the origin speaks first, and each side closes by itself', async () => {
    const { proxy, client, peer } = await opened();
    peer.send('* OK\r\n');
    await client.read('* OK\r\n');
    client.end('BYE');
    expect(await peer.rest()).toBe('BYE');
    peer.end('late');
    expect(await client.rest()).toBe('late');
    expect(await proxy.ended()).toMatchObject([
      { kind: 'tunnel', state: 'done', sent: 'BYE', received: '* OK\r\nlate', timings: { connect: expect.any(Array) } },
    ]);
  });

  test.each([
    'PING',
    'GET key\r\n',
    '*1\r\n$4\r\nPING\r\n',
    '\x16\x00',
    'OPTIONS rtsp://a RTSP/1.0\r\n\r\n',
    '\0\0\0\x08',
  ])('passes when the client opens with %j', async (greeting) => {
    const { client, peer } = await opened();
    client.send(greeting);
    expect(await peer.read(greeting.length)).toBe(greeting);
  });

  test('is delivered in full after the origin has closed its side', async () => {
    const { client, peer } = await opened();
    peer.end('go');
    await client.rest();
    client.end('\0'.repeat(5_000_000));
    expect((await peer.rest()).length).toBe(5_000_000);
  });

  test('ends with the origin when the client resets', async () => {
    const { proxy, client, peer } = await opened();
    client.send('\0');
    await peer.read(1);
    (client.socket.tcp ?? client.socket).resetAndDestroy();
    await peer.rest();
    expect([peer.ending, (await proxy.ended())[0].failure.side]).toEqual(['reset', 'client']);
  });
});

test('a silent client is not left waiting on an origin that cannot be reached', async () => {
  shorten({ silence: 20 });
  const proxy = await testProxy();
  await new Peer(await proxy.tunnel(`localhost:${await closedPort()}`)).rest();
  expect(await proxy.ended()).toMatchObject([{ kind: 'tunnel', failure: { code: 'connect-refused' } }]);
});

test('plain HTTP in a tunnel is read, even when sent along with the CONNECT', async () => {
  const [proxy, origin] = [await testProxy(), (await rawOrigin()).answerAll()];
  const client = (await proxy.plain()).send(
    `CONNECT localhost:${origin.port} HTTP/1.0\r\nUser-Agent: Dart/3.5\r\n\r\n${GET}`,
  );
  await client.head();
  expect(await client.message()).toBe(OK);
  expect(await proxy.ended()).toMatchObject([
    { kind: 'http', url: 'http://localhost/in', clientConnection: { userAgent: 'Dart/3.5' } },
  ]);
});

test('an early connection that the origin tired of is replaced, even for a POST', async () => {
  const [proxy, origin] = [await testProxy(), await rawOrigin({ tls: true })];
  const client = await proxy.https(origin.port);
  await (await origin.accept()).end('HTTP/1.1 408 Timeout\r\n\r\n').rest();
  origin.answerAll();
  expect(await client.send(GET.replace('GET', 'POST')).message()).toBe(OK);
});

test('a tunnel to an address is verified, and shown, under the name in its SNI', async () => {
  const [proxy, origin] = [await testProxy(), (await rawOrigin({ tls: trusted('api.test') })).answerAll()];
  const client = await proxy.https(origin.port, { host: '127.0.0.1', servername: 'api.test' });
  expect(await client.send('GET / HTTP/1.0\r\n\r\n').message()).toBe(OK);
  expect([origin.arrived[0].socket.servername, (await proxy.ended())[0].url]).toEqual([
    'api.test',
    `https://api.test:${origin.port}/`,
  ]);
});

test('any Upgrade is carried, with what was sent right behind each head', async () => {
  const [proxy, origin] = [await testProxy(), await rawOrigin()];
  const client = (await proxy.plain()).send(
    `${proxied(origin.port, { headers: 'Connection: Upgrade\r\nUpgrade: tcp\r\n' })}early`,
  );
  const peer = await origin.accept();
  await peer.head();
  const switched = 'HTTP/1.1 101 UPGRADED\r\nUpgrade: tcp\r\n\r\n\r\nhello';
  peer.send(switched);
  expect(await client.read('hello')).toBe(switched);
  client.end(' and late');
  expect(await peer.rest()).toBe('early and late');
  peer.end();
  expect(await proxy.ended()).toMatchObject([{ state: 'done', sent: 'early and late', received: '\r\nhello' }]);
});

test.each([
  ['all-except', 'local*', false],
  ['all-except', 'other.test', true],
  ['only', 'localhost', true],
  ['only', '*.test', false],
])('with decryption for %s %s, localhost is decrypted: %s', async (decrypt, pattern, decrypted) => {
  const [proxy, origin] = [await testProxy(), (await rawOrigin({ tls: true })).answerAll()];
  await proxy.engine.call('settings.update', { proxy: { decrypt, decryptHosts: [pattern] } });
  const client = await proxy.https(origin.port, decrypted ? {} : { ca: testCa().cert });
  expect(await client.send(GET).message()).toBe(OK);
  client.end();
  origin.arrived[0].end();
  const [{ kind, bodies }] = await proxy.ended();
  expect([kind, bodies.response.size > 0, bodies.response.stored]).toEqual(
    decrypted ? ['http', true, 2] : ['tunnel', true, 0],
  );
});

test('a client that says nothing is closed after the idle limit', async () => {
  shorten({ idle: 200 });
  const [proxy, origin] = [await testProxy(), (await rawOrigin()).answerAll()];
  const [silent, stalled, finished] = [
    await proxy.plain(),
    (await proxy.plain()).send('GET http://a/ HTTP/1.1\r\nA'),
    (await proxy.plain()).send(proxied(origin.port)),
  ];
  expect(await Promise.all([silent.rest(), stalled.rest(), finished.rest()])).toEqual(['', '', OK]);
});

describe('a ClientHello', () => {
  async function realHello() {
    const origin = await rawOrigin();
    owned(connect({ port: origin.port, host: '127.0.0.1', servername: 'a.test', ALPNProtocols: ['h2', 'x'] }));
    const peer = await origin.accept();
    const header = Buffer.from(await peer.read(5), 'latin1');
    return Buffer.concat([header, Buffer.from(await peer.read(header.readUInt16BE(3)), 'latin1')]);
  }

  test('is read across any division into records, and not before its end', async () => {
    const message = (await realHello()).subarray(5);
    const record = (part) => Buffer.concat([Buffer.from([0x16, 3, 1, part.length >> 8, part.length & 0xff]), part]);
    fc.assert(
      fc.property(fc.integer({ min: 1, max: message.length - 1 }), fc.nat(), (cut, end) => {
        const bytes = Buffer.concat([record(message.subarray(0, cut)), record(message.subarray(cut))]);
        expect(readClientHello(bytes)).toMatchObject({ servername: 'a.test', alpn: ['h2', 'x'], resuming: false });
        expect(readClientHello(bytes.subarray(0, end % bytes.length))).toBe('incomplete');
      }),
      { seed: 8446, numRuns: 200 },
    );
  });

  test('that is damaged is TLS, something else or unfinished, and never an error', async () => {
    const hello = await realHello();
    fc.assert(
      fc.property(
        fc.array(fc.tuple(fc.nat(Math.min(hello.length - 1, 400)), fc.nat(255)), { maxLength: 6 }),
        (edits) => {
          const bytes = Buffer.from(hello);
          for (const [at, value] of edits) bytes[at] = value;
          expect(['tls', 'other', 'undecided']).toContain(recognize(bytes).name);
        },
      ),
      { seed: 8446, numRuns: 1000 },
    );
  });

  test('that offers a protocol with no origin behind it is given HTTP/2', async () => {
    const proxy = await testProxy();
    const session = await proxy.http2(443, 'nowhere.test');
    const [headers] = await once(session.request({ ':path': '/' }), 'response');
    expect([headers[':status'], headers['x-tapline-error']]).toEqual([502, 'dns-failed']);
  });
});

test.each([
  ['*.a.test', 'x.y.A.test.', true],
  ['*.a.test', 'a.test', false],
  ['a.test', 'xa.test', false],
  ['a*a', 'a', false],
  ['10.*.7:443', '10.0.0.7', true],
  ['a.test:80', 'a.test', false],
  ['[::1]:443', '::1', true],
  ['::1', '::1', true],
])('the pattern %s against %s on port 443 is %s', (pattern, host, expected) => {
  expect(matchesHost(pattern, { host, port: 443 })).toBe(expected);
});

test('a client that closes its side without a word still hears the origin', async () => {
  const [proxy, origin] = [await testProxy(), await rawOrigin()];
  const unused = new Peer(await proxy.tunnel(`localhost:${origin.port}`)).end();
  const quiet = await origin.accept();
  await quiet.rest();
  quiet.end();
  await unused.rest();

  const client = new Peer(await proxy.tunnel(`localhost:${origin.port}`)).end();
  const peer = await origin.accept();
  await peer.rest();
  peer.end('noon');
  expect(await client.rest()).toBe('noon');
  expect(await proxy.ended()).toMatchObject([{ kind: 'tunnel', state: 'done', received: 'noon' }]);
});

test('the proxy’s password stays out of a tunnel that repeats it, where another proxy’s passes', async () => {
  const origin = await rawOrigin();
  const client = await (await testProxy()).plain();
  const login = (password) => `Proxy-Authorization: Basic ${btoa(`anyone:${password}`)}\r\n`;
  await client.send(`CONNECT 127.0.0.1:${origin.port} HTTP/1.1\r\n${login('ours')}\r\n`).head();
  client.send(`GET /a HTTP/1.1\r\nHost: a\r\n${login('ours')}\r\n`);
  const peer = await origin.accept();
  expect(await peer.head()).toBe('GET /a HTTP/1.1\r\nHost: a\r\n\r\n');
  for (const request of [
    `GET /b HTTP/1.1\r\nHost: a\r\n${login('theirs')}\r\n`,
    `GET http://a/c HTTP/1.1\r\nHost: a\r\n${login('ours')}\r\n`,
  ]) {
    peer.send('HTTP/1.1 204 No Content\r\n\r\n');
    await client.head();
    client.send(request);
    expect(await peer.head()).toBe(request);
  }
});

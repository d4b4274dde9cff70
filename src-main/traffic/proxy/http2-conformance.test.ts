// The rules of RFC 9113 that need sockets, TLS or both sides of the proxy. Each title begins with its sections.
import { getDiffieHellman } from 'node:crypto';
import { connect } from 'node:net';
import { describe, expect, test } from 'vitest';
import { trusted, trustedRsa } from '../../../certs/index.ts';
import {
  data,
  END_STREAM,
  frame,
  goaway,
  headers,
  numberIn,
  PREFACE,
  request,
  reset,
  settings,
  status,
  uint,
  windowUpdate,
} from '../../wire/http2/testing/frames.ts';
import { FramePeer, framePeers } from './testing/frame-peer.ts';
import { closedPort, http2Origin, rawOrigin } from './testing/origins.ts';
import { owned, Peer } from './testing/peer.ts';
import { testProxy } from './testing/rig.ts';

const MAX_ID = 2 ** 31 - 1;
const H2 = { ALPNProtocols: ['h2'] };
const TLS_1_2 = { maxVersion: 'TLSv1.2' };
const get = (id, path = '/') => headers(id, request(path), END_STREAM);
const PING = frame('PING', 0, 0, '12345678');
const codeOf = ({ type, payload }) => numberIn(type === 'GOAWAY' ? payload.slice(4, 8) : payload);
const noContent = (stream) => stream.respond({ ':status': 204 }, { endStream: true });

async function addRule(proxy, match, action) {
  await proxy.engine.call('rules.add', { rules: [{ match, actions: [action] }] });
}

/** Sends a request over TLS with these options, and gives the socket once the reply has come. */
async function fetched(proxy, port, tls) {
  const client = new FramePeer(await proxy.https(port, { ...H2, ...tls }));
  client.send(PREFACE, settings(), get(1));
  expect((await client.fields())[0]).toEqual([':status', '204']);
  return client.peer.socket;
}

test('3.2 h2c is never agreed over TLS', async () => {
  const socket = await (await testProxy()).secure(await closedPort(), { ALPNProtocols: ['h2c', 'other'] });
  expect(socket.alpnProtocol).toBe('other');
});

test('3.3 a preface over TLS that did not agree on h2 is passed on unread', async () => {
  const [proxy, origin] = [await testProxy(), await rawOrigin({ tls: true })];
  const bytes = PREFACE + settings() + frame(0x42, 0, 0, 'kept');
  (await proxy.https(origin.port)).send(bytes);
  expect(await (await origin.accept()).read(bytes.length)).toBe(bytes);
});

test('3.4 a client that agreed on h2 and sends no preface is closed', async () => {
  const [proxy, origin] = [await testProxy(), await rawOrigin({ tls: H2 })];
  const client = (await proxy.https(origin.port, H2)).send('GET / HTTP/1.1\r\nHost: localhost\r\n\r\n');
  expect(await client.rest()).toBe('');
});

test('3.4, 6.5.3 a client gets our preface and its ACK though the origin never sends SETTINGS', async () => {
  const { client } = await framePeers({ fromOrigin: '' });
  expect([(await client.next('SETTINGS')).flags, (await client.next('SETTINGS')).flags]).toEqual([0, 1]);
});

test('5.1.1 a request that waited while the last stream id was used is refused, and may be sent again', async () => {
  const { proxy, client, origin } = await framePeers({ fromOrigin: settings([3, 1]) });
  await addRule(proxy, 'path=/late', { type: 'delay', ms: 50 });
  await origin.next('SETTINGS');
  await origin.next('SETTINGS');
  client.send(get(1), get(3, '/late'), get(MAX_ID));
  await origin.fields(1);
  await expect.poll(async () => (await proxy.recorded()).filter((row) => row.originConnectionId)).toHaveLength(3);
  origin.send(headers(1, status(), END_STREAM));
  await origin.fields(MAX_ID);
  expect(codeOf(await client.next('RST_STREAM', 3))).toBe(7);
});

test.each(['client', 'origin'])(
  '5.4.1 the %s gets GOAWAY for its connection error, and then the close',
  async (side) => {
    const peers = await framePeers();
    peers[side].send(windowUpdate(0, 0));
    expect(codeOf(await peers[side].next('GOAWAY'))).toBe(1);
    expect(await peers[side].peer.rest()).toBe('');
  },
);

test("5.4.1, 8.7 an origin's error closes the client's connection, and never calls a request unprocessed that may not be", async () => {
  const { client, origin } = await framePeers();
  client.send(headers(1, request('/', 'POST'), END_STREAM));
  await origin.fields();
  origin.send(goaway(1, 7));
  expect((await client.next('GOAWAY')).payload).toBe(uint(1) + uint(7));
  expect(codeOf(await client.next('RST_STREAM'))).toBe(2);
  await client.peer.rest();
});

test('6.5.2 a client that enables push is never told that a server does', async () => {
  const { client } = await framePeers({ fromClient: settings([2, 1]), fromOrigin: settings([2, 1]) });
  expect((await client.next('SETTINGS')).payload).toBe('');
});

test("6.8 a request that waits for a stream is not sent after the origin's GOAWAY", async () => {
  const { client, origin } = await framePeers({ fromOrigin: settings([3, 1]) });
  await origin.next('SETTINGS');
  await origin.next('SETTINGS');
  client.send(get(1), get(3));
  await origin.fields(1);
  origin.send(goaway(MAX_ID, 0), headers(1, status(), END_STREAM));
  await expect(origin.fields(3)).rejects.toThrow('closed before');
});

test.each([
  ['client', 'origin'],
  ['origin', 'client'],
])('7 an unknown error code from the %s reaches the %s, and ends only its stream', async (from, to) => {
  const peers = await framePeers();
  peers.client.send(get(1), get(3));
  await peers.origin.fields(3);
  peers[from].send(reset(1, 0xfedc_ba98));
  expect(codeOf(await peers[to].next('RST_STREAM', 1))).toBe(0xfedc_ba98);
  peers.origin.send(headers(3, status(), END_STREAM));
  expect(await peers.client.fields(3)).toEqual(status());
});

test.each(['client', 'origin'])(
  '8.1 a second block from the %s that does not end its stream is a stream error',
  async (side) => {
    const peers = await framePeers();
    peers.client.send(headers(1, request('/', 'POST')));
    await peers.origin.fields();
    peers.origin.send(headers(1, status()));
    await peers.client.fields();
    peers[side].send(headers(1, [['sum', '7']]), data(1, 'more'));
    expect(codeOf(await peers[side].next('RST_STREAM', 1))).toBe(1);
  },
);

describe('8.5 CONNECT', () => {
  const CONNECT = [
    [':method', 'CONNECT'],
    [':authority', 'inner.test:22'],
  ];

  test('passes with no scheme or path, and a field block on it is left to its receiver to judge', async () => {
    const { client, origin } = await framePeers();
    client.send(headers(1, CONNECT));
    expect(await origin.fields()).toEqual(CONNECT);
    origin.send(headers(1, status()));
    await client.fields();
    client.send(data(1, 'hello'), headers(1, [['sum', '7']], END_STREAM));
    expect([(await origin.next('DATA')).payload, await origin.fields()]).toEqual(['hello', [['sum', '7']]]);
  });

  test.each([
    ['stream', reset(1, 8)],
    ['connection', windowUpdate(0, 0)],
  ])("that is carried over TCP resets it when the client's %s breaks", async (_, fault) => {
    const [{ proxy, client }, plain] = [await framePeers(), await rawOrigin()];
    await addRule(proxy, '', { type: 'mapRemote', to: `http://127.0.0.1:${plain.port}` });
    client.send(headers(1, [...request('/', 'CONNECT'), [':protocol', 'echo']]));
    const server = await plain.accept();
    await server.head();
    server.send('HTTP/1.1 101 OK\r\nConnection: Upgrade\r\nUpgrade: echo\r\n\r\n');
    await client.fields();
    client.send(fault);
    await server.rest();
    expect(server.ending).toBe('reset');
  });
});

test('9.1.1 a connection is not reused for a name that its certificate was not checked for', async () => {
  const [proxy, origin] = [await testProxy(), await http2Origin(noContent, trusted('a.test'))];
  const client = new FramePeer(new Peer(owned(connect(proxy.port, '127.0.0.1'))));
  const from = (id, host) => headers(id, request().with(2, [':authority', `${host}:${origin.port}`]), END_STREAM);
  client.send(PREFACE, settings(), from(1, 'a.test'));
  await client.fields(1);
  client.send(from(3, 'b.test'));
  expect(await proxy.ended(2)).toMatchObject([{ response: { status: 204 } }, { failure: { code: 'cert-wrong-host' } }]);
});

describe('9.2 TLS', () => {
  test('before 1.2 carries HTTP/2 only for a host that is listed for legacy TLS', async () => {
    const old = { minVersion: 'TLSv1.1', maxVersion: 'TLSv1.1', ciphers: 'DEFAULT:@SECLEVEL=0' };
    const [proxy, origin] = [await testProxy(), await http2Origin(noContent, old)];
    await expect(proxy.secure(origin.port, { ...H2, ...old })).rejects.toThrow(/version|protocol/);
    const modern = new FramePeer(await proxy.https(origin.port, H2));
    modern.send(PREFACE, settings(), get(1));
    expect((await modern.fields())[0]).toEqual([':status', '502']);
    await proxy.engine.call('settings.update', { proxy: { legacyTlsHosts: ['localhost'] } });
    expect((await fetched(proxy, origin.port, old)).getProtocol()).toBe('TLSv1.1');
  });

  test('9.2.1, 9.2.3 our hello names the server, and offers neither compression nor later authentication', async () => {
    const [proxy, origin] = [await testProxy(), await rawOrigin()];
    const handshake = proxy.secure(origin.port, H2);
    const peer = await origin.accept();
    await peer.read(43);
    const vector = async (bytes) => peer.read(numberIn(await peer.read(bytes)));
    const [, , compression, rest] = [await vector(1), await vector(2), await vector(1), await vector(2)];
    const extensions = new Map();
    for (let at = 0, end = 0; at < rest.length; at = end) {
      end = at + 4 + numberIn(rest.slice(at + 2, at + 4));
      extensions.set(numberIn(rest.slice(at, at + 2)), rest.slice(at + 4, end));
    }
    const [SERVER_NAME, POST_HANDSHAKE_AUTH] = [0, 49];
    expect([compression, extensions.get(SERVER_NAME).slice(5), extensions.has(POST_HANDSHAKE_AUTH)]).toEqual([
      '\0',
      'localhost',
      false,
    ]);
    peer.end();
    await handshake;
  });

  test.each(['client', 'origin'])('9.2.1 renegotiation by the %s is a connection error', async (side) => {
    const peers = await framePeers({ tls: TLS_1_2 });
    peers.client.send(get(1));
    await peers.origin.fields();
    peers.origin.send(headers(1, status()));
    await peers.client.fields();
    // Nothing may be on its way when the new handshake begins.
    for (const [asker, other] of [
      [peers.client, peers.origin],
      [peers.origin, peers.client],
    ]) {
      asker.send(PING);
      other.send(frame('PING', 1, 0, (await other.next('PING')).payload));
      await asker.next('PING');
    }
    peers[side].peer.socket.renegotiate({}, () => {});
    expect(codeOf(await peers[side].next('GOAWAY'))).toBe(1);
    expect((await peers.proxy.ended())[0].failure).toMatchObject({
      side,
      message: expect.stringContaining('renegotiated'),
    });
  });

  test('9.2.1 DHE has 2,048 bits towards a client, and 4,096 are taken from an origin', async () => {
    const prime = getDiffieHellman('modp16').getPrime('hex');
    const der = Buffer.from(`308202080282020100${prime}020102`, 'hex').toString('base64');
    const dhparam = `-----BEGIN DH PARAMETERS-----\n${der.match(/.{1,64}/g).join('\n')}\n-----END DH PARAMETERS-----`;
    const tls = { ...TLS_1_2, ciphers: 'DHE-RSA-AES128-GCM-SHA256' };
    const [proxy, origin] = [await testProxy(), await http2Origin(noContent, { ...trustedRsa(), ...tls, dhparam })];
    expect((await fetched(proxy, origin.port, tls)).getEphemeralKeyInfo()).toMatchObject({ type: 'DH', size: 2048 });
  });

  test.each([
    ['the suite that all must have', 'ECDHE-RSA-AES128-GCM-SHA256'],
    ['a suite that HTTP/2 frowns on', 'ECDHE-RSA-AES128-SHA'],
  ])('9.2.2 %s works on both sides, with P-256', async (_, ciphers) => {
    const tls = { ...TLS_1_2, ciphers, ecdhCurve: 'P-256' };
    const [proxy, origin] = [await testProxy(), await http2Origin(noContent, { ...trustedRsa(), ...tls })];
    expect((await fetched(proxy, origin.port, tls)).getCipher().name).toBe(ciphers);
  });
});

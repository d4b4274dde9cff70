import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../../base/testing/core.ts';
import {
  ACK,
  block,
  data,
  END_HEADERS,
  END_STREAM,
  frame,
  goaway,
  headers,
  numberIn,
  PREFACE,
  PRIORITY,
  request,
  reset,
  settings,
  status,
  uint,
  windowUpdate,
} from '../../wire/http2/testing/frames.ts';
import { FramePeer, framePeers } from './testing/frame-peer.ts';
import { rawOrigin } from './testing/origins.ts';
import { owned, Peer } from './testing/peer.ts';
import { testProxy } from './testing/rig.ts';

const get = (id, path = '/') => headers(id, request(path), END_STREAM);
const again = ({ type, flags, id, payload }) => frame(type, flags, id, payload);
const PING = frame('PING', 0, 0, '12345678');

function withRules(...list) {
  const rules = join(scratchFolder(), 'rules.json');
  writeFileSync(rules, JSON.stringify({ version: 1, rules: list }));
  return { rules };
}
const withRule = (...actions) => ({ options: withRules({ actions }) });

test('SETTINGS, first windows, priorities and stream ids reach the other side as they were sent', async () => {
  const fromClient =
    settings([6, 262_144], [1, 65_536], [0xa0a, 1], [4, 131_072]) +
    windowUpdate(0, 12_517_377) +
    frame('PRIORITY', 0, 3, `${uint(0)}\xc8`);
  const fromOrigin = settings([4, 65_536], [3, 7], [8, 1]) + windowUpdate(0, 2_147_418_112);
  const { proxy, client, origin } = await framePeers({ fromClient, fromOrigin });
  const priority = `${uint(2 ** 31 + 3)}\x29`;
  client.send(frame('HEADERS', END_STREAM | END_HEADERS | PRIORITY, 15, priority + block(request())));
  expect((await origin.next('HEADERS', 15)).payload.slice(0, 5)).toBe(priority);
  origin.send(headers(15, status(), END_STREAM), settings([3, 9]));
  await client.next('HEADERS');
  const opening = ({ seen }) =>
    seen
      .filter(({ flags }) => flags === 0)
      .map(again)
      .join('');
  expect(opening(origin)).toBe(fromClient);
  origin.send(PING);
  await client.next('PING');
  client.seen.pop();
  expect(opening(client)).toBe(fromOrigin + settings([3, 9]));
  expect(await proxy.ended()).toMatchObject([
    {
      stream: { clientId: 15, originId: 15 },
      originConnection: {
        http2: {
          peerSettings: [
            [4, 65_536],
            [3, 9],
            [8, 1],
          ],
        },
      },
    },
  ]);
});

test('odd messages pass field for field both ways, and are noted', async () => {
  const { proxy, client, origin } = await framePeers();
  const cases = [
    [[['x-a', ' 1 ']], 'odd-value'],
    [[['x-a', 'a\r\nb\0']], 'odd-value'],
    [[['X-A', '1']], 'upper-case-name'],
    [
      [
        ['my name', '1'],
        ['', ''],
      ],
      'bad-header-name',
    ],
    [
      [
        ['upgrade', 'h2c'],
        ['transfer-encoding', 'chunked'],
      ],
      'connection-field',
    ],
    [[['content-length', '1']], 'bad-length'],
    [[[':odd', '1']], 'odd-pseudo-header'],
    [
      [
        ['a', '1'],
        [':late', '1'],
      ],
      'odd-pseudo-header',
    ],
    [
      [
        ['etag', 'a'],
        ['cookie', 'a=1', true],
        ['etag', 'b'],
        ['cookie', 'b=2'],
        ['big', 'x'.repeat(1_000_000)],
      ],
      undefined,
    ],
  ];
  for (const [at, [fields]] of cases.entries()) {
    const id = at * 2 + 1;
    for (const [from, to, start] of [
      [client, origin, request().reverse()],
      [origin, client, status()],
    ]) {
      from.send(headers(id, [...start, ...fields]), data(id, 'ok'), headers(id, [['sum', '7', true]], END_STREAM));
      expect(await to.fields(id)).toEqual([...start, ...fields]);
      expect([(await to.next('DATA')).payload, await to.fields(id)]).toEqual(['ok', [['sum', '7', true]]]);
    }
  }
  const rows = await proxy.ended(cases.length);
  expect(rows.map(({ state, notes, changes }) => [state, notes?.[0].code, changes])).toEqual(
    cases.map(([, code]) => ['done', code, undefined]),
  );
});

test.each(['999', '099', '200 OK', '204', '205'])('the status %j passes, with its body', async (code) => {
  const { client, origin } = await framePeers();
  client.send(get(1));
  await origin.fields();
  origin.send(headers(1, status(code)), data(1, 'ok', END_STREAM));
  expect([await client.fields(), (await client.next('DATA')).payload]).toEqual([status(code), 'ok']);
});

test("a rule's edit leaves the other fields their places and marks", async () => {
  const edit = {
    type: 'setHeaders',
    on: 'request',
    set: [
      ['Authorization', 'new'],
      ['X-Added', '1'],
    ],
  };
  const { proxy, client, origin } = await framePeers(withRule(edit));
  const fields = (secret) => [
    ...request().reverse(),
    ['cookie', 'a=1', true],
    ['authorization', secret, true],
    ['X-Odd', ' '],
    ['cookie', 'b=2'],
  ];
  client.send(headers(1, fields('old'), END_STREAM));
  expect(await origin.fields()).toEqual([...fields('new'), ['x-added', '1']]);
  expect((await proxy.recorded())[0].forwarded.pseudo).toEqual(request().reverse());
});

describe('a WebSocket over HTTP/2', () => {
  const CONNECT = headers(1, [...request('/chat', 'CONNECT'), [':protocol', 'websocket']]);
  const HELLO = '\x81\x82\0\0\0\0yo';

  test('is recorded as messages, and lasts until both sides have ended', async () => {
    const { proxy, client, origin } = await framePeers({ fromOrigin: settings([8, 1]) });
    client.send(CONNECT, data(1, HELLO));
    await origin.fields();
    origin.send(headers(1, status()));
    expect((await origin.next('DATA')).payload).toBe(HELLO);
    origin.send(data(1, '\x81\x02hi', END_STREAM));
    expect((await client.next('DATA')).payload).toBe('\x81\x02hi');
    client.send(data(1, '', END_STREAM));
    expect((await origin.next('DATA')).flags).toBe(END_STREAM);
    expect(await proxy.ended()).toMatchObject([
      { kind: 'websocket', state: 'done', messages: [{ data: 'yo' }, { data: 'hi' }] },
    ]);
  });

  test('that is mapped to an HTTP/1.1 origin becomes an Upgrade', async () => {
    const local = await rawOrigin();
    const proxy = await testProxy(withRule({ type: 'mapRemote', to: `http://127.0.0.1:${local.port}` }).options);
    const client = new FramePeer(await proxy.https(local.port, { ALPNProtocols: ['h2'] }));
    client.send(PREFACE, settings(), CONNECT, data(1, HELLO));
    const server = await local.accept();
    expect(await server.head()).toMatch(/^GET \/chat HTTP\/1.1\r\n.*Upgrade: websocket\r\nSec-WebSocket-Key: /s);
    server.send('HTTP/1.1 101 OK\r\nConnection: Upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Accept: x\r\n\r\n');
    expect([await client.fields(), await server.read(HELLO.length)]).toEqual([status(), HELLO]);
  });
});

test("GOAWAY's last stream tells the client which requests the origin did not act on", async () => {
  const { proxy, client, origin } = await framePeers();
  client.send(get(1), get(3));
  await origin.fields(3);
  origin.send(headers(1, status(), END_STREAM), goaway(1, 11, 'too_many_pings'));
  expect(await client.fields(1)).toEqual(status());
  expect(again(await client.next('GOAWAY'))).toBe(goaway(1, 11, 'too_many_pings'));
  expect(await proxy.ended(2)).toMatchObject([
    { state: 'done' },
    { failure: { side: 'origin', message: expect.stringContaining('GOAWAY (ENHANCE_YOUR_CALM): "too_many_pings"') } },
  ]);
});

test('an origin that has answered in full stops the upload with its reset', async () => {
  const { proxy, client, origin } = await framePeers();
  client.send(headers(1, request('/', 'PUT')), data(1, 'part'));
  await origin.next('DATA');
  origin.send(headers(1, status('413')), data(1, 'no', END_STREAM), reset(1, 0));
  expect([again(await client.next('DATA')), again(await client.next('RST_STREAM'))]).toEqual([
    data(1, 'no', END_STREAM),
    reset(1, 0),
  ]);
  expect(await proxy.ended()).toMatchObject([{ state: 'done', sent: 'part', received: 'no' }]);
});

test.each([
  ['origin', frame('HEADERS', END_HEADERS, 1, '\xff\xff\xff\x7f'), 'bad-response', 'COMPRESSION_ERROR'],
  ['origin', goaway(1, 2, 'oops'), 'origin-reset', 'INTERNAL_ERROR): "oops"'],
  ['origin', data(1, 'early'), 'bad-response', 'before its head'],
  ['client', windowUpdate(0, 0), 'bad-request', 'PROTOCOL_ERROR'],
  ['client', PING.repeat(3000), 'bad-request', 'too many PING'],
  ['client', goaway(0, 1, 'oops'), 'client-gave-up', 'PROTOCOL_ERROR): "oops"'],
])('a fault of the %s ends the exchange at once, and is named (%#)', async (side, fault, code, words) => {
  const peers = await framePeers();
  peers.client.send(get(1));
  await peers.origin.fields();
  peers[side].send(fault);
  expect(await peers.proxy.ended()).toMatchObject([
    { failure: { side, code, message: expect.stringContaining(words) } },
  ]);
  if (side === 'client') await Promise.all([peers.client.peer.rest(), peers.origin.peer.rest()]);
});

test('a head that is too large, and a stream over the limit, each leave a row', async () => {
  const { proxy, client } = await framePeers({ fromOrigin: settings([3, 0]) });
  await client.next('SETTINGS');
  client.send(get(1, '/refused'), headers(3, [['a', 'x'.repeat(1_100_000)]]));
  expect(numberIn((await client.next('GOAWAY')).payload.slice(4, 8))).toBe(11);
  expect(await proxy.ended(2)).toMatchObject([
    { url: 'https://localhost/refused' },
    { failure: { code: 'head-too-large' } },
  ]);
});

test("time spent waiting for a stream, and for the client's window, is recorded", async () => {
  const { proxy, client, origin } = await framePeers({
    fromClient: settings([4, 0]),
    fromOrigin: settings([3, 1]),
  });
  await origin.next('SETTINGS');
  await origin.next('SETTINGS');
  client.send(get(1), get(3));
  await origin.fields(1);
  origin.send(headers(1, status()));
  await origin.next('WINDOW_UPDATE', 1);
  origin.send(data(1, 'ok', END_STREAM));
  await origin.fields(3);
  origin.send(headers(3, status(), END_STREAM));
  client.send(windowUpdate(1, 2));
  expect((await proxy.ended(2)).map(({ stream }) => stream)).toMatchObject([
    { responseBlockedMs: expect.any(Number) },
    { streamLimitMs: expect.any(Number) },
  ]);
});

test('1,000 streams whose reader has stopped get little credit, and do not stall another', async () => {
  const { client, origin } = await framePeers({ fromClient: settings([4, 100]) + windowUpdate(0, 2 ** 30) });
  const ids = Array.from({ length: 1001 }, (_, at) => at * 2 + 1);
  client.send(...ids.map((id) => get(id)));
  await origin.fields(2001);
  origin.send(...ids.map((id) => headers(id, status()) + data(id, 'x'.repeat(100))));
  await client.next('DATA', 2001);
  client.send(windowUpdate(2001, 16_000));
  while (
    origin.seen
      .filter(({ type, id }) => type === 'WINDOW_UPDATE' && id === 2001)
      .reduce((sum, { payload }) => sum + numberIn(payload), 0) < 16_000
  )
    await origin.next('WINDOW_UPDATE', 2001);
  origin.send(data(2001, 'y'.repeat(16_000), END_STREAM));
  while (!(await client.next('DATA', 2001)).flags);
  expect(
    client.seen
      .filter(({ type, id }) => type === 'DATA' && id === 2001)
      .map(({ payload }) => payload)
      .join(''),
  ).toHaveLength(16_100);
  const credit = origin.seen.filter(({ type, id }) => type === 'WINDOW_UPDATE' && id);
  expect(credit.reduce((sum, { payload }) => sum + numberIn(payload), 0)).toBeLessThan(2 ** 21);
});

describe('a PING', () => {
  const ping = (payload, flags = 0) => frame('PING', flags, 0, payload.padEnd(8));

  test.each([
    ['client', 'origin'],
    ['origin', 'client'],
  ])('of the %s is answered only once the %s has answered it', async (asker, other) => {
    const peers = await framePeers();
    await peers.client.next('SETTINGS');
    peers[asker].send(ping('lost'), ping('kept'));
    expect([again(await peers[other].next('PING')), again(await peers[other].next('PING'))]).toEqual([
      ping('lost'),
      ping('kept'),
    ]);
    peers[other].send(ping('kept', ACK));
    expect(again(await peers[asker].next('PING'))).toBe(ping('kept', ACK));
  });

  test('is answered by Tapline while a rule holds the only stream', async () => {
    const { client } = await framePeers(withRule({ type: 'delay', ms: 60_000 }));
    client.send(get(1), PING);
    expect((await client.next('PING')).flags).toBe(ACK);
  });

  test('is answered by Tapline once the origin has closed', async () => {
    const { client, origin } = await framePeers();
    client.send(PING);
    await origin.next('PING');
    origin.peer.end();
    expect((await client.next('PING')).flags).toBe(ACK);
  });

  test("that follows a mock's data is kept from the origin, and the next is not", async () => {
    const { client, origin } = await framePeers({
      options: withRules({ match: 'path=/mock', actions: [{ type: 'respond', body: 'x' }] }),
    });
    client.send(get(1));
    await origin.fields();
    client.send(get(3, '/mock'));
    await client.next('DATA');
    client.send(ping('measure'));
    await client.next('PING');
    client.send(ping('alive'));
    expect(again(await origin.next('PING'))).toBe(ping('alive'));
  });
});

test("an origin's lost connection resets only its own streams where the client has others", async () => {
  const { client, origin } = await framePeers({
    options: withRules({ match: 'path=/slow', actions: [{ type: 'delay', ms: 60_000 }] }),
  });
  client.send(headers(1, request('/', 'POST'), END_STREAM), get(3, '/slow'));
  await origin.fields();
  origin.peer.end();
  expect(again(await client.next('RST_STREAM'))).toBe(reset(1, 2));
  client.send(PING);
  await client.next('PING');
});

test('trailers that leave the end to an empty frame pass, as browsers take them', async () => {
  const { client, origin } = await framePeers();
  client.send(get(1));
  await origin.fields();
  origin.send(headers(1, status()), data(1, 'ok'), headers(1, [['sum', '7']]), data(1, '', END_STREAM));
  expect([await client.fields(), await client.fields()]).toEqual([status(), [['sum', '7']]]);
});

test('a push is declined, and marked', async () => {
  const { proxy, client, origin } = await framePeers();
  client.send(get(1));
  await origin.fields();
  origin.send(
    frame('PUSH_PROMISE', END_HEADERS, 1, uint(2) + block(request('/a.css'))),
    headers(1, status(), END_STREAM),
  );
  expect(again(await origin.next('RST_STREAM'))).toBe(reset(2, 8));
  expect(await proxy.ended()).toMatchObject([
    { state: 'done', changes: [{ message: expect.stringContaining('/a.css') }] },
  ]);
});

test('what could split or reframe a request never reaches an HTTP/1.1 origin', async () => {
  const origin = await rawOrigin({ tls: true });
  const proxy = await testProxy({ reverse: [`0=https://localhost:${origin.port}`] });
  const [{ port }] = (await proxy.engine.call('proxy.state')).reverse;
  const client = new FramePeer(new Peer(owned(connect(port, '127.0.0.1'))));
  const post = (...more) => [...request('/', 'POST'), ...more];
  const heads = [
    post(['a', '1\r\nevil: 1']),
    post(['a: 1\r\nevil', '1']),
    post(['transfer-encoding', 'chunked']),
    post(['content-length', '0'], ['content-length', '4']),
    post(['content-length', '0']),
    post(['content-length', '9']),
    request('/ HTTP/1.1\r\nevil: 1'),
    request('/', 'GET /evil'),
  ];
  client.send(
    PREFACE,
    settings(),
    ...heads.map((head, at) => headers(at * 2 + 1, head) + data(at * 2 + 1, 'evil', END_STREAM)),
  );
  expect((await proxy.ended(heads.length)).map(({ failure }) => failure.code)).toEqual(heads.map(() => 'bad-request'));
  expect(origin.arrived.map(({ unread }) => unread).join()).not.toContain('evil');
});

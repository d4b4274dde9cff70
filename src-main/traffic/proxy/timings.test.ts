import { connect, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { listening, OK, rawOrigin } from './testing/origins.ts';
import { loopbackLookup, proxied, testProxy } from './testing/rig.ts';

const DELAY = 700;
const GET = 'GET / HTTP/1.1\r\nHost: localhost\r\n\r\n';

/** Holds each connection's bytes back for a while, which delays a TLS handshake and not the TCP one. */
function slowStart(port, delay) {
  return listening(
    createServer(async (socket) => {
      await sleep(delay);
      socket.pipe(connect(port, '127.0.0.1').on('error', () => {})).pipe(socket);
    }),
  );
}

describe('a known delay shows in its own phase and in no other', () => {
  test.each(['dns', 'tls', 'send', 'wait', 'receive'])('%s', async (slow) => {
    const delay = (phase) => (phase === slow ? DELAY : 0);
    const proxy = await testProxy({ lookup: (...query) => setTimeout(loopbackLookup, delay('dns'), ...query) });
    const origin = await rawOrigin({ tls: true });
    const client = await proxy.https(await slowStart(origin.port, delay('tls')));
    client.send('PUT / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 2\r\n\r\nh');
    const peer = await origin.accept();
    await peer.head();
    await sleep(delay('send'));
    client.send('i');
    await peer.read('hi');
    await sleep(delay('wait'));
    peer.send(OK.slice(0, -1));
    await client.head();
    await sleep(delay('receive'));
    peer.send('k');

    const [{ timings, duration }] = await proxy.ended();
    expect(Object.keys(timings).sort()).toEqual(['connect', 'dns', 'receive', 'send', 'tls', 'wait']);
    const long = Object.keys(timings).filter((phase) => timings[phase][1] > DELAY * 0.7);
    expect(long).toEqual([slow]);
    const sum = Object.values(timings).reduce((total, [, length]) => total + length, 0);
    expect(duration).toBeGreaterThan(sum - 0.1);
  });
});

test('only the first exchange on a connection has its set-up, and an address has no DNS', async () => {
  const proxy = await testProxy();
  const origin = (await rawOrigin()).answerAll();
  const client = await proxy.plain();
  await client.send(proxied(origin.port)).message();
  await client.send(proxied(origin.port)).message();
  const [first, second] = await proxy.ended(2);
  expect([first.reused, Object.keys(first.timings).sort()]).toEqual([false, ['connect', 'receive', 'send', 'wait']]);
  expect([second.reused, Object.keys(second.timings).sort()]).toEqual([true, ['receive', 'send', 'wait']]);
  expect(second.originConnectionId).toBe(first.originConnectionId);
});

test('both connections are recorded with their TLS facts, and with who closed them', async () => {
  const proxy = await testProxy();
  const origin = (await rawOrigin({ tls: true })).answerAll();
  const client = await proxy.https(origin.port, { ALPNProtocols: ['h2', 'http/1.1'] });
  await client.send(GET).message();
  await client.end().rest();
  await origin.arrived[0].rest();
  origin.arrived[0].end();
  await expect.poll(async () => (await proxy.recorded())[0].originConnection.closedAt).toBeGreaterThan(0);

  const [{ clientConnection, originConnection }] = await proxy.ended();
  const tls = {
    version: 'TLSv1.3',
    cipher: expect.stringMatching(/^TLS_/),
    alpnOffered: ['h2', 'http/1.1'],
    alpn: 'http/1.1',
    resumed: false,
    servername: 'localhost',
  };
  expect(clientConnection).toMatchObject({
    tls,
    closedBy: 'client',
    local: { port: proxy.port },
    protocol: 'HTTP/1.1',
  });
  expect(originConnection).toMatchObject({
    tls: { ...tls, trust: 'verified' },
    closedBy: 'client',
    remote: { host: '127.0.0.1', port: origin.port },
  });
  expect(originConnection.tls.chain.map(({ subject }) => subject)).toEqual([
    expect.stringContaining('localhost'),
    expect.stringContaining('test CA'),
  ]);
});

test('a client that resumes its TLS session resumes the origin one too, and no other does', async () => {
  const proxy = await testProxy();
  const origin = (await rawOrigin({ tls: true })).answerAll();
  const first = await proxy.https(origin.port);
  const issued = new Promise((resolve) => first.socket.once('session', resolve));
  await first.send(GET).message();
  await (await proxy.https(origin.port, { session: await issued })).send(GET).message();
  await (await proxy.https(origin.port)).send(GET).message();
  const exchanges = await proxy.ended(3);
  expect(exchanges.map((each) => [each.clientConnection.tls.resumed, each.originConnection.tls.resumed])).toEqual([
    [false, false],
    [true, true],
    [false, false],
  ]);
  expect(exchanges[1].originConnection.tls).toMatchObject({
    trust: 'verified',
    chain: exchanges[0].originConnection.tls.chain,
  });
});

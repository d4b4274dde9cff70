import { EventEmitter, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { OK, rawOrigin } from './testing/origins.ts';
import { proxied, testProxy } from './testing/rig.ts';
import { shorten } from './testing/waits.ts';

async function asked(options, body = '') {
  const [proxy, origin] = [await testProxy(), await rawOrigin()];
  const client = (await proxy.plain()).send(proxied(origin.port, options) + body);
  const peer = await origin.accept();
  await peer.head();
  return { proxy, origin, client, peer };
}

const PARTIAL = 'HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\nok';

describe('an origin that breaks off', () => {
  test.each([
    ['closed', '', 'wait'],
    ['reset', '', 'wait'],
    ['closed', PARTIAL, 'receive'],
    ['reset', PARTIAL, 'receive'],
    ['reset', 'HTTP/1.0 200 OK\r\n\r\nok', 'receive'],
  ])('is seen by the client as %s after %j', async (how, sent, phase) => {
    const { proxy, client, peer } = await asked();
    peer.send(sent);
    expect(await client.read(sent.length)).toBe(sent);
    if (how === 'reset') peer.socket.resetAndDestroy();
    else peer.end();
    expect([await client.rest(), client.ending]).toEqual(['', how]);
    const [exchange] = await proxy.ended();
    expect(exchange).toMatchObject({ state: 'failed', failure: { code: `origin-${how}`, side: 'origin', phase } });
    expect([exchange.response?.status, exchange.received]).toEqual(sent ? [200, 'ok'] : [undefined, '']);
  });

  test('inside TLS resets the client too', async () => {
    const [proxy, origin] = [await testProxy(), await rawOrigin({ tls: true })];
    const sockets = [];
    origin.server.on('connection', (socket) => sockets.push(socket));
    const client = (await proxy.https(origin.port)).send('GET / HTTP/1.1\r\nHost: a\r\n\r\n');
    await (await origin.accept()).head();
    origin.arrived[0].send(PARTIAL);
    await client.read('ok');
    sockets[0].resetAndDestroy();
    await client.rest();
    expect([client.ending, (await proxy.ended())[0].failure.code]).toEqual(['reset', 'origin-reset']);
  });

  test('with a bad chunk never gives a body that looks whole', async () => {
    const { proxy, client, peer } = await asked();
    peer.send('HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\nzz\r\n');
    expect(await client.rest()).toMatch(/\r\n2\r\nok\r\n$/);
    expect((await proxy.ended())[0].failure).toMatchObject({
      code: 'bad-response',
      message: expect.stringContaining('"zz"'),
    });
  });
});

describe('a client that gives up', () => {
  const gaveUp = (phase) => [{ state: 'failed', failure: { code: 'client-gave-up', side: 'client', phase } }];

  test('by resetting resets the origin', async () => {
    const { proxy, client, peer } = await asked();
    client.socket.resetAndDestroy();
    await peer.rest();
    expect(peer.ending).toBe('reset');
    expect(await proxy.ended()).toMatchObject(gaveUp('wait'));
  });

  test('in its upload leaves the origin with a cut body', async () => {
    const { proxy, client, peer } = await asked(
      { method: 'PUT', headers: 'Transfer-Encoding: chunked\r\n' },
      '2\r\nhi\r\n',
    );
    client.end();
    expect(await peer.rest()).toBe('2\r\nhi\r\n');
    expect(await proxy.ended()).toMatchObject(gaveUp('send'));
  });

  test('by closing is known when the origin closes in turn', async () => {
    const { proxy, client, peer } = await asked();
    client.socket.destroy();
    await peer.rest();
    peer.end();
    expect(await proxy.ended()).toMatchObject(gaveUp('wait'));
  });

  test('by closing is known when the reply cannot be delivered, with how long it waited', async () => {
    const { proxy, client, peer } = await asked();
    client.socket.destroy();
    await peer.rest();
    await sleep(300);
    peer.send(OK);
    const exchanges = await proxy.ended();
    expect(exchanges).toMatchObject(gaveUp('wait'));
    const [start, length] = exchanges[0].timings.wait;
    expect(exchanges[0].duration).toBeLessThan(start + length - 250);
  });

  test('by closing is not waited for without end', async () => {
    shorten({ halfClosed: 100 });
    const { proxy, client } = await asked();
    client.socket.destroy();
    expect(await proxy.ended()).toMatchObject(gaveUp('wait'));
  });

  test('while its host is being resolved is shown in that phase', async () => {
    const resolver = new EventEmitter();
    const lookedUp = once(resolver, 'asked');
    const proxy = await testProxy({ lookup: () => resolver.emit('asked') });
    const client = (await proxy.plain()).send(proxied(80, { host: 'slow.test' }));
    await lookedUp;
    client.socket.resetAndDestroy();
    expect(await proxy.ended()).toMatchObject(gaveUp('dns'));
  });
});

describe('an origin connection that was idle', () => {
  /** The origin takes the second request on its first connection and hangs up. */
  async function diesUnder(options, ...pieces) {
    const rig = await asked();
    rig.peer.send(OK);
    await rig.client.message();
    rig.client.send(proxied(rig.origin.port, options));
    await rig.peer.head();
    for (const piece of pieces) await rig.peer.read(rig.client.send(piece) && piece);
    rig.peer.end();
    return rig;
  }

  test.each(['', 'HTTP/1.1 408 Request Timeout\r\nConnection: close\r\n\r\n'])(
    'and closed with %j is replaced',
    async (lastWords) => {
      const { proxy, origin, client, peer } = await asked();
      peer.send(OK);
      await client.message();
      await peer.end(lastWords).rest();
      origin.answerAll();
      expect(await client.send(proxied(origin.port, { method: 'POST' })).message()).toBe(OK);
      const [first, second] = await proxy.ended(2);
      expect([first.originConnection.closedBy, second.reused, second.notes]).toEqual(['origin', false, undefined]);
    },
  );

  test('and dies under an idempotent request has it sent again, body and all', async () => {
    const { proxy, origin, client } = await diesUnder({ method: 'PUT', headers: 'Content-Length: 4\r\n' }, 'ab');
    const again = await origin.accept();
    client.send('cd');
    expect(await again.message()).toMatch(/^PUT .*\r\n\r\nabcd$/s);
    again.send(OK);
    expect(await client.message()).toBe(OK);
    expect((await proxy.ended(2))[1]).toMatchObject({
      state: 'done',
      sent: 'abcd',
      reused: false,
      notes: [{ code: 'retried' }],
    });
  });

  test('has it sent again only once', async () => {
    const { origin, client } = await diesUnder();
    const again = await origin.accept();
    await again.head();
    again.end();
    expect([await client.rest(), origin.arrived.length]).toEqual(['', 2]);
  });

  test('and dies under any other closes the client', async () => {
    const { proxy, origin, client } = await diesUnder({ method: 'POST', headers: 'Content-Length: 2\r\n' }, 'hi');
    expect([await client.rest(), origin.arrived.length]).toEqual(['', 1]);
    expect((await proxy.ended(2))[1].failure.code).toBe('origin-closed');
  });
});

test('quitting marks what was in flight as interrupted, and closes both sides', async () => {
  const { proxy, client, peer } = await asked();
  const { dataDir } = proxy.engine.core.options;
  const capture = proxy.engine.captures.livePath;
  await proxy.engine.close();
  await Promise.all([client.rest(), peer.rest()]);
  expect(await (await testProxy({ dataDir, capture })).recorded()).toMatchObject([{ state: 'interrupted' }]);
});

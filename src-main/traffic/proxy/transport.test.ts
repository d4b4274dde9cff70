import { once } from 'node:events';
import { connect } from 'node:tls';
import { expect, test } from 'vitest';
import { LiveConnection } from '../../exchange/live-connection.ts';
import { memoryTransports } from '../../exchange/testing/memory-transport.ts';
import { standInConnect } from './handshake-failure.ts';
import { rawOrigin } from './testing/origins.ts';
import { owned, Peer } from './testing/peer.ts';
import { testProxy } from './testing/rig.ts';
import { serveTunnel } from './tunnel.ts';

async function overMemory() {
  const [proxy, origin] = [await testProxy(), await rawOrigin({ tls: true })];
  const [near, far] = memoryTransports();
  const client = new LiveConnection(proxy.engine.relay.recorder, 'client');
  client.adopt(far);
  const target = { host: 'localhost', port: origin.port };
  void serveTunnel(proxy.engine.relay, client, standInConnect(`localhost:${origin.port}`, 'SOCKS5'), target, []);
  const socket = owned(connect({ socket: near, servername: 'localhost', ca: proxy.engine.ca.pem }));
  await once(socket, 'secureConnect');
  const peer = new Peer(socket);
  peer.send('GET /memory HTTP/1.1\r\nHost: localhost\r\n\r\n');
  const served = await origin.accept();
  expect(await served.read('\r\n\r\n')).toBe('GET /memory HTTP/1.1\r\nHost: localhost\r\n\r\n');
  return { proxy, near, peer, served };
}

test('HTTPS is served and recorded over a transport that is no socket', async () => {
  const { proxy, peer, served } = await overMemory();
  const reply = `HTTP/1.1 200 OK\r\nContent-Length: 2000003\r\n\r\n${'x'.repeat(2_000_000)}end`;
  served.send(reply);
  expect(await peer.read('end')).toBe(reply);
  expect((await proxy.ended())[0]).toMatchObject({
    state: 'done',
    url: 'https://localhost/memory',
    clientConnection: { remote: { host: '127.0.0.1', port: 50_000 }, tls: { servername: 'localhost' } },
  });
});

test('the reset of such a transport ends its exchange, and blames the client', async () => {
  const { proxy, near } = await overMemory();
  near.resetAndDestroy();
  expect((await proxy.ended())[0].failure).toMatchObject({ code: 'client-gave-up', side: 'client' });
});

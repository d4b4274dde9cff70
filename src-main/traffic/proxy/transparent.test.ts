import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { expect, onTestFinished, test } from 'vitest';
import { refuseSharedPort } from '../../net/sockets/port-in-use.ts';
import { rawOrigin } from './testing/origins.ts';
import { owned, Peer } from './testing/peer.ts';
import { proxied, testProxy } from './testing/rig.ts';

const request = (host) => `GET /a HTTP/1.1\r\nhOsT: ${host}\r\n\r\n`;

test('a redirected request goes to its Host, while the port stays a proxy and keeps its own page', async () => {
  const origin = (await rawOrigin()).answerAll();
  const { plain, port, ended } = await testProxy({ transparent: true });
  const client = await plain();
  await client.send(request(`api.test:${origin.port}`)).message();
  await client.send(proxied(origin.port)).message();
  expect(await client.send(`GET /ca.pem HTTP/1.1\r\nHost: localhost:${port}\r\n\r\n`).message()).toContain(
    'BEGIN CERT',
  );
  const [first, second] = await ended(3);
  expect(first).toMatchObject({ url: `http://api.test:${origin.port}/a`, response: { status: 200 } });
  expect([first.changes, second.response.status]).toEqual([undefined, 200]);
});

test('redirected TLS is decrypted for the name in its hello, and refused with none', async () => {
  const { dial, engine, ended } = await testProxy({ transparent: true });
  const secure = async (servername) => owned(connectTls({ socket: await dial(), servername, ca: engine.ca.pem }));
  await new Peer(await secure('tapline.test')).send(request('tapline.test')).message();
  await once(await secure(''), 'error');
  expect(await ended(2)).toMatchObject([
    { url: 'https://tapline.test/a', clientConnection: { authority: 'tapline.test:443' } },
    { failure: { message: expect.stringContaining('named no server') } },
  ]);
});

test('a name that a hosts file points back at Tapline is refused as a loop', async () => {
  const { plain, port } = await testProxy({ transparent: true });
  expect(await (await plain()).send(request(`api.test:${port}`)).message()).toMatch(/^HTTP\/1.1 508/);
});

test('a loop through a port forwarder ends', async () => {
  const { plain, port } = await testProxy({ transparent: true });
  const forwarder = createServer((socket) =>
    owned(socket)
      .pipe(owned(connect(port, '127.0.0.1')))
      .pipe(socket),
  );
  await once(forwarder.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void forwarder.close());
  expect(await (await plain()).send(request(`api.test:${forwarder.address().port}`)).message()).toMatch(
    /^HTTP\/1.1 508/,
  );
});

test("an origin that shows Tapline's own certificate is named as a loop", async () => {
  const { engine, https, ended } = await testProxy({ transparent: true });
  const origin = await rawOrigin({
    tls: { key: undefined, cert: undefined, SNICallback: (name, give) => give(null, engine.ca.contextFor(name)) },
  });
  await (await https(origin.port)).send(request('localhost')).message();
  expect(await ended()).toMatchObject([{ failure: { code: 'loop' } }]);
});

test('where a bind would not show it, a port that answers on loopback counts as in use', async () => {
  const server = createServer((socket) => socket.destroy());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await expect(refuseSharedPort(port, 'darwin')).rejects.toMatchObject({ code: 'EADDRINUSE' });
  await once(server.close(), 'close');
  await expect(refuseSharedPort(port, 'darwin')).resolves.toBeUndefined();
});

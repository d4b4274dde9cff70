import { expect, test } from 'vitest';
import { rawOrigin } from './testing/origins.ts';
import { proxied, testProxy } from './testing/rig.ts';

const SHORT = 'HTTP/1.1 400 Short\r\nContent-Length: 5\r\n\r\nshort';

test.each([
  ['Content-Length: 9', 'half'],
  ['Transfer-Encoding: chunked', '9\r\nhalf'],
])("a client that half-closes in mid-upload (%s) gets the origin's reply", async (framing, sent) => {
  const [proxy, origin] = [await testProxy(), await rawOrigin()];
  const client = (await proxy.plain()).end(proxied(origin.port, { method: 'PUT', headers: `${framing}\r\n` }) + sent);
  const server = await origin.accept();
  await server.head();
  expect([await server.rest(), server.ending]).toEqual([sent, 'closed']);
  server.end(SHORT);
  expect(await client.rest()).toBe(SHORT);
  expect(await proxy.ended()).toMatchObject([{ state: 'done', sent: 'half', notes: [{ code: 'cut-request' }] }]);
});

test('a client that only half-closes inside decrypted TLS hears what the origin then says', async () => {
  const [proxy, origin] = [await testProxy(), await rawOrigin({ tls: { ALPNProtocols: undefined } })];
  const client = (await proxy.https(origin.port, { ALPNProtocols: undefined })).end();
  const server = await origin.accept();
  expect(await server.rest()).toBe('');
  server.end('goodbye');
  expect(await client.rest()).toBe('goodbye');
  await expect
    .poll(async () => (await proxy.recorded()).at(-1))
    .toMatchObject({ kind: 'tunnel', state: 'done', received: 'goodbye' });
});

test.each(['before', 'after'])(
  'an attach without Upgrade carries input sent %s the head of the reply',
  async (when) => {
    const [proxy, origin] = [await testProxy(), await rawOrigin()];
    const client = (await proxy.plain()).send(
      proxied(origin.port, { method: 'POST' }) + (when === 'before' ? 'ls\n' : ''),
    );
    const server = await origin.accept();
    await server.head();
    server.send('HTTP/1.1 200 OK\r\nContent-Type: application/vnd.docker.raw-stream\r\n\r\n');
    await client.head();
    if (when === 'after') client.send('ls\n');
    expect(await server.read('\n')).toBe('ls\n');
    server.send('bin\n');
    await client.read('bin\n');
    client.end('exit\n');
    expect(await server.rest()).toBe('exit\n');
    server.end('bye\n');
    expect(await client.rest()).toBe('bye\n');
    expect(await proxy.ended()).toMatchObject([{ state: 'done', sent: 'ls\nexit\n', received: 'bin\nbye\n' }]);
  },
);

test('a request that is pipelined behind a reply with no length is not sent to that origin', async () => {
  const [proxy, origin] = [await testProxy(), await rawOrigin()];
  const client = (await proxy.plain()).send(proxied(origin.port) + proxied(1, { host: 'other.test' }));
  const server = await origin.accept();
  await server.head();
  server.send('HTTP/1.1 200 OK\r\n\r\npart');
  await client.read('part');
  expect(await server.end().rest()).toBe('');
});

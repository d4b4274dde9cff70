import { connect, createServer } from 'node:net';
import { expect, test } from 'vitest';
import { listening, rawOrigin } from './testing/origins.ts';
import { owned } from './testing/peer.ts';
import { proxied, testProxy } from './testing/rig.ts';

async function looped() {
  const other = createServer((socket) => socket.pipe(owned(connect(proxy.port, '127.0.0.1'))).pipe(socket));
  const proxy = await testProxy({ upstream: `PROXY 127.0.0.1:${await listening(other)}` });
  return proxy;
}

test('a plain request that an upstream proxy sends back ends in a 508', async () => {
  const client = (await (await looped()).plain()).send(proxied(9, { host: 'api.test' }));
  expect(await client.message()).toMatch(/^HTTP\/1.1 508.*sends it back to Tapline/s);
});

test('so does one in a tunnel', async () => {
  const client = await (await looped()).https(9, { host: 'api.test' });
  client.send('GET / HTTP/1.1\r\nHost: api.test\r\n\r\n');
  expect(await client.message()).toMatch(/^HTTP\/1.1 508.*sends it back to Tapline/s);
});

test('many requests at once through a proxy that does not loop are all answered', async () => {
  const upstream = (await rawOrigin()).answerAll();
  const proxy = await testProxy({ upstream: `PROXY 127.0.0.1:${upstream.port}` });
  const ask = async () => (await proxy.plain()).send(proxied(9, { host: 'api.test' })).message();
  for (const reply of await Promise.all(Array.from({ length: 50 }, ask))) expect(reply).toMatch(/^HTTP\/1.1 200/);
});

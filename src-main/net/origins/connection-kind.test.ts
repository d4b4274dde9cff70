import { expect, test } from 'vitest';
import { rawOrigin } from '../../traffic/proxy/testing/origins.ts';
import { proxied, testProxy } from '../../traffic/proxy/testing/rig.ts';

test.each([
  ['websocket', /^CONNECT a\.test:81 /],
  ['h2c', /^GET http:\/\/a\.test:81\/ /],
])('a plain request that offers %s reaches an upstream proxy as %s', async (protocol, line) => {
  const upstream = await rawOrigin();
  const proxy = await testProxy({ upstream: `PROXY 127.0.0.1:${upstream.port}` });
  (await proxy.plain()).send(
    proxied(81, { host: 'a.test', headers: `Connection: Upgrade\r\nUpgrade: ${protocol}\r\n` }),
  );
  expect(await (await upstream.accept()).head()).toMatch(line);
});

import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { http2Origin, rawOrigin } from '../../traffic/proxy/testing/origins.ts';
import { proxied } from '../../traffic/proxy/testing/rig.ts';
import { httpOrigin, rule, withRules } from './testing/rig.ts';

test('an HTTP/2 exchange is rewritten and throttled on both sides, and keeps its trailers', async () => {
  const origin = await http2Origin(async (stream, headers) => {
    const got = await text(stream.iterator({ destroyOnReturn: false }));
    stream.respond({ ':status': 200 }, { waitForTrailers: true });
    stream.on('wantTrailers', () => stream.sendTrailers({ sum: '1' }));
    stream.end(`${headers[':path']} ${headers['x-a']} ${got} old`);
  });
  const proxy = await withRules([
    rule(
      '',
      { type: 'throttle', upKbps: 100, downKbps: 100 },
      { type: 'setQuery', set: [['q', '1']] },
      { type: 'setHeaders', on: 'request', set: [['X-A', 'a']] },
      { type: 'replaceBody', on: 'request', find: 'up', replace: 'upload' },
      { type: 'replaceBody', find: 'old', replace: 'newer' },
    ),
  ]);
  const stream = (await proxy.http2(origin.port)).request({ ':path': '/', ':method': 'PUT', 'content-length': 2 });
  const trailers = once(stream, 'trailers');
  expect(await text(stream.end('up'))).toBe('/?q=1 a upload newer');
  expect((await trailers)[0]).toMatchObject({ sum: '1' });
});

test('a failed HTTP/2 stream leaves the others of its connection alone', async () => {
  const proxy = await withRules([
    rule('path=/hang', { type: 'fail', how: 'hang' }),
    rule('path=/fail', { type: 'fail' }),
    rule('', { type: 'respond', body: 'ok' }),
  ]);
  const session = await proxy.http2(443, 'a.test');
  const hung = session.request({ ':path': '/hang' });
  await expect(text(session.request({ ':path': '/fail' }))).rejects.toThrow();
  expect(await text(session.request({ ':path': '/' }))).toBe('ok');
  hung.close(8);
  expect((await proxy.ended(3)).map(({ failure }) => failure?.code)).toEqual([
    'client-gave-up',
    'rule-failed',
    undefined,
  ]);
});

test('a mock answers HEAD with a length and no body, and an HTTP/1.0 client with a close', async () => {
  const proxy = await withRules([rule('', { type: 'respond', body: 'abc' })]);
  const client = (await proxy.plain()).send(`${proxied(1, { method: 'HEAD' })}GET http://a.test/ HTTP/1.0\r\n\r\n`);
  const head = 'HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\n';
  expect(await client.rest()).toBe(`${head}${head}abc`);
});

test('a body that only a close ends is rewritten, and one that is cut fails', async () => {
  const origin = await rawOrigin();
  const { send } = await withRules([rule('', { type: 'replaceBody', find: 'a', replace: 'bb' })]);
  const answer = async (reply) => {
    const asked = send(`http://127.0.0.1:${origin.port}/`);
    const server = await origin.accept();
    await server.head();
    server.end(reply);
    return asked;
  };
  expect((await answer('HTTP/1.0 200 OK\n\naa')).text).toBe('bbbb');
  await expect(answer('HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\naa')).rejects.toThrow();
});

test('a client that leaves a throttled download frees the origin', async () => {
  const origin = await rawOrigin();
  const proxy = await withRules([rule('', { type: 'throttle', downKbps: 80 })]);
  const client = (await proxy.plain()).send(proxied(origin.port));
  const server = (await origin.accept()).send(
    `HTTP/1.1 200 OK\r\nContent-Length: 9000000\r\n\r\n${'x'.repeat(200_000)}`,
  );
  await client.read('xxx');
  client.socket.resetAndDestroy();
  await server.rest();
  expect((await proxy.ended())[0].failure.code).toBe('client-gave-up');
});

test('a WebSocket is mapped and throttled, and closes well', async () => {
  const origin = await httpOrigin();
  new WebSocketServer({ server: origin.server }).on('connection', (socket) =>
    socket.on('message', (data) => socket.send(data)),
  );
  const actions = [{ type: 'mapRemote', to: origin.url }, { type: 'throttle', preset: '4g' }, { type: 'replaceBody' }];
  const proxy = await withRules([rule('host=nowhere.test', ...actions)]);
  const tunnel = await proxy.secure(443, { host: 'nowhere.test' });
  const socket = new WebSocket('wss://nowhere.test', { createConnection: () => tunnel });
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  socket.send(Buffer.alloc(100_000));
  expect((await once(socket, 'message'))[0]).toHaveLength(100_000);
  socket.close(1000);
  expect((await once(socket, 'close'))[0]).toBe(1000);
  expect((await proxy.ended())[0]).toMatchObject({ kind: 'websocket', state: 'done' });
});

test('a composed request meets the rules too', async () => {
  const { engine } = await withRules([rule('req.body:ping', { type: 'respond', status: 202 })]);
  const body = { type: 'text', text: 'ping' };
  const exchange = await engine.client.send({ method: 'POST', url: 'https://nowhere.test/', body });
  expect(exchange).toMatchObject({ state: 'done', mocked: true, response: { status: 202 } });
});

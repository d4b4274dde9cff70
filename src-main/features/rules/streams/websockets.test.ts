import { once } from 'node:events';
import { Agent } from 'node:http';
import { createSecureServer } from 'node:http2';
import { join } from 'node:path';
import { encode } from '@msgpack/msgpack';
import { buildSchema } from 'graphql/index.js';
import { createClient } from 'graphql-ws';
import { useServer } from 'graphql-ws/use/ws';
import { generate } from 'mqtt-packet';
import { Server } from 'socket.io';
import { io } from 'socket.io-client';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { trusted } from '../../../../certs/index.ts';
import { scratchFolder } from '../../../base/testing/core.ts';
import { listening } from '../../../traffic/proxy/testing/origins.ts';
import { encodeFrame, OPCODES } from '../../../wire/websocket/frames.ts';
import { httpOrigin, openSocket, rule, withRules } from '../testing/rig.ts';

const mock = (fields) => rule('host=nowhere.test', { type: 'mockWebSocket', ...fields });

async function socketOrigin(onConnection, options = {}) {
  const origin = await httpOrigin();
  new WebSocketServer({ server: origin.server, ...options }).on('connection', (socket) =>
    onConnection(socket.on('error', () => {})),
  );
  return `ws://127.0.0.1:${origin.port}/chat`;
}
const echo = (socket) => socket.on('message', (data, binary) => socket.send(data, { binary }));

describe('a mocked WebSocket', () => {
  test.each(['ws', 'wss'])('greets, replies, pongs and closes over %s, with no origin', async (scheme) => {
    const proxy = await withRules([
      mock({ greet: ['hello'], replies: [{ match: 'ping', send: 'pong' }] }),
      rule('', { type: 'respond', body: 'page' }),
    ]);
    const socket = await openSocket(proxy, `${scheme}://nowhere.test/`, { protocols: ['v2', 'v1'] });
    for (const text of ['other', 'a ping!']) socket.send(text);
    expect([socket.protocol, ...(await socket.take(2))]).toEqual(['v2', 'hello', 'pong']);
    socket.ping('x');
    await once(socket, 'pong');
    socket.close(4000);
    expect((await once(socket, 'close'))[0]).toBe(4000);
    expect((await proxy.ended())[0]).toMatchObject({
      kind: 'websocket',
      state: 'done',
      mocked: true,
      messageCount: 8,
      notes: [{ message: expect.stringContaining('no reply to “other”') }],
    });
    expect((await proxy.send('http://nowhere.test/')).text).toBe('page');
  });

  test('matches in every way, fills in templates, and closes by itself', async () => {
    const replies = [
      { match: 'a', exact: true, times: 1, send: 'first' },
      { match: '^a+$', regex: true, send: ['again', { base64: 'AP8=', delayMs: 5 }] },
      { match: 'AP8=', binary: true, send: { close: 4001, text: 'bye' } },
      { send: '{"id":{{message.json.id}},"room":"{{request.query.room}}"}' },
    ];
    const socket = await openSocket(
      await withRules([mock({ replies, template: true, protocol: 'v1' })]),
      'ws://nowhere.test/?room=7',
      { protocols: ['v2', 'v1'] },
    );
    for (const text of ['{"id":"x\\""}', 'a', 'a'.repeat(50_000)]) socket.send(text);
    expect(await socket.take(4)).toEqual(['{"id":"x\\"","room":"7"}', 'first', 'again', Buffer.of(0, 255)]);
    socket.send(Buffer.of(1, 0, 255));
    expect([socket.protocol, ...(await once(socket, 'close')).map(String)]).toEqual(['v1', '4001', 'bye']);
  });

  test('answers a burst in order, and ends its exchange when the client vanishes', async () => {
    const proxy = await withRules([
      mock({ template: true, greet: [{ text: 'never', delayMs: 600_000 }], replies: [{ send: '{{message}}' }] }),
    ]);
    const socket = await openSocket(proxy, 'ws://nowhere.test/');
    const texts = Array.from({ length: 3000 }, (_, n) => `${n}`.padEnd(200));
    for (const text of texts) socket.send(text);
    expect(await socket.take(texts.length)).toEqual(texts);
    socket.terminate();
    await proxy.ended();
  });
});

describe('rules on messages', () => {
  test.each([
    ['no compression', false],
    ['a shared window', { threshold: 0 }],
    ['a small window', { threshold: 0, serverMaxWindowBits: 9, clientMaxWindowBits: 9 }],
  ])('replace and drop, with %s', async (_, perMessageDeflate) => {
    const url = await socketOrigin(echo, { perMessageDeflate });
    const proxy = await withRules([
      rule(
        '',
        { type: 'dropMessage', from: 'client', match: 'secret' },
        { type: 'replaceMessage', from: 'origin', find: 'fr(e+)', replace: 'pr$1', regex: true },
      ),
    ]);
    const socket = await openSocket(proxy, url, { perMessageDeflate: perMessageDeflate && { threshold: 0 } });
    const words = Array.from({ length: 400 }, (_, n) => n * n).join();
    const large = `${words} `.repeat(700);
    for (const data of [
      words,
      `secret ${words}`,
      `free ${words}`,
      words + words,
      Buffer.from('\xfffree', 'latin1'),
      large,
      '',
    ])
      socket.send(data);
    expect(await socket.take(6)).toEqual([
      words,
      `pree ${words}`,
      words + words,
      Buffer.from('\xffpree', 'latin1'),
      large,
      '',
    ]);
    const { messages } = (await proxy.recorded())[0];
    expect(messages.filter(({ dropped }) => dropped).map(({ from }) => from)).toEqual(['client', 'origin', 'origin']);
    expect(messages.every(({ compressed }) => Boolean(compressed) === Boolean(perMessageDeflate))).toBe(true);
  });

  test('pick messages by how they decode', async () => {
    const proxy = await withRules([
      rule('', { type: 'dropMessage', from: 'origin', match: 'café|"id":9007199254740993|^PUBLISH a/b', regex: true }),
      mock({ replies: [{ match: '"id":7', send: 'seven' }] }),
    ]);
    const url = await socketOrigin(echo);
    const packed = (id) => Buffer.from(encode({ id }, { useBigInt64: true }));
    const publish = (topic) => generate({ cmd: 'publish', topic, payload: 'x' });
    for (const [first, dropped, last] of [
      ['plain', '{"a":"caf\\u00e9"}', 'end'],
      [packed(9007199254740992n), packed(9007199254740993n), 'end'],
      [generate({ cmd: 'connect', clientId: 'lamp' }), publish('a/b'), publish('a/c')],
    ]) {
      const socket = await openSocket(proxy, url);
      for (const data of [first, dropped, last]) socket.send(data);
      expect(await socket.take(2)).toEqual([first, last]);
    }
    const mocked = await openSocket(proxy, 'ws://nowhere.test/');
    mocked.send(packed(7));
    expect(await mocked.take()).toEqual(['seven']);
  });

  test('delay a burst together, and keep its order', async () => {
    const proxy = await withRules([rule('', { type: 'delayMessage', from: 'origin', match: 'slow', ms: 300 })]);
    const socket = await openSocket(proxy, await socketOrigin(echo));
    // One after another, these would outlast the test.
    const texts = [...Array(500).fill('slow'), 'quick'];
    const began = performance.now();
    for (const text of texts) socket.send(text);
    expect(await socket.take(texts.length)).toEqual(texts);
    expect(performance.now() - began).toBeGreaterThan(295);
  });

  test('pause one to edit or drop it, while pings pass', async () => {
    const proxy = await withRules([rule('', { type: 'pauseMessage', from: 'client', match: 'pay' })]);
    const { call } = proxy.engine;
    proxy.engine.attend();
    const socket = await openSocket(proxy, await socketOrigin(echo));
    async function decide(body, decision) {
      await expect.poll(() => call('breakpoints.list')).toMatchObject([{ side: 'message' }]);
      const [{ id }] = await call('breakpoints.list');
      expect((await call('breakpoints.message', { id })).draft).toEqual({ from: 'client', body });
      await call('breakpoints.decide', { id, decision });
    }
    for (const text of ['pay 1', 'pay 2', 'after', 'pay 3']) socket.send(text);
    socket.ping();
    await once(socket, 'pong');
    await decide('pay 1', { action: 'continue', message: { from: 'client', body: 'pay 100' } });
    await decide('pay 2', { action: 'abort' });
    expect(await socket.take(2)).toEqual(['pay 100', 'after']);
    await expect.poll(() => call('breakpoints.list')).toHaveLength(1);
    socket.stream.resetAndDestroy();
    await expect.poll(() => call('breakpoints.list')).toMatchObject([{ gone: true }]);
  });

  test('pause a protobuf message, to edit it as JSON with its other fields kept', async () => {
    const proxy = await withRules([rule('', { type: 'pauseMessage', from: 'client' })]);
    const { call } = proxy.engine;
    proxy.engine.attend();
    const socket = await openSocket(proxy, await socketOrigin(echo));
    const message = (name) => Buffer.from(`\n\x03${name}\x48${'\xff'.repeat(9)}\x01`, 'latin1');
    socket.send(message('tea'));
    await expect.poll(() => call('breakpoints.list')).toHaveLength(1);
    const [{ id }] = await call('breakpoints.list');
    const [{ draft }, { text }] = await Promise.all([
      call('breakpoints.message', { id }),
      call('breakpoints.protobuf', { id }),
    ]);
    const edited = { ...draft, protobuf: { on: true, text: text.replace('tea', 'rum') } };
    await call('breakpoints.decide', { id, decision: { action: 'continue', message: edited } });
    expect(await socket.take()).toEqual([message('rum')]);
  });

  test.each(['/real', '/mock'])('work over HTTP/2, at %s', async (path) => {
    const server = createSecureServer({ ...trusted(), settings: { enableConnectProtocol: true } }).on(
      'stream',
      (stream) => {
        stream.on('error', () => {}).respond({ ':status': 200 });
        stream.once('data', () => stream.write(encodeFrame(OPCODES.text, Buffer.from('real pong'), false)));
      },
    );
    const proxy = await withRules([
      rule('', { type: 'replaceMessage', find: 'pong', replace: 'PONG' }),
      rule('path=/mock', { type: 'mockWebSocket', replies: [{ match: 'ping', send: 'mock pong' }] }),
    ]);
    const session = await proxy.http2(await listening(server));
    await expect.poll(() => session.remoteSettings.enableConnectProtocol).toBe(true);
    const stream = session
      .request({ ':method': 'CONNECT', ':protocol': 'websocket', ':path': path })
      .on('error', () => {});
    expect((await once(stream, 'response'))[0][':status']).toBe(200);
    stream.write(encodeFrame(OPCODES.text, Buffer.from('ping'), true));
    expect((await once(stream, 'data'))[0].toString('latin1')).toBe(`\x81\x09${path.slice(1)} PONG`);
  });
});

describe.each(['playback', 'a mock made from its row'])('a conversation comes back through %s', (how) => {
  async function again(talk) {
    const path = join(scratchFolder(), 'chat.tapline');
    const recorder = await withRules([], { capture: path });
    const first = await talk(recorder);
    const [{ id }] = await recorder.ended();
    const action =
      how === 'playback'
        ? { type: 'playback', path, timing: true }
        : await recorder.engine.call('rules.conversationOf', { id });
    await recorder.engine.close();
    expect(await talk(await withRules([rule('', action)], { strict: true }))).toEqual(first);
    return first;
  }

  test('with its repeats, its bytes, its pace and its close', async () => {
    const url = await socketOrigin(
      (socket) => {
        let count = 0;
        socket.send('hello');
        socket.on('message', (data) => {
          if (String(data) === 'next') socket.send(String(++count));
          else if (String(data) === 'bye') socket.close(4002, 'done');
          else setTimeout(() => socket.send(data), 300);
        });
      },
      { perMessageDeflate: { threshold: 0 } },
    );
    const heard = await again(async (proxy) => {
      const socket = await openSocket(proxy, url);
      const all = await socket.take();
      let began = 0;
      for (const data of ['next', 'next', Buffer.of(255)]) {
        began = performance.now();
        socket.send(data);
        all.push(...(await socket.take()));
      }
      all.push(performance.now() - began > 280);
      socket.send('bye');
      return [...all, ...(await once(socket, 'close')).map(String)];
    });
    expect(heard).toEqual(['hello', '1', '2', Buffer.of(255), true, '4002', 'done']);
  });

  test('to a graphql-ws client, whose ids are new each time', async () => {
    const origin = await httpOrigin();
    async function* count({ to }) {
      for (let n = 1; n <= to; n++) yield { count: `{{${n}}}` };
    }
    const schema = buildSchema('type Query { a: Int } type Subscription { count(to: Int): String }');
    useServer({ schema, roots: { subscription: { count } } }, new WebSocketServer({ server: origin.server }));
    const heard = await again(async (proxy) => {
      const tunnel = await proxy.tunnel(`127.0.0.1:${origin.port}`);
      class Tunnelled extends WebSocket {
        constructor(url, protocol) {
          super(url, protocol, { createConnection: () => tunnel.resume() });
        }
      }
      const client = createClient({ url: `ws://127.0.0.1:${origin.port}`, webSocketImpl: Tunnelled, retryAttempts: 0 });
      async function subscribe(to) {
        const counts = [];
        for await (const { data } of client.iterate({ query: `subscription To${to} { count(to: ${to}) }` }))
          counts.push(data.count);
        return counts;
      }
      const counts = await Promise.all([subscribe(1), subscribe(2)]);
      await client.dispose();
      await proxy.ended();
      const { items } = await proxy.engine.call('details.messages', { id: 1, view: 'decoded', offset: 0, limit: 4 });
      return [...counts, items.map(({ name }) => name).slice(0, 3), items[2].subject.split(' ')[1]];
    });
    expect(heard).toEqual([['{{1}}'], ['{{1}}', '{{2}}'], ['connection_init', 'connection_ack', 'subscribe'], 'To1']);
  });

  test('to a Socket.IO client', async () => {
    const origin = await httpOrigin();
    const server = new Server(origin.server);
    server.on('connection', (socket) => socket.on('add', (a, b, done) => done(a + b)));
    onTestFinished(() => void server.close());
    const sum = await again(async (proxy) => {
      const tunnel = await proxy.tunnel(`127.0.0.1:${origin.port}`);
      const agent = Object.assign(new Agent(), { createConnection: () => tunnel.resume() });
      const client = io(origin.url, { transports: ['websocket'], agent, reconnection: false, forceNew: true });
      const answer = await client.emitWithAck('add', 2, 3);
      client.close();
      return answer;
    });
    expect(sum).toBe(5);
  });
});

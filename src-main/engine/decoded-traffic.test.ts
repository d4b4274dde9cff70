import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { Agent, createServer } from 'node:http';
import { createServer as createTcpServer } from 'node:net';
import { join } from 'node:path';
import { createServer as createTlsServer } from 'node:tls';
import { encode } from '@msgpack/msgpack';
import { connect, MqttClient } from 'mqtt';
import { Server } from 'socket.io';
import { io } from 'socket.io-client';
import { expect, it, onTestFinished } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { trusted } from '../../certs/index.ts';
import { program } from '../../e2e/support/programs.ts';
import { scratchFolder } from '../base/testing/core.ts';
import { STREAMS, TEXT } from '../capture/decode/testing/model-streams.ts';
import { withReader } from '../capture/store/capture-reader.ts';
import { openSocket } from '../features/rules/testing/rig.ts';
import { proxied, testProxy } from '../traffic/proxy/testing/rig.ts';

const mosquitto = program('mosquitto');

async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

async function rig() {
  const proxy = await testProxy();
  const call = (name, input) => proxy.engine.captures.flush().then(() => proxy.engine.call(name, input));
  const list = (more = {}) => call('details.messages', { id: 1, view: 'decoded', offset: 0, limit: 100, ...more });
  return {
    ...proxy,
    call,
    list,
    lines: async (more = {}) =>
      (await list(more)).items.map(({ name, subject, preview }) => [name, subject, preview].filter(Boolean).join(' ')),
    count: async (filter) => (await call('traffic.rows', { view: { filter }, offset: 0, limit: 9 })).rows.length,
  };
}

it.skipIf(mosquitto.missing).each([
  [4, 'mqtt'],
  [5, 'mqtt'],
  [5, 'websockets'],
])('names the packets of MQTT level %d over %s with mosquitto', async (protocolVersion, transport) => {
  const free = [createTcpServer(), createTcpServer()];
  const [port, spare] = await Promise.all(free.map(listen));
  await Promise.all(free.map((server) => once(server.close(), 'close')));
  const config = join(scratchFolder(), 'mosquitto.conf');
  // Mosquitto 2.0 does not start with only a WebSocket listener.
  const listeners = `listener ${spare} 127.0.0.1\nlistener ${port} 127.0.0.1\nprotocol ${transport}\nsocket_domain ipv4`;
  writeFileSync(config, `${listeners}\nallow_anonymous true\n`);
  const broker = spawn(mosquitto.path, ['-c', config]);
  onTestFinished(() => void broker.kill());
  await new Promise((resolve) => broker.stderr.on('data', (log) => /running/.test(log) && resolve(0)));

  const { tunnel, ended, lines, list, call, count } = await rig();
  const socket = await tunnel(`127.0.0.1:${port}`);
  const options = { protocolVersion, clientId: 'lamp', reconnectPeriod: 0 };
  const client =
    transport === 'mqtt'
      ? new MqttClient(() => socket, options)
      : connect(`ws://127.0.0.1:${port}`, { ...options, wsOptions: { createConnection: () => socket.resume() } });
  await once(client, 'connect');
  await client.subscribeAsync('home/#');
  client.publish('home/lamp', Buffer.from(encode({ id: 9007199254740993n }, { useBigInt64: true })));
  await once(client, 'message');
  await client.endAsync();
  await ended();

  const published = 'PUBLISH home/lamp {"id":9007199254740993}';
  const starts = ['CONNECT lamp', 'CONNACK', 'SUBSCRIBE home/#', 'SUBACK', published, published, 'DISCONNECT'];
  expect((await lines()).slice(0, starts.length)).toEqual(starts.map((start) => expect.stringContaining(start)));
  const [{ index, packet }] = (await list({ text: '740993', from: 'origin' })).items;
  expect(await call('details.body', { id: 1, part: index, packet })).toMatchObject({ format: 'MessagePack' });
  expect([await count('res.body:9007199254740993'), await count('res.body:DISCONNECT')]).toEqual([1, 0]);
  expect(await call('details.transcript', { id: 1, part: 'request', form: 'pretty' })).toContain(
    '[PUBLISH home/lamp] {"id"',
  );
});

it('names the events of Socket.IO', async () => {
  const http = createServer();
  const server = new Server(http);
  server.of('/chat').on('connection', (socket) => socket.on('say', (_words, _to, answer) => answer({ ok: true })));
  const port = await listen(http);
  const { tunnel, lines, count } = await rig();
  const socket = await tunnel(`127.0.0.1:${port}`);
  const agent = Object.assign(new Agent(), { createConnection: () => socket.resume() });
  const client = io(`http://127.0.0.1:${port}/chat`, { transports: ['websocket'], agent, reconnection: false });
  onTestFinished(() => void client.close());
  await client.emitWithAck('say', 'hello', 'all');
  expect((await lines()).slice(1)).toEqual([
    'connect /chat',
    expect.stringMatching(/^connect \/chat \{"sid"/),
    'say /chat #0 ["hello","all"]',
    'ack /chat #0 [{"ok":true}]',
  ]);
  expect([await count('req.body:hello'), await count('res.body:hello')]).toEqual([1, 0]);
});

it('names the messages of graphql-ws, and shows one that does not decode raw', async () => {
  const http = createServer();
  new WebSocketServer({ server: http }).on('connection', (socket) =>
    socket.once('message', () => socket.send('{"id":"1","type":"next","payload":{"data":"caf\\u00e9"}}')),
  );
  const port = await listen(http);
  const { tunnel, lines, list, call, count } = await rig();
  const socket = await tunnel(`127.0.0.1:${port}`);
  const client = new WebSocket(`ws://127.0.0.1:${port}`, 'graphql-transport-ws', {
    createConnection: () => socket.resume(),
  });
  await once(
    client.on('error', () => {}),
    'open',
  );
  client.send('{"id":"1","type":"subscribe","payload":{"query":"subscription Menu { a }"}}');
  await once(client, 'message');
  client.send('oops');
  await expect
    .poll(lines)
    .toEqual(['subscribe #1 Menu {"query":"subscription Menu { a }"}', 'next #1 {"data":"caf\\u00e9"}', 'oops']);
  expect(await lines({ text: 'café' })).toEqual(['next #1 {"data":"café"}']);
  expect(await count('body:café')).toBe(1);
  const { problem } = (await list()).items[2];
  expect(problem).toMatch(/^This is not valid graphql-ws/);
  expect(await call('details.body', { id: 1, part: 2, packet: 0 })).toMatchObject({ text: 'oops', warning: problem });
});

it('marks a compressed WebSocket that reports an error, and the message that does', async () => {
  const http = createServer();
  new WebSocketServer({ server: http, perMessageDeflate: { threshold: 0 } }).on('connection', (socket) => {
    socket.send('{"type":"connection_ack"}');
    socket.send('{"id":"1","type":"error","payload":{"message":"No"}}');
  });
  const port = await listen(http);
  const { tunnel, lines, list, count } = await rig();
  const socket = await tunnel(`127.0.0.1:${port}`);
  new WebSocket(`ws://127.0.0.1:${port}`, 'graphql-ws', { createConnection: () => socket.resume() }).on(
    'error',
    () => {},
  );
  await expect.poll(lines).toHaveLength(2);
  expect((await list()).items.map(({ error }) => error)).toEqual([undefined, 'GraphQL error: No']);
  expect(await count('is:error')).toBe(1);
});

it('lists both directions of a raw stream inside TLS, in order, as text or hex', async () => {
  const { key, cert } = trusted('localhost');
  const port = await listen(
    createTlsServer({ key, cert }, (socket) => socket.on('error', () => {}).on('data', () => socket.write('+OK\r\n'))),
  );
  const { secure, ended, list, lines } = await rig();
  const socket = await secure(port, { ALPNProtocols: undefined });
  for (const words of ['\x01one\r\n', 'two\r\n']) {
    socket.write(words);
    await once(socket, 'data');
  }
  socket.end();
  await ended();
  expect((await list()).items.map(({ from }) => from)).toEqual(['client', 'origin', 'client', 'origin']);
  expect(await lines({ view: 'text' })).toEqual(['·one ', '+OK ', 'two ', '+OK ']);
  expect((await lines({ view: 'hex' }))[1]).toBe('2b 4f 4b 0d 0a');
});

it('stores a raw stream once, and gives back each read, across the pieces of its body and up to the limit', async () => {
  const port = await listen(createTcpServer((socket) => socket.on('error', () => {}).pipe(socket)));
  const { engine, tunnel, ended } = await rig();
  const maxBodyBytes = 3 * 1024 * 1024;
  await engine.call('settings.update', { captures: { maxBodyBytes } });
  const sent = Buffer.concat([Buffer.of(1), randomBytes(maxBodyBytes + 1000)]);
  (await tunnel(`127.0.0.1:${port}`)).resume().end(sent);
  await ended();
  withReader(engine.captures.livePath, (reader) => {
    expect(reader.source.db.integer('sum(length(data))', 'FROM messages')).toBe(0);
    const messages = [...reader.messages(1)];
    for (const side of ['client', 'origin']) {
      const stored = Buffer.concat(messages.filter(({ from }) => from === side).map(({ data }) => data));
      expect(stored.equals(sent.subarray(0, maxBodyBytes))).toBe(true);
    }
  });
});

it('opens a text message as text, whatever control characters it has', async () => {
  const http = createServer();
  new WebSocketServer({ server: http }).on('connection', (socket) => socket.send('MESSAGE\n\n\u202eabc\0'));
  const proxy = await rig();
  await (await openSocket(proxy, `ws://127.0.0.1:${await listen(http)}`)).take();
  expect(await proxy.lines()).toEqual(['MESSAGE ·abc·']);
  expect(await proxy.call('details.body', { id: 1, part: 0 })).toMatchObject({ text: 'MESSAGE\n\n\u202eabc\0' });
});

it.each(['anthropic', 'ollama'])('assembles a %s stream while it arrives, and times its first token', async (name) => {
  const { type, chunks } = STREAMS[name];
  const http = createServer();
  const port = await listen(http);
  const { dial, ended, call, count, lines } = await rig();
  (await dial()).resume().write(proxied(port));
  const [, response] = await once(http, 'request');
  response.writeHead(200, { 'Content-Type': type }).write(chunks.slice(0, 4).join(''));
  const read = () => call('details.model', { id: 1, part: 'response' });
  await expect.poll(async () => (await read()).turns[0].parts[0].text).toMatch(/^It is/);
  const early = await read();
  expect([early.stopReason, early.firstTokenMs > 0]).toEqual([undefined, true]);
  response.end(chunks.slice(4).join(''));
  const [{ duration }] = await ended();
  if (name === 'anthropic') expect((await lines()).join('\n')).toMatch(/^It is\S* .*"type":"content_block_delta"/m);
  if (name === 'anthropic') expect((await call('details.body', { id: 1, part: 3 })).model).toBeUndefined();
  const { turns, firstTokenMs } = await read();
  expect(turns[0].parts[0].text).toBe(TEXT);
  expect(firstTokenMs).toBe(early.firstTokenMs);
  expect(firstTokenMs).toBeLessThan(duration);
  expect(await count('res.body:"mild in Zoë"')).toBe(1);
  expect(await call('details.transcript', { id: 1, part: 'response', form: 'pretty' })).toContain(TEXT);
});

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { Agent, createServer } from 'node:http';
import { createServer as createTcpServer } from 'node:net';
import { join } from 'node:path';
import { createServer as createTlsServer } from 'node:tls';
import { encode } from '@msgpack/msgpack';
import { MqttClient } from 'mqtt';
import { Server } from 'socket.io';
import { io } from 'socket.io-client';
import { expect, it, onTestFinished } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { trusted } from '../../certs/index.ts';
import { program } from '../../e2e/support/programs.ts';
import { scratchFolder } from '../base/testing/core.ts';
import { STREAMS, TEXT } from '../capture/decode/testing/model-streams.ts';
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

it.skipIf(mosquitto.missing).each([4, 5])(
  'names the packets of MQTT level %d with mosquitto',
  async (protocolVersion) => {
    const free = createTcpServer();
    const port = await listen(free);
    await once(free.close(), 'close');
    const config = join(scratchFolder(), 'mosquitto.conf');
    writeFileSync(config, `listener ${port} 127.0.0.1\nallow_anonymous true\n`);
    const broker = spawn(mosquitto.path, ['-c', config]);
    onTestFinished(() => void broker.kill());
    await new Promise((resolve) => broker.stderr.on('data', (log) => /running/.test(log) && resolve(0)));

    const { tunnel, ended, lines, list, call, count } = await rig();
    const socket = await tunnel(`127.0.0.1:${port}`);
    const client = new MqttClient(() => socket, { protocolVersion, clientId: 'lamp', reconnectPeriod: 0 });
    await once(client, 'connect');
    await client.subscribeAsync('home/#');
    client.publish('home/lamp', Buffer.from(encode({ id: 9007199254740993n }, { useBigInt64: true })));
    await once(client, 'message');
    await client.endAsync();
    await ended();

    const published = 'PUBLISH home/lamp {"id":9007199254740993}';
    const starts = ['CONNECT lamp', 'CONNACK', 'SUBSCRIBE home/#', 'SUBACK', published, published, 'DISCONNECT'];
    expect(await lines()).toEqual(starts.map((start) => expect.stringContaining(start)));
    const [{ index, packet }] = (await list({ text: '740993', from: 'origin' })).items;
    expect(await call('details.body', { id: 1, part: index, packet })).toMatchObject({ format: 'MessagePack' });
    expect([await count('res.body:9007199254740993'), await count('res.body:DISCONNECT')]).toEqual([1, 0]);
    expect(await call('details.transcript', { id: 1, part: 'request', form: 'pretty' })).toContain(
      '[PUBLISH home/lamp] {"id"',
    );
  },
);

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

it.each(['anthropic', 'ollama'])('assembles a %s stream while it arrives, and times its first token', async (name) => {
  const { type, chunks } = STREAMS[name];
  const http = createServer();
  const port = await listen(http);
  const { dial, ended, call, count } = await rig();
  (await dial()).resume().write(proxied(port));
  const [, response] = await once(http, 'request');
  response.writeHead(200, { 'Content-Type': type }).write(chunks.slice(0, 4).join(''));
  const read = () => call('details.model', { id: 1, part: 'response' });
  await expect.poll(async () => (await read()).turns[0].parts[0].text).toMatch(/^It is/);
  expect((await read()).stopReason).toBeUndefined();
  response.end(chunks.slice(4).join(''));
  const [{ duration }] = await ended();
  const { turns, firstTokenMs } = await read();
  expect(turns[0].parts[0].text).toBe(TEXT);
  expect(firstTokenMs).toBeGreaterThan(0);
  expect(firstTokenMs).toBeLessThan(duration);
  expect(await count('res.body:"mild in Zoë"')).toBe(1);
  expect(await call('details.transcript', { id: 1, part: 'response', form: 'pretty' })).toContain(TEXT);
});

import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createSecureServer as createHttp2Server } from 'node:http2';
import { createServer as createSecureServer } from 'node:https';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Client, credentials, Server, ServerCredentials } from '@grpc/grpc-js';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { WebSocketServer } from 'ws';
import { trusted } from '../../../certs/index.ts';
import { scratchFolder } from '../../base/testing/core.ts';
import { listening } from '../../traffic/proxy/testing/origins.ts';
import { httpOrigin, openSocket, rule, withRules } from '../rules/testing/rig.ts';

const PATIENT = { timeout: 15_000 };

async function composing(rules = []) {
  const proxy = await withRules(rules);
  const { call } = proxy.engine;
  const sending = async () => (await call('composer.sendings'))[0];
  const send = (draft) => call('composer.send', { run: 'run', tab: 'tab', subject: { draft } });
  async function connect(draft) {
    const ended = send(draft);
    await expect.poll(sending, PATIENT).toMatchObject({ busy: true, socket: 'open' });
    const id = (await sending()).ids.at(-1);
    return { ended, say: (data) => call('proxy.sendMessage', { id, to: 'origin', data }) };
  }
  const messages = async () => (await proxy.recorded()).at(-1).messages.map((one) => `${one.from} ${one.type}`);
  return { ...proxy, call, send, sending, connect, messages };
}

describe('a WebSocket', () => {
  async function echoing(scheme = 'ws') {
    const server = scheme === 'wss' ? createSecureServer(trusted()) : (await httpOrigin()).server;
    if (scheme === 'wss') await listening(server);
    const peers = [];
    const perMessageDeflate = { threshold: 0 };
    new WebSocketServer({ server, perMessageDeflate }).on('connection', (socket, { headers }) => {
      const peer = {
        socket,
        headers,
        got: [],
        closed: new Promise((done) => socket.on('close', (...all) => done(all.join()))),
      };
      peers.push(peer);
      socket
        .on('error', () => {})
        .on('message', (data, binary) => peer.got.push(String(data)) && socket.send(data, { binary }));
    });
    return { peers, url: `${scheme}://localhost:${server.address().port}/chat?x=1` };
  }

  test.each(['ws', 'wss'])('opens over %s, talks, answers a ping, and closes with a code', async (scheme) => {
    const [{ connect, call, messages, recorded }, { url, peers }] = await Promise.all([composing(), echoing(scheme)]);
    const { ended, say } = await connect({ url, headers: [{ name: 'X-Token', value: 't' }] });
    await say('é'.repeat(70_000));
    await say(Uint8Array.of(0, 1));
    await expect.poll(messages, PATIENT).toHaveLength(4);
    peers[0].socket.ping('p');
    expect(String(await once(peers[0].socket, 'pong'))).toBe('p');
    await call('composer.disconnect', { run: 'run', code: 4001, reason: 'bye' });
    await expect(say('late')).rejects.toThrow('no longer open');
    expect((await ended).exchange).toMatchObject({ kind: 'websocket', state: 'done' });
    expect([await peers[0].closed, peers[0].headers['x-token'], peers[0].got]).toEqual([
      '4001,bye',
      't',
      ['é'.repeat(70_000), '\0\x01'],
    ]);
    const [row] = await recorded();
    expect([row.changes, row.messages.filter(({ injected }) => injected)]).toEqual([undefined, []]);
  });

  test('opens again from a captured one, with its compression, and ends when the origin closes', async () => {
    const [proxy, { url, peers }] = await Promise.all([composing(), echoing()]);
    (await openSocket(proxy, url, { protocols: ['v2'] })).close();
    const [{ id }] = await proxy.ended();
    const { draft } = await proxy.call('composer.edit', { capture: 'live', id });
    expect(draft.url).toBe(url);
    const { ended, say } = await proxy.connect(draft);
    await say('again '.repeat(100));
    await expect.poll(proxy.messages, PATIENT).toHaveLength(2);
    peers[1].socket.close(4000);
    expect([(await ended).exchange.state, await peers[1].closed, peers[1].headers]).toEqual([
      'done',
      '4000,',
      peers[0].headers,
    ]);
    expect((await proxy.recorded())[1].messages[1]).toMatchObject({ data: 'again '.repeat(100), compressed: true });
  });

  test('says when it was cut or refused, and closes with its tab', async () => {
    const [{ connect, call, send }, { url, peers }] = await Promise.all([composing(), echoing()]);
    const cut = await connect({ url });
    peers[0].socket.terminate();
    expect((await cut.ended).exchange.failure.side).toBe('origin');
    const refusing = await httpOrigin((_request, response) => response.writeHead(403).end('no'));
    expect((await send({ url: `ws://127.0.0.1:${refusing.port}` })).exchange.response.status).toBe(403);
    const { ended } = await connect({ url });
    await call('composer.closeTab', { id: 'tab' });
    expect([await peers[1].closed, (await ended).exchange.state]).toEqual(['1001,', 'done']);
  });

  test('fails if the origin’s accept key is wrong', async () => {
    const [{ send }, { server, port }] = await Promise.all([composing(), httpOrigin()]);
    server.on('upgrade', (_request, socket) =>
      socket
        .on('error', () => {})
        .end('HTTP/1.1 101 OK\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: x\r\n\r\n'),
    );
    const { failure } = (await send({ url: `ws://127.0.0.1:${port}` })).exchange;
    expect(failure).toMatchObject({ code: 'bad-response', message: expect.stringContaining('Sec-WebSocket-Accept') });
  });

  test('opens again from one that was captured over HTTP/2', async () => {
    const server = createHttp2Server({ ...trusted(), allowHTTP1: true, settings: { enableConnectProtocol: true } });
    server.on('stream', (stream) => stream.on('error', () => {}).respond({ ':status': 200 }, { endStream: true }));
    const sockets = new WebSocketServer({ server });
    const proxy = await composing();
    const session = await proxy.http2(await listening(server));
    await expect.poll(() => session.remoteSettings.enableConnectProtocol).toBe(true);
    const asked = { 'sec-websocket-version': '13', 'sec-websocket-protocol': 'v2', cookie: 'a=1' };
    session
      .request({ ':method': 'CONNECT', ':protocol': 'websocket', ':path': '/chat?x=1', ...asked })
      .on('error', () => {})
      .resume()
      .end();
    const [{ id }] = await proxy.ended();
    const connected = once(sockets, 'connection');
    const { say } = await proxy.connect((await proxy.call('composer.edit', { capture: 'live', id })).draft);
    const [socket, request] = await connected;
    expect(request).toMatchObject({ method: 'GET', url: '/chat?x=1', headers: asked });
    const [[said]] = await Promise.all([
      once(
        socket.on('error', () => {}),
        'message',
      ),
      say('again'),
    ]);
    expect(String(said)).toBe('again');
  });

  test('reaches a mock, and can be cut', async () => {
    const mock = { type: 'mockWebSocket', replies: [{ match: 'ping', send: 'pong' }] };
    const { connect, call, messages } = await composing([rule('', mock)]);
    const { ended, say } = await connect({ url: 'wss://nowhere.test' });
    await say('ping');
    await expect.poll(messages, PATIENT).toEqual(['client text', 'origin text']);
    await call('composer.cancel', { run: 'run' });
    expect((await ended).exchange.failure.code).toBe('cancelled');
  });
});

test('a stream is recorded as it arrives, and stopping it keeps what came', async () => {
  const { send, call, messages, recorded } = await composing();
  let closed;
  const { port } = await httpOrigin((_request, response) => {
    closed = once(response, 'close');
    response.writeHead(200, { 'Content-Type': 'text/event-stream' }).write('data: one\n\n');
  });
  const ended = send({ url: `127.0.0.1:${port}` });
  await expect.poll(messages, PATIENT).toEqual(['origin event']);
  await call('composer.cancel', { run: 'run' });
  await Promise.all([ended, closed]);
  expect((await recorded())[0].received).toBe('data: one\n\n');
});

describe('a gRPC call', () => {
  const same = (bytes) => bytes;
  /** `name` is "tea", and field 9, which the schema lacks, is 2⁶⁴ − 1. */
  const message = (name) => Buffer.from(`\n\x03${name}\x48${'\xff'.repeat(9)}\x01`, 'latin1');

  async function calling(rules) {
    const got = [];
    const server = new Server();
    const method = (name, streams) => ({
      path: `/shop.Stock/${name}`,
      requestStream: streams,
      responseStream: streams,
      requestDeserialize: same,
      responseSerialize: same,
    });
    server.addService(
      { get: method('Get', false), watch: method('Watch', true) },
      {
        get: ({ request }, done) => got.push(request) && done(null, request),
        watch: (call) => call.on('data', (data) => call.write(data)),
      },
    );
    const port = await promisify(server.bindAsync.bind(server))('127.0.0.1:0', ServerCredentials.createInsecure());
    const proxy = await composing(rules);
    for (const name of ['no_proxy', 'no_grpc_proxy']) vi.stubEnv(name, '');
    vi.stubEnv('grpc_proxy', `http://127.0.0.1:${proxy.port}`);
    const client = new Client(`localhost:${port}`, credentials.createInsecure(), {
      'grpc.default_compression_algorithm': 2,
    });
    onTestFinished(() => {
      vi.unstubAllEnvs();
      client.close();
      server.forceShutdown();
    });
    const path = join(scratchFolder(), 'shop.proto');
    writeFileSync(
      path,
      'syntax = "proto3"; package shop; service Stock { rpc Get(Item) returns (Item); } message Item { string name = 1; }',
    );
    await proxy.call('details.addProto', { path });
    const get = () => promisify(client.makeUnaryRequest.bind(client))('/shop.Stock/Get', same, same, message('tea'));
    return {
      ...proxy,
      got,
      get,
      watch: () => client.makeBidiStreamRequest('/shop.Stock/Watch', same, same).on('error', () => {}),
    };
  }

  test('is edited as JSON, resent and saved, with its unknown fields', async () => {
    const { get, got, call, send, ended } = await calling();
    await get();
    const [{ id }] = await ended();
    const { draft } = await call('composer.edit', { capture: 'live', id });
    const { text, messageType } = await call('composer.protobuf', { draft });
    expect([messageType, JSON.parse(text)]).toEqual(['shop.Item', { name: 'tea', 9: -1 }]);
    const edited = (to) => ({
      ...draft,
      body: { ...draft.body, protobuf: { messageType, text: text.replace('"tea"', to) } },
    });
    await expect(send(edited('7'))).rejects.toThrow('name must be a string');
    expect((await call('composer.protobuf', { draft: edited('7') })).fault).toContain('name must be a string');
    await send(draft);
    await send(edited('"rum"'));
    await send((await call('composer.save', { id: 'gin', name: 'Gin', draft: edited('"gin"') })).draft);
    expect(got).toEqual(['tea', 'tea', 'rum', 'gin'].map(message));
  });

  test('is edited both ways at a breakpoint, where a stream passes as it is', async () => {
    const { get, got, watch, call, engine } = await calling([rule('', { type: 'breakpoint', on: 'both' })]);
    engine.attend();
    async function proceed(from, to) {
      await expect.poll(() => call('breakpoints.list'), PATIENT).toHaveLength(1);
      const [{ id }] = await call('breakpoints.list');
      const { side, draft } = await call('breakpoints.message', { id });
      const decide = (protobuf) =>
        call('breakpoints.decide', { id, decision: { action: 'continue', [side]: { ...draft, protobuf } } });
      if (!from) return decide();
      const { text } = await call('breakpoints.protobuf', { id });
      await expect(decide({ text: '{' })).rejects.toThrow('not valid JSON');
      await decide({ text: text.replace(from, to) });
    }
    const reply = get();
    await proceed('tea', 'rum');
    await proceed('rum', 'gin');
    expect([got, await reply]).toEqual([[message('rum')], message('gin')]);
    const stream = watch();
    const echoed = once(stream, 'data');
    stream.write(message('tea'));
    await proceed();
    await proceed();
    expect(await echoed).toEqual([message('tea')]);
  }, 30_000);
});

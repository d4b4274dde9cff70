import { once } from 'node:events';
import { promisify } from 'node:util';
import { Client, credentials, Metadata, Server, ServerCredentials, status } from '@grpc/grpc-js';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { trusted } from '../../../certs/index.ts';
import { testProxy } from './testing/rig.ts';

const [encode, decode] = [(text) => Buffer.from(text), String];
const method = (name, streams) => ({
  path: `/test.Echo/${name}`,
  requestStream: streams,
  responseStream: streams,
  requestSerialize: encode,
  requestDeserialize: decode,
  responseSerialize: encode,
  responseDeserialize: decode,
});

describe.each(['TLS', 'cleartext', 'TLS at a reverse listener'])('gRPC over %s', (layer) => {
  async function connected() {
    const server = new Server();
    const chats = [];
    server.addService(
      { say: method('Say', false), chat: method('Chat', true) },
      {
        say: ({ request }, done) =>
          done(request !== '-' ? null : { code: status.NOT_FOUND, details: 'nothing to say' }, request.toUpperCase()),
        chat(call) {
          chats.push(call);
          const trailers = Metadata.fromHttp2Headers({ 'x-total': 'two' });
          call.on('data', (text) => call.write(`${text}!`)).on('end', () => call.end(trailers));
        },
      },
    );
    const { key, cert } = trusted();
    const secure = layer !== 'cleartext';
    const identity = secure
      ? ServerCredentials.createSsl(null, [{ private_key: Buffer.from(key), cert_chain: Buffer.from(cert) }])
      : ServerCredentials.createInsecure();
    const port = await promisify(server.bindAsync.bind(server))('127.0.0.1:0', identity);
    const reverse = layer.includes('reverse') ? [`0=https://localhost:${port}`] : [];
    const proxy = await testProxy({ reverse });
    const [listener] = (await proxy.engine.call('proxy.state')).reverse;
    for (const name of ['no_proxy', 'no_grpc_proxy']) vi.stubEnv(name, '');
    vi.stubEnv('grpc_proxy', `http://127.0.0.1:${proxy.port}`);
    const client = new Client(
      `localhost:${listener?.port ?? port}`,
      secure ? credentials.createSsl(Buffer.from(proxy.engine.ca.pem)) : credentials.createInsecure(),
      { 'grpc.enable_http_proxy': listener ? 0 : 1 },
    );
    onTestFinished(() => {
      vi.unstubAllEnvs();
      client.close();
      server.forceShutdown();
    });
    return {
      proxy,
      chats,
      server,
      say: (text) => promisify(client.makeUnaryRequest.bind(client))('/test.Echo/Say', encode, decode, text),
      chat: () => client.makeBidiStreamRequest('/test.Echo/Chat', encode, decode).on('error', () => {}),
    };
  }

  test('carries a call, a large one, and an error that has only trailers', async () => {
    const { proxy, say } = await connected();
    expect(await say('hi')).toBe('HI');
    expect(await say('a'.repeat(3_000_000))).toHaveLength(3_000_000);
    await expect(say('-')).rejects.toMatchObject({ code: status.NOT_FOUND, details: 'nothing to say' });
    const exchanges = await proxy.ended(3);
    expect(
      exchanges.map(({ state, changes }) => [state, changes?.find(({ message }) => !message.includes('changed Host'))]),
    ).toEqual(Array(3).fill(['done', undefined]));
    expect(exchanges[0]).toMatchObject({
      sent: '\0\0\0\0\x02hi',
      responseTrailers: expect.arrayContaining([['grpc-status', '0']]),
    });
  });

  test('carries a conversation, and its trailers', async () => {
    const call = (await connected()).chat();
    for (const text of ['one', 'two']) {
      call.write(text);
      expect(await once(call, 'data')).toEqual([`${text}!`]);
    }
    const [{ code, metadata }] = await once(call.end().resume(), 'status');
    expect([code, metadata.get('x-total')]).toEqual([status.OK, ['two']]);
  });

  test('says UNAVAILABLE when the server dies', async () => {
    const { chat, server } = await connected();
    const sockets = [];
    for (const listener of server.http2Servers.keys()) listener.on('connection', (socket) => sockets.push(socket));
    const call = chat();
    call.write('one');
    await once(call, 'data');
    const ended = new Promise((resolve) => call.on('status', resolve));
    for (const socket of sockets) socket.destroy();
    expect(await ended).toMatchObject({ code: status.UNAVAILABLE });
  });

  test('carries a cancellation', async () => {
    const { chat, chats } = await connected();
    const call = chat();
    call.write('one');
    await once(call, 'data');
    call.cancel();
    await once(chats[0], 'cancelled');
    expect(chats[0].cancelled).toBe(true);
  });
});

import { once } from 'node:events';
import { createServer } from 'node:https';
import { constants, createGzip } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { trusted } from '../../../certs/index.ts';
import { listening, rawOrigin } from '../../traffic/proxy/testing/origins.ts';
import { proxied, testProxy } from '../../traffic/proxy/testing/rig.ts';
import { EventStreamReader } from '../../wire/event-stream/reader.ts';

const said = ({ messages }) => messages.map(({ from, type, data }) => `${from} ${type} ${data}`);

describe('a WebSocket', () => {
  async function real() {
    const proxy = await testProxy();
    const server = createServer(trusted());
    const perMessageDeflate = { threshold: 0 };
    const accepted = once(new WebSocketServer({ server, perMessageDeflate }), 'connection');
    const port = await listening(server);
    const socket = await proxy.secure(port);
    const client = new WebSocket(`wss://localhost:${port}/chat`, {
      createConnection: () => socket,
      perMessageDeflate,
    }).on('error', () => {});
    const [[origin]] = await Promise.all([accepted, once(client, 'open')]);
    return { proxy, client, origin: origin.on('error', () => {}) };
  }

  async function byHand() {
    const [proxy, server] = [await testProxy(), await rawOrigin()];
    const client = (await proxy.plain()).send(
      proxied(server.port, { headers: 'Connection: Upgrade\r\nUpgrade: WebSocket\r\n' }),
    );
    const origin = await server.accept();
    await origin.head();
    origin.send('HTTP/1.1 101 OK\r\nUpgrade: websocket\r\n\r\n');
    await client.head();
    return { proxy, client, origin };
  }

  test('is recorded as messages, compressed and fragmented ones too', async () => {
    const { proxy, client, origin } = await real();
    for (const text of ['the same words', 'the same words']) {
      client.send(text.slice(0, 5), { fin: false });
      client.send(text.slice(5));
      expect(String((await once(origin, 'message'))[0])).toBe(text);
    }
    origin.send(Buffer.from('bytes'));
    await once(client, 'message');
    client.close();
    const [exchange] = await proxy.ended();
    expect(said(exchange)).toEqual([
      'client text the same words',
      'client text the same words',
      'origin binary bytes',
      'client close ',
      'origin close ',
    ]);
    expect(exchange).toMatchObject({ kind: 'websocket', state: 'done', messageCount: 5, response: { status: 101 } });
    expect(exchange.messages[1].compressed).toBe(true);
  });

  test('keeps its frames, even those that make no sense', async () => {
    const { proxy, client, origin } = await byHand();
    const frames = '\x01\x81\x01\x02\x03\x04\x60\x80\xfe\x00\x01\x00\x00\x00\x00b\x83\x80\x00\x00\x00\x00';
    client.send(frames);
    expect(await origin.read(frames.length)).toBe(frames);
    const [exchange] = await proxy.recorded();
    expect([said(exchange), exchange.notes[0].code]).toEqual([['client text ab'], 'odd-frame']);
  });

  test('takes a message from the user either way, while it is open', async () => {
    const { proxy, client, origin } = await real();
    const [{ id }] = await proxy.recorded();
    for (const [to, receiver] of [
      ['client', client],
      ['origin', origin],
    ]) {
      const heard = once(receiver, 'message');
      await proxy.engine.call('proxy.sendMessage', { id, to, data: `for the ${to}` });
      expect(String((await heard)[0])).toBe(`for the ${to}`);
    }
    origin.terminate();
    expect((await proxy.ended())[0].messages).toMatchObject([
      { from: 'origin', injected: true },
      { from: 'client', injected: true },
    ]);
    await expect(proxy.engine.call('proxy.sendMessage', { id, to: 'client', data: '' })).rejects.toThrow(
      'no longer open',
    );
  });

  test("holds the user's message until the sender's is whole", async () => {
    const { proxy, client, origin } = await byHand();
    origin.send('\x01\x01a');
    await client.read(3);
    await proxy.engine.call('proxy.sendMessage', { id: (await proxy.recorded())[0].id, to: 'client', data: 'X' });
    origin.send('\x80\x01b\x81\x05ne');
    expect(await client.read('ne')).toBe('\x80\x01b\x81\x01X\x81\x05ne');
  });

  test('that is reset says by whom', async () => {
    const { proxy, client, origin } = await byHand();
    origin.socket.resetAndDestroy();
    await client.rest();
    expect([client.ending, (await proxy.ended())[0].failure.code]).toEqual(['reset', 'origin-reset']);
  });
});

describe('server-sent events', () => {
  test.each(['identity', 'gzip'])('in %s are recorded while the stream is open', async (coding) => {
    const [proxy, server] = [await testProxy(), await rawOrigin()];
    (await proxy.plain()).send(proxied(server.port));
    const origin = await server.accept();
    origin.send(
      `HTTP/1.1 200 OK\r\nContent-Type: text/event-stream; charset=utf-8\r\nContent-Encoding: ${coding}\r\n\r\n`,
    );
    const gzip = createGzip({ flush: constants.Z_SYNC_FLUSH });
    gzip.pipe(origin.socket);
    (coding === 'gzip' ? gzip : origin.socket).write(': hello\n\nevent: price\nid: 7\ndata: 1\ndata: é\n\n');
    await expect
      .poll(proxy.recorded)
      .toMatchObject([{ state: 'pending', messages: [{ type: 'event', event: 'price', eventId: '7', data: '1\né' }] }]);
  });

  function read(text, step, maxBytes = 8) {
    const events = [];
    const reader = new EventStreamReader(
      ({ data, ...rest }) => events.push({ ...rest, data: data.toString() }),
      maxBytes,
    );
    const bytes = Buffer.from(text);
    for (let at = 0; at < bytes.length; at += step) reader.push(bytes.subarray(at, at + step));
    return events;
  }

  test('may end lines in any way, begin with a byte-order mark, and be cut at the limit', () => {
    expect(read(`\ufeffdata:a\r\rdata\r\n\r\ndata: ${'x'.repeat(50)}\n\ndata: unfinished\n`, 100)).toEqual([
      { data: 'a', size: 1 },
      { data: '', size: 0 },
      { data: 'x'.repeat(8), size: 50 },
    ]);
  });

  test('read the same however they are split', () => {
    const text = fc.array(fc.constantFrom('data', 'event', 'id', ':', ' ', '\r', '\n', '\n\n', 'é', 'a long value'), {
      maxLength: 40,
    });
    fc.assert(
      fc.property(text, fc.integer({ min: 1, max: 5 }), (parts, step) => {
        expect(read(parts.join(''), step)).toEqual(read(parts.join(''), 1000));
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});

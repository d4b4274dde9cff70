import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { fields, harEntry, harFile, imported } from '../testing/convert.ts';

const one = async (entry) => (await imported(harFile(harEntry(entry)))).entries[0];

describe("other tools' HARs", () => {
  it('splits joined cookies and takes headers as a map', async () => {
    const { exchange } = await one({
      request: { headers: { accept: ['a', 'b'], ':path': '/' }, httpVersion: 'h2' },
      response: { status: '404', headers: fields({ 'Set-Cookie': 'a=1\nb=2' }) },
    });
    expect(exchange.request).toMatchObject({
      version: 'HTTP/2',
      headers: [
        ['accept', 'a'],
        ['accept', 'b'],
      ],
      pseudo: [[':path', '/']],
    });
    expect(exchange.response).toMatchObject({
      status: 404,
      headers: [
        ['Set-Cookie', 'a=1'],
        ['Set-Cookie', 'b=2'],
      ],
    });
  });

  it.each([
    ['inside connect, as the spec says', 130, 60],
    ['beside connect, as Firefox has it', 170, 100],
  ])('finds TLS %s', async (_, time, connect) => {
    const { timings } = (await one({ time, timings: { connect: 100, ssl: 40, send: -1, wait: 30 } })).exchange;
    expect(timings).toEqual({ connect: [0, connect], tls: [connect, 40], wait: [connect + 40, 30] });
  });

  it('tells a body that is missing from one that is empty', async () => {
    const bodyOf = async (response) => (await one({ response })).exchange.bodies.response;
    expect(await bodyOf({ content: { size: 70 } })).toEqual({ size: 70, stored: 0, missing: 'absent' });
    expect(await bodyOf({ content: { size: 70, text: '' } })).toMatchObject({ missing: 'absent' });
    expect(await bodyOf({ content: { size: -1 } })).toMatchObject({ missing: 'absent' });
    expect(await bodyOf({ content: { size: 0, text: '' } })).toBeUndefined();
    expect(await bodyOf({ status: 304, content: { size: 70 } })).toBeUndefined();
  });

  it('puts text back into its declared charset', async () => {
    const headers = fields({ 'Content-Type': 'text/html; charset=windows-1251' });
    expect((await one({ response: { headers, content: { text: 'да' } } })).bytes.response).toEqual(
      Buffer.from([0xe4, 0xe0]),
    );
  });

  it('sees whether a body is still compressed', async () => {
    const headers = fields({ 'Content-Encoding': 'gzip' });
    const decoded = async (content) => (await one({ response: { headers, content } })).exchange.bodies.response.decoded;
    expect(await decoded({ text: 'plain' })).toBe(true);
    expect(await decoded({ text: gzipSync('plain').toString('base64'), encoding: 'base64' })).toBeUndefined();
  });

  it.each([
    ['Firefox', { bodySize: 2, postData: { text: '\xff\x01' } }],
    ['Proxyman', { postData: { text: '/wE=', encoding: 'base64' } }],
    ['HTTP Toolkit', { _content: { text: '/wE=', encoding: 'base64' } }],
  ])('reads a binary upload from %s', async (_, request) => {
    expect((await one({ request })).bytes.request).toEqual(Buffer.from([0xff, 1]));
  });

  it('reads WebSocket messages of both kinds, and the close', async () => {
    const { exchange, messages } = await one({
      request: { url: 'wss://api.test/live' },
      _webSocketMessages: [
        { type: 'send', time: 1714557601.5, opcode: 1, data: 'AAEC' },
        { type: 'receive', time: 1714557602, opcode: 2, data: 'AAEC' },
      ],
      _webSocketClose: { code: 1000, reason: 'ok' },
    });
    expect(exchange).toMatchObject({ kind: 'websocket', url: 'https://api.test/live', messageCount: 3 });
    expect(messages[0]).toMatchObject({ from: 'client', at: 1714557601500 });
    expect(messages.map(({ data }) => data.toString('latin1'))).toEqual(['AAEC', '\0\x01\x02', '\x03\xe8ok']);
  });

  it("keeps a failure's words and gives it a code", async () => {
    const { exchange } = await one({ response: { status: 0, _error: 'net::ERR_NAME_NOT_RESOLVED' } });
    expect(exchange).toMatchObject({
      state: 'failed',
      failure: { code: 'dns-failed', message: 'net::ERR_NAME_NOT_RESOLVED' },
    });
    expect(exchange.response).toBeUndefined();
  });

  it('puts entries on the connections that the file names, but not on a port number', async () => {
    const dialled = { timings: { connect: 9, wait: 1 } };
    const on = (connection, rest = {}) => harEntry({ connection, serverIPAddress: '[::1]', ...rest });
    const { entries } = await imported(
      harFile(on('7', dialled), on('8', dialled), on('7'), on('443', dialled), on('443', dialled)),
    );
    expect(entries.map(({ exchange }) => [exchange.originConnectionId, exchange.reused])).toEqual([
      [1, false],
      [2, false],
      [1, true],
      [3, false],
      [4, false],
    ]);
  });

  it("finds Playwright's attached bodies in its archive, and never on disk", async () => {
    const har = harFile(
      ...['a.bin', import.meta.filename].map((_file) => harEntry({ response: { content: { size: 4, _file } } })),
    );
    const { entries } = await imported(zipSync({ 'har.har': Buffer.from(har), 'a.bin': Buffer.from('body') }));
    expect(entries.map(({ bytes }) => bytes.response?.toString())).toEqual(['body', undefined]);
  });
});

import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { constants, createGzip, gunzipSync } from 'node:zlib';
import Anthropic from '@anthropic-ai/sdk';
import { GoogleGenAI } from '@google/genai';
import { Ollama } from 'ollama';
import OpenAI from 'openai';
import { fetch, ProxyAgent } from 'undici';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../../../base/testing/core.ts';
import { httpOrigin, rule, withRules } from '../testing/rig.ts';

const GAP_MS = 100;
const WORDS = ['Hel', 'lo ', 'é'];
const sse = (json, name = '') => `${name && `event: ${name}\n`}data: ${JSON.stringify(json)}\n\n`;
const named = (json) => sse(json, json.type);

/** An origin that sends these pieces a while apart. */
const streaming = (type, pieces, { end = true } = {}) =>
  httpOrigin(async (_, response) => {
    response.writeHead(200, { 'content-type': type });
    for (const piece of pieces) {
      response.write(piece);
      await sleep(GAP_MS);
    }
    if (end) response.end();
  });

function fetchThrough({ port }) {
  const dispatcher = new ProxyAgent(`http://127.0.0.1:${port}`);
  onTestFinished(() => dispatcher.destroy());
  return (url, init = {}) => fetch(String(url), { ...init, headers: [...new Headers(init.headers)], dispatcher });
}

async function open({ port }, url) {
  const request = get({ port, host: '127.0.0.1', path: url, headers: { host: new URL(url).host }, agent: false });
  const [response] = await once(
    request.on('error', () => {}),
    'response',
  );
  return response.on('error', () => {});
}

async function recording(talk) {
  const path = join(scratchFolder(), 'chat.tapline');
  const recorder = await withRules([], { capture: path });
  await talk(recorder);
  const [{ id }] = await recorder.ended();
  const made = await recorder.engine.call('rules.conversationOf', { id }).catch(() => undefined);
  await recorder.engine.close();
  return { playback: { type: 'playback', path, timing: true }, made };
}

const ask = { model: 'm', messages: [{ role: 'user', content: 'Hi' }], stream: true };
const VENDORS = {
  OpenAI: {
    pieces: [...WORDS.map((content) => sse({ choices: [{ index: 0, delta: { content } }] })), 'data: [DONE]\n\n'],
    async *read(baseURL, fetch) {
      const client = new OpenAI({ baseURL, fetch, apiKey: 'none', maxRetries: 0 });
      for await (const chunk of await client.chat.completions.create(ask)) yield chunk.choices[0].delta.content;
    },
  },
  Anthropic: {
    pieces: [
      ...WORDS.map((text) => named({ type: 'content_block_delta', index: 0, delta: { type: 'text_delta', text } })),
      named({ type: 'message_stop' }),
    ],
    async *read(baseURL, fetch) {
      const client = new Anthropic({ baseURL, fetch, apiKey: 'none', maxRetries: 0 });
      for await (const event of await client.messages.create({ ...ask, max_tokens: 9 })) yield event.delta?.text ?? '';
    },
  },
  Gemini: {
    pieces: WORDS.map((text) => sse({ candidates: [{ content: { parts: [{ text }] } }] }).replaceAll('\n', '\r\n')),
    async *read(baseUrl, fetch) {
      vi.stubGlobal('fetch', fetch);
      onTestFinished(() => vi.unstubAllGlobals());
      const client = new GoogleGenAI({ apiKey: 'none', httpOptions: { baseUrl } });
      for await (const chunk of await client.models.generateContentStream({ model: 'm', contents: 'Hi' }))
        yield chunk.text;
    },
  },
  Ollama: {
    type: 'application/x-ndjson',
    pieces: [...WORDS, ''].map((content) => `${JSON.stringify({ message: { content }, done: !content })}\n`),
    async *read(host, fetch) {
      for await (const part of await new Ollama({ host, fetch }).chat(ask)) yield part.message.content;
    },
  },
};

test.each(Object.keys(VENDORS))("%s's SDK reads a stream that is played back at its pace", async (vendor) => {
  const { type = 'text/event-stream', pieces, read } = VENDORS[vendor];
  const origin = await streaming(type, pieces);
  async function talk(proxy) {
    const began = performance.now();
    let text = '';
    for await (const word of read(origin.url, fetchThrough(proxy))) text += word;
    expect(text).toBe(WORDS.join(''));
    expect(performance.now() - began).toBeGreaterThan(GAP_MS * 1.5);
  }
  const { playback, made } = await recording(talk);
  expect(made?.type).toBe(vendor === 'Ollama' ? undefined : 'mockEventStream');
  for (const action of made ? [playback, made] : [playback]) await talk(await withRules([rule('', action)]));
  expect(origin.seen).toHaveLength(1);
});

test('a compressed stream comes back in the pieces that it came in', async () => {
  const origin = await httpOrigin(async (_, response) => {
    const gzip = createGzip({ flush: constants.Z_SYNC_FLUSH });
    gzip.pipe(response.writeHead(200, { 'content-encoding': 'gzip' }));
    gzip.write('one ');
    await sleep(GAP_MS * 5);
    gzip.end('two');
  });
  const { playback } = await recording((proxy) => proxy.send(origin.url));
  const pieces = [];
  (await open(await withRules([rule('', playback)]), origin.url)).on('data', (piece) => pieces.push(piece));
  const text = (parts) => String(gunzipSync(Buffer.concat(parts), { finishFlush: constants.Z_SYNC_FLUSH }));
  await expect.poll(() => text(pieces)).toBe('one two');
  expect(pieces.map((_, at) => text(pieces.slice(0, at)))).toContain('one ');
});

test('a stream that its client left is played and left open', async () => {
  const origin = await streaming('text/event-stream', ['data: 1\n\n'], { end: false });
  async function talk(proxy) {
    const response = await open(proxy, origin.url);
    expect(String((await once(response, 'data'))[0])).toBe('data: 1\n\n');
    expect((await proxy.recorded())[0].state).toBe('pending');
    response.socket.resetAndDestroy();
    await proxy.ended();
  }
  const { playback, made } = await recording(talk);
  for (const action of [playback, made]) await talk(await withRules([rule('', action)]));
  expect(origin.seen).toHaveLength(1);
});

test("a HAR's events are spread over the time that they took", async () => {
  const path = join(scratchFolder(), 'chat.har');
  const text = ': hi\n\ndata: 1\n\ndata: 2\n\n';
  const entry = {
    startedDateTime: '2025-01-01T00:00:00Z',
    time: 600_000,
    timings: { send: 0, wait: 0, receive: 600_000 },
    request: { method: 'GET', url: 'http://nowhere.test/', headers: [] },
    response: { status: 200, headers: [{ name: 'Content-Type', value: 'text/event-stream' }], content: { text } },
  };
  writeFileSync(path, JSON.stringify({ log: { version: '1.2', entries: [entry] } }));
  const timed = await open(await withRules([rule('', { type: 'playback', path, timing: true })]), entry.request.url);
  expect(String((await once(timed, 'data'))[0])).toBe(': hi\n\ndata: 1\n\n');
  expect((await (await withRules([rule('', { type: 'playback', path })])).send(entry.request.url)).text).toBe(text);
});

test("a HAR's method is played back whatever its letter case", async () => {
  const path = join(scratchFolder(), 'lower.har');
  const request = { method: 'get', url: 'http://nowhere.test/', headers: [] };
  const response = { status: 200, headers: [], content: { text: 'found' } };
  const entries = [{ startedDateTime: '2025-01-01T00:00:00Z', time: 1, request, response }];
  writeFileSync(path, JSON.stringify({ log: { version: '1.2', entries } }));
  expect((await (await withRules([rule('', { type: 'playback', path })])).send(request.url)).text).toBe('found');
});

test('a stream written by hand sends its head at once, and each event when it is due', async () => {
  const events = [
    { event: 'price', id: '7', data: 'a\nb', delayMs: 50 },
    { data: 'late', delayMs: 600_000 },
  ];
  const proxy = await withRules([
    rule('path=/late', { type: 'mockEventStream', events: events.slice(1) }),
    rule('', { type: 'mockEventStream', events }),
  ]);
  expect((await open(proxy, 'http://nowhere.test/late')).headers['content-type']).toBe('text/event-stream');
  const response = await open(proxy, 'http://nowhere.test/');
  expect(String((await once(response, 'data'))[0])).toBe('event: price\nid: 7\ndata: a\ndata: b\n\n');
});

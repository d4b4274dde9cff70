import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { selfSigned } from '../../../certs/index.ts';
import { scratchFolder } from '../../base/testing/core.ts';
import { origin } from '../../traffic/client/testing/servers.ts';
import { closedPort, rawOrigin } from '../../traffic/proxy/testing/origins.ts';
import { Tally } from './tally.ts';
import { composerRig } from './testing/rig.ts';

const heard = (engine, name, wanted) => new Promise((done) => engine.on(name, (event) => wanted(event) && done(event)));

test('a repeat holds its concurrency, and counts each outcome', async () => {
  const { call } = await composerRig();
  const waiting = [];
  const server = await origin((_, response) => {
    if (waiting.push(response) < 4) return;
    for (const [index, one] of waiting.splice(0).entries()) one.writeHead(index ? 200 : 503).end();
  });
  const subject = { draft: { url: server.url, method: 'POST', body: { type: 'text', text: 'x' } } };
  const report = await call('composer.repeat', { run: 'r', subject, times: 20, concurrency: 4 });
  expect(report.outcomes).toEqual([
    { status: 200, count: 15 },
    { status: 503, count: 5 },
  ]);
  expect(report.ids).toHaveLength(20);
  expect(server.seen.map(({ body }) => String(body))).toEqual(Array(20).fill('x'));
  expect(new Set(server.seen.map(({ socket }) => socket)).size).toBe(4);
});

test('a cancelled repeat reports what had ended, and sends no more', async () => {
  const { call, engine } = await composerRig();
  const server = await origin((_, response) => server.seen.length <= 3 && response.end());
  const running = call('composer.repeat', { run: 'r', subject: { draft: { url: server.url } }, times: 1000 });
  await heard(engine, 'composer.repeating', ({ done }) => done === 3 && server.seen.length === 4);
  await call('composer.cancel', { run: 'r' });
  expect(await running).toMatchObject({ done: 3, outcomes: [{ status: 200, count: 3 }] });
  expect(server.seen).toHaveLength(4);
});

test('failures are counted, and have no part in the percentiles', async () => {
  const { call } = await composerRig();
  const subject = { draft: { url: `127.0.0.1:${await closedPort()}` } };
  const report = await call('composer.repeat', { run: 'r', subject, times: 3 });
  expect(report).toMatchObject({ outcomes: [{ failure: expect.any(String), count: 3 }], durations: undefined });
});

test('percentiles are by nearest rank', () => {
  const tally = new Tally();
  for (let ms = 200; ms > 0; ms--) tally.add({ response: { status: 200 } }, ms);
  expect(tally.report().durations).toEqual({ min: 1, p50: 100, p90: 180, p95: 190, p99: 198, max: 200 });
});

test('an upload and a download report their progress, and a cancel closes the socket', async () => {
  const { call, engine } = await composerRig();
  const server = await rawOrigin();
  const path = join(scratchFolder(), 'large.bin');
  writeFileSync(path, '');
  truncateSync(path, 300_000);
  const draft = { method: 'PUT', url: `127.0.0.1:${server.port}`, body: { type: 'file', path } };
  const uploaded = heard(engine, 'composer.progress', ({ transfer }) => transfer?.bytes === 300_000);
  const running = call('composer.send', { run: 'r', subject: { draft } });
  const peer = await server.accept();
  await peer.message();
  expect((await uploaded).transfer).toEqual({ direction: 'upload', bytes: 300_000, total: 300_000 });
  peer.send('HTTP/1.1 200 OK\r\nContent-Length: 10\r\n\r\nhalf.');
  await heard(engine, 'composer.progress', ({ transfer }) => transfer.bytes === 5 && transfer.total === 10);
  await call('composer.cancel', { run: 'r' });
  expect((await running).exchange.failure.code).toBe('cancelled');
  expect(await peer.rest()).toBe('');
});

test.each([
  [
    'login',
    'prompts.answerCredentials',
    {},
    () => origin((_, response) => response.writeHead(401, { 'WWW-Authenticate': 'Basic realm="r"' }).end()),
  ],
  [
    'certificate',
    'prompts.answerCertificate',
    { decision: 'reject' },
    async () => ({ url: `https://localhost:${(await rawOrigin({ tls: selfSigned() })).port}` }),
  ],
])('a refused %s ends a repeat, and is not asked for again', async (word, answer, refusal, start) => {
  const { call, engine } = await composerRig();
  engine.attend();
  const subject = { draft: { url: (await start()).url } };
  const asked = heard(engine, 'prompts.changed', (prompts) => prompts.length > 0);
  const running = call('composer.repeat', { run: 'r', subject, times: 200 });
  await call(answer, { id: (await asked)[0].id, ...refusal });
  expect(await running).toMatchObject({ done: 1, stoppedBecause: expect.stringContaining(word) });
  expect(await call('prompts.list')).toEqual([]);
});

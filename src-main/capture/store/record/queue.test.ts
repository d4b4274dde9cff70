import { setImmediate } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { UserError } from '../../../../src-shared/user-error.ts';
import { restoreExchange } from '../file/packing.ts';
import { START, sampleExchange } from '../testing/samples.ts';
import { Queue } from './queue.ts';

const MB = 1024 * 1024;

function queueOn(write) {
  const queue = new Queue({ maxBodyBytes: 1024 * MB, write, written() {}, problemChanged() {} });
  onTestFinished(() => queue.end());
  return queue;
}

test('a writer that stalls costs bodies past the bound, and the user is told', () => {
  const queue = queueOn(() => new Promise(() => {}));
  const exchange = sampleExchange(1);
  const entry = queue.begin(exchange);
  const chunk = Buffer.alloc(MB);
  for (let i = 0; i < 100; i++) entry.write('response', chunk);
  expect(exchange.bodies.response).toEqual({ size: 100 * MB, stored: 65 * MB, missing: 'dropped' });
  expect(queue.problem).toBe(
    'Traffic came faster than the disk could take it. Not recorded in full: 1 body or message.',
  );
});

test('a writer that stalls for long costs whole exchanges', () => {
  const queue = queueOn(() => new Promise(() => {}));
  const requestHeaders = [['X', 'x'.repeat(MB)]];
  for (let id = 1; id <= 30; id++) {
    queue.begin(sampleExchange(id, { requestHeaders }));
    queue.flush();
  }
  expect(queue.problem).toMatch(/6 exchanges/);
});

test('after a full disk, heads are written again and say truly what was lost', async () => {
  let full = false;
  const written = [];
  const queue = queueOn(async (batch) => {
    if (full) throw new UserError('Cannot write a: the disk is full.', 'disk-full');
    written.push(...batch.exchanges.map((json) => JSON.parse(json)));
  });
  const entry = queue.begin(sampleExchange(1));
  entry.write('response', Buffer.from('kept'));
  await queue.flush();
  full = true;
  entry.write('response', Buffer.from('lost'));
  entry.message({ from: 'client', at: START, type: 'text', data: Buffer.from('a'), size: 1 });
  await queue.flush();
  expect(queue.problem).toMatch(/the disk is full. Traffic still flows/);
  full = false;
  await queue.flush();
  expect(written.at(-1)).toMatchObject({
    bodies: { response: { size: 8, stored: 4, missing: 'dropped' } },
    messageCount: 0,
    notes: [{ code: 'messages-dropped' }],
  });
  expect(queue.problem).toMatch(/the disk is full. Not recorded in full: 2 bodies or messages/);
});

test('a backlog cuts the largest body first, as few as it must, and never a small one', () => {
  const queue = queueOn(() => new Promise(() => {}));
  const downloads = [45, 40, 100, 0.003].map((megabytes, index) => {
    const size = Math.round(megabytes * MB);
    const exchange = sampleExchange(index + 1, { responseHeaders: [['Content-Length', String(size)]] });
    return { exchange, size, recording: queue.begin(exchange) };
  });
  function send({ recording, size }, share) {
    recording.write('response', Buffer.alloc(Math.floor(size * share)));
    queue.flush();
  }
  const [first, second, largest, small] = downloads;
  for (let step = 0; step < 10; step++) send(largest, 0.018);
  for (let step = 0; step < 100; step++) for (const download of [first, second, small]) send(download, 0.01);
  expect(downloads.map(({ exchange }) => exchange.bodies.response.missing)).toEqual([
    undefined,
    undefined,
    'dropped',
    undefined,
  ]);
});

test('of twelve equal downloads, as many stay whole as memory holds, and the rest keep a true start', async () => {
  const stalled = [];
  const files = new Map();
  const queue = queueOn(({ pieces, data }) => {
    for (let i = 0, at = 0; i < pieces.length; at += pieces[i + 3], i += 4) {
      const [id, , start, length] = pieces.slice(i, i + 4);
      const bytes = new Uint8Array(data, at, length);
      expect([start, bytes[0], bytes.at(-1)]).toEqual([files.get(id) ?? 0, id, id]);
      files.set(id, start + length);
    }
    return new Promise((resolve) => (flowing ? resolve() : stalled.push(resolve)));
  });
  let flowing = false;
  const downloads = Array.from({ length: 12 }, (_, index) => {
    const exchange = sampleExchange(index + 1, { responseHeaders: [['Content-Length', String(20 * MB)]] });
    return { exchange, recording: queue.begin(exchange), chunk: Buffer.alloc(MB / 4, index + 1) };
  });
  for (let step = 0; step < 80; step++) {
    for (const { recording, chunk } of downloads) recording.write('response', chunk);
    await Promise.resolve();
  }
  flowing = true;
  for (const resolve of stalled) resolve();
  await queue.flush();
  const bodies = downloads.map(({ exchange }) => exchange.bodies.response);
  expect(bodies.filter(({ missing }) => !missing)).toHaveLength(4);
  expect(bodies.map(({ stored }) => stored)).toEqual(downloads.map(({ exchange }) => files.get(exchange.id)));
});

test('exchanges that ended during a full disk are written again, and announced as ended once', async () => {
  let full = true;
  const stored = new Map();
  const ended = [];
  const queue = new Queue({
    maxBodyBytes: MB,
    async write(batch) {
      if (full) throw new UserError('Cannot write a: the disk is full.', 'disk-full');
      for (const exchange of batch.exchanges.map((json) => restoreExchange(JSON.parse(json))))
        stored.set(exchange.id, exchange);
    },
    written: (_ids, ends) => ended.push(...ends),
    problemChanged() {},
  });
  onTestFinished(() => queue.end());
  const exchanges = Array.from({ length: 40 }, (_, index) => sampleExchange(index + 1));
  const recordings = exchanges.map((exchange) => queue.begin(exchange));
  for (const recording of recordings) {
    recording.write('response', Buffer.from('lost'));
    recording.end();
  }
  await setImmediate();
  await queue.flush();
  await queue.flush();
  full = false;
  await queue.flush();
  const lost = { size: 4, stored: 0, missing: 'dropped' };
  expect([...stored.values()]).toEqual(exchanges.map((exchange) => ({ ...exchange, bodies: { response: lost } })));
  expect(queue.problem).toMatch(/Not recorded in full: 40 bodies or messages/);

  exchanges[0].app = 'curl';
  recordings[0].touch();
  await queue.flush();
  expect(stored.get(1)).toMatchObject({ app: 'curl', bodies: { response: lost } });
  expect(ended).toEqual(exchanges.map(({ id }) => id));
});

test('a change to an exchange that is already in the batch is written too, and the exchange is announced once', async () => {
  const comments = [];
  const announced = [];
  const queue = new Queue({
    maxBodyBytes: MB,
    write: async (batch) => void comments.push(...batch.exchanges.map((json) => JSON.parse(json).comment)),
    written: (ids, ends) => announced.push([ids.length, ends.length]),
    problemChanged() {},
  });
  onTestFinished(() => queue.end());
  const exchanges = Array.from({ length: 20 }, (_, index) => sampleExchange(index + 1));
  const recordings = exchanges.map((exchange) => queue.begin(exchange));
  for (const recording of recordings) recording.end();
  await setImmediate();
  exchanges[0].comment = 'late';
  recordings[0].touch();
  await queue.flush();
  expect(comments.at(-1)).toBe('late');
  expect(announced).toEqual([[20, 20]]);
});

test.each([
  ['in its own time', (queue) => queue.flush()],
  ['when the queue ends', (queue) => Promise.all([queue.flush(), queue.end()])],
])('a batch too large to copy in one turn is written whole and before later ones, %s', async (_, finish) => {
  const written = [];
  const queue = queueOn(async ({ data }) => void written.push(Buffer.from(data.slice(0))));
  const recording = queue.begin(sampleExchange(1));
  const payloads = [Buffer.alloc(9 * MB, 'large'), Buffer.from('next')];
  for (const data of payloads) {
    recording.message({ from: 'client', at: START, type: 'text', data, size: data.length });
    queue.flush();
  }
  expect(written).toHaveLength(0);
  await finish(queue);
  expect(written.map((data, index) => data.equals(payloads[index]))).toEqual([true, true]);
});

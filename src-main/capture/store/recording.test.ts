import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { withReader } from './capture-reader.ts';
import { testCaptures } from './testing/rig.ts';
import { START } from './testing/samples.ts';

const PENDING = { state: 'pending', status: null, duration: undefined };

test('an exchange shows while it is pending, and is updated when it ends', async () => {
  const { core, begin, call, rows } = await testCaptures();
  const announced = new Promise((resolve) => core.on('traffic.changed', resolve));
  const { exchange, recording } = begin(PENDING);
  expect(await announced).toEqual({ capture: 'live', ids: [1] });
  expect((await rows()).rows).toMatchObject([{ id: 1, state: 'pending', host: 'api.test', path: '/items/1' }]);

  recording.write('response', Buffer.from('hello'));
  Object.assign(exchange, { state: 'done', duration: 5 });
  recording.end();
  expect(await rows()).toMatchObject({ rows: [{ state: 'done', size: 5 }], total: { count: 1, bytes: 5 } });
  expect((await call('traffic.exchange', { id: 1 })).exchange).toEqual(exchange);
});

test('a body written over several batches comes back whole, and one past the cap is cut and marked', async () => {
  const { core, captures, begin } = await testCaptures();
  core.updateSettings({ captures: { maxBodyBytes: 3_000_000 } });
  const bytes = randomBytes(4_000_000);
  const { recording } = begin();
  for (let at = 0; at < bytes.length; at += 70_000) {
    recording.write('response', bytes.subarray(at, at + 70_000));
    recording.write('request', bytes.subarray(at, at + 10));
    if (at % 490_000 === 0) await captures.flush();
  }
  const { exchange, bodies } = await captures.read('live', 1);
  expect(exchange.bodies).toEqual({
    request: { size: 580, stored: 580 },
    response: { size: 4_000_000, stored: 3_000_000, missing: 'cap' },
  });
  expect(bytes.subarray(0, 3_000_000).equals(bodies.response)).toBe(true);
});

test('messages keep their order across batches', async () => {
  const { captures, begin } = await testCaptures();
  const { exchange, recording } = begin({ kind: 'websocket' }, { response: 'body' });
  for (const text of ['a', '', 'ccc']) {
    recording.message({ from: 'client', at: START, type: 'text', data: Buffer.from(text), size: text.length });
    if (!text) await captures.flush();
  }
  await captures.flush();
  const texts = withReader(captures.livePath, (reader) => [...reader.messages(1)].map(({ data }) => String(data)));
  expect(texts).toEqual(['a', '', 'ccc']);
  expect(exchange.messageCount).toBe(3);
});

test('a connection is kept only once an exchange uses it, and again after a clear', async () => {
  const { captures, begin, call } = await testCaptures();
  const [used, idle] = [1, 2].map((id) => ({ id, side: 'origin', openedAt: START, timings: {} }));
  const stored = () =>
    captures.flush().then(() => withReader(captures.livePath, (reader) => [...reader.connections()]));
  captures.recorder.touchConnection(idle);
  begin().recording.use(used);
  expect(await stored()).toEqual([used]);
  used.closedAt = START + 5;
  captures.recorder.touchConnection(used);
  expect(await stored()).toEqual([used]);
  await call('captures.clear', {});
  captures.recorder.touchConnection(used);
  expect(await stored()).toEqual([]);
  begin().recording.use(used);
  expect(await stored()).toEqual([used]);
});

test('nothing that begins while paused is kept, and what began earlier is finished', async () => {
  const { begin, record, call, rows } = await testCaptures();
  const { exchange, recording } = begin(PENDING);
  await call('captures.pause', { paused: true });
  expect(record({}, { response: 'abc' }).bodies.response.size).toBe(3);
  exchange.state = 'done';
  recording.end();
  await call('captures.pause', { paused: false });
  record();
  expect((await rows()).rows).toMatchObject([{ id: 1, state: 'done' }, { id: 3 }]);
});

test('the GraphQL operation is found in a body that came in pieces', async () => {
  const { captures, begin, rows } = await testCaptures();
  const post = { method: 'POST', requestHeaders: [['Content-Type', 'application/json']] };
  const { recording } = begin(post, { request: '{"query":"query Get' });
  begin(post, { request: '{"operationName":"Whole"}' });
  await captures.flush();
  recording.write('request', Buffer.from('User { me }"}'));
  expect((await rows()).rows.map((row) => row.operation)).toEqual(['GetUser', 'Whole']);
});

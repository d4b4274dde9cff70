import { brotliCompressSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { testCaptures } from './testing/rig.ts';
import { START, sampleExchange } from './testing/samples.ts';

const by = (key: string, descending = false) => ({ sort: { key, descending } });

test('windows, positions and ids follow the filter and the order', async () => {
  const { record, call, ids } = await testCaptures();
  for (const duration of [30, 10, undefined, 20, 10]) record({ duration }, { response: 'ab' });
  expect(await ids(by('duration'))).toEqual([3, 2, 5, 4, 1]);
  const view = { filter: '-id=4', ...by('duration', true) };
  expect(await call('traffic.rows', { view, offset: 'end', limit: 2 })).toMatchObject({
    offset: 2,
    rows: [{ id: 2 }, { id: 3 }],
    shown: { count: 4, bytes: 8 },
    total: { count: 5, bytes: 10 },
    span: [START + 1, START + 31],
  });
  expect(await call('traffic.ids', { view, from: 1, to: 99 })).toEqual([5, 2, 3]);
  expect(await call('traffic.locate', { view, id: 5 })).toBe(1);
  expect(await call('traffic.locate', { view, id: 4 })).toBe(-1);
  expect(await ids({ range: [START + 2, START + 3] })).toEqual([2, 3]);
  await expect(ids({ filter: 'hots:a' })).rejects.toMatchObject({ code: 'bad-filter' });
});

test('a header can be a column and an order, with numbers sorted as numbers', async () => {
  const { record, call, captures } = await testCaptures();
  for (const age of ['100', '9', undefined]) record({ responseHeaders: age ? [['Age', age]] : [] });
  await captures.flush();
  const key = 'res.header.AGE';
  const { rows } = await call('traffic.rows', { view: by(key), offset: 0, limit: 9, headers: [key] });
  expect(rows.map(({ headers }) => headers[0])).toEqual([undefined, '9', '100']);
});

test('grouping keeps the exchanges of a connection where its first one stands', async () => {
  const { record, ids } = await testCaptures();
  for (const originConnectionId of [9, undefined, 4, 9, undefined, 4]) record({ originConnectionId });
  expect(await ids({ groupByConnection: true })).toEqual([1, 4, 2, 3, 6, 5]);
});

test('views and sources stay right through any run of arrivals, changes and deletions', async () => {
  const { begin, call, rows } = await testCaptures();
  const step = fc.tuple(fc.constantFrom('add', 'add', 'change', 'change', 'delete', 'look'), fc.nat(), fc.nat(9));
  const live = [];
  for (const [action, pick, value] of fc.sample(step, { seed: 1, numRuns: 400 })) {
    const index = pick % live.length;
    if (action === 'add') live.push(begin({ duration: value, url: `https://h${value % 3}.test/` }));
    else if (live.length === 0) continue;
    else if (action === 'delete') await call('traffic.delete', { ids: [live.splice(index, 1)[0].exchange.id] });
    else if (action === 'change') {
      Object.assign(live[index].exchange, { duration: value, state: value % 2 ? 'failed' : 'done' });
      live[index].recording.write('response', Buffer.alloc(value));
      live[index].recording.touch();
    } else {
      const all = live.map(({ exchange }) => exchange);
      const expected = all.filter((e) => e.duration > 2).sort((a, b) => a.duration - b.duration || a.id - b.id);
      const totals = (some) => ({
        count: some.length,
        bytes: some.reduce((sum, e) => sum + (e.bodies.response?.size ?? 0), 0),
      });
      const window = await rows({ filter: 'duration>2', ...by('duration') });
      expect(window.rows.map(({ id }) => id)).toEqual(expected.map(({ id }) => id));
      expect(window).toMatchObject({ shown: totals(expected), total: totals(all) });
      const sources = await call('traffic.sources', {});
      expect(sources).toHaveLength(new Set(all.map(({ url }) => url)).size);
      for (const { host, count, failed } of sources) {
        const own = all.filter(({ url }) => url.includes(host));
        expect([count, failed]).toEqual([own.length, own.filter(({ state }) => state === 'failed').length]);
      }
    }
  }
});

test('an exchange written after one with a higher id takes its place', async () => {
  const { captures, record, ids } = await testCaptures();
  const late = sampleExchange(captures.recorder.nextExchangeId());
  record();
  expect(await ids()).toEqual([2]);
  captures.recorder.begin(late).end();
  expect(await ids()).toEqual([1, 2]);
});

test('the overview counts starts and failures in each slice', async () => {
  const { record, call, captures } = await testCaptures();
  expect(await call('traffic.overview', { selection: {}, slices: 2 })).toBeUndefined();
  for (const at of [0, 10, 100]) record({ startedAt: START + at, duration: 0, state: at ? 'failed' : 'done' });
  await captures.flush();
  expect(await call('traffic.overview', { selection: {}, slices: 2 })).toEqual({
    span: [START, START + 100],
    counts: [2, 1],
    failed: [1, 1],
  });
});

test('marks can be filtered on, outlast later writes of the exchange, and can be removed', async () => {
  const { begin, record, call, rows, ids } = await testCaptures();
  const { recording } = begin();
  record();
  expect(await ids({ filter: 'is:pinned' })).toEqual([]);
  await call('traffic.mark', { selection: { ids: [1] }, pinned: true, color: 'red', comment: 'odd' });
  recording.end();
  expect((await rows({ filter: 'is:pinned' })).rows).toMatchObject([{ id: 1, color: 'red', comment: 'odd' }]);
  await call('traffic.mark', { selection: {}, color: null });
  expect((await rows()).rows[0]).toMatchObject({ pinned: true, color: undefined, comment: 'odd' });
});

test('undo restores one deletion and no other', async () => {
  const { record, call, ids } = await testCaptures();
  for (const status of [200, 404, 404]) record({ status });
  await call('traffic.delete', { ids: [3] });
  const { count, undo } = await call('traffic.delete', { filter: 'status=404' });
  expect([count, await ids()]).toEqual([1, [1]]);
  expect(await call('traffic.exchange', { id: 2 })).toBeUndefined();
  await call('traffic.undoDelete', { undo });
  expect(await ids()).toEqual([1, 2]);
  await expect(call('traffic.undoDelete', { undo })).rejects.toThrow(/no longer/);
});

async function searchable() {
  const rig = await testCaptures();
  const reports = [];
  rig.core.on('traffic.found', (report) => reports.push(report));
  const search = (input) => rig.call('traffic.search', { job: 'a', selection: {}, ...input });
  return { ...rig, reports, search };
}

test('search finds text in URLs, headers, decoded bodies and messages', async () => {
  const { record, begin, search, reports } = await searchable();
  const responseHeaders = [
    ['Content-Encoding', 'br'],
    ['Content-Type', 'text/plain; charset=iso-8859-1'],
  ];
  record({ url: 'https://a.test/café', requestHeaders: [['X', 'CAF\xc3\x89']] });
  record({ responseHeaders }, { response: brotliCompressSync(Buffer.from('un café noir', 'latin1')) });
  begin().recording.message({ from: 'origin', at: START, type: 'text', data: Buffer.from('café'), size: 5 });
  expect(await search({ text: 'café' })).toEqual({ hits: 4 });
  const hits = reports.flatMap((report) => report.hits);
  expect(hits.map(({ row, where }) => `${row.id} ${where}`)).toEqual([
    '1 url',
    '1 req.header',
    '2 res.body',
    '3 message',
  ]);
  expect(hits[2]).toMatchObject({ before: 'un ', match: 'café', after: ' noir' });
  expect(reports.at(-1)).toMatchObject({ done: 3, total: 3 });
  expect(await search({ text: 'CAF.$', regex: true, matchCase: true })).toEqual({ hits: 1 });
  await expect(search({ text: '(', regex: true })).rejects.toThrow(/regex is not valid/);
});

test('search stops when cancelled, and at its limit', async () => {
  const { record, search, call } = await searchable();
  for (let i = 0; i < 2100; i++) record();
  const cancelled = search({ text: 'items' });
  await call('traffic.cancelSearch', { job: 'a' });
  expect(await cancelled).toMatchObject({ stopped: 'cancelled' });
  expect(await search({ text: 'items' })).toEqual({ hits: 2000, stopped: 'limit' });
});

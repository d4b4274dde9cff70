import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../base/testing/core.ts';
import { withReader } from './capture-reader.ts';
import { CaptureWriter } from './capture-writer.ts';
import { packExchange, restoreExchange } from './file/packing.ts';
import { START, sampleExchange } from './testing/samples.ts';

function written(fill: (writer: CaptureWriter) => void, name = 'a b#%?é.tapline') {
  const path = join(scratchFolder(), process.platform === 'win32' ? name.replace('?', '') : name);
  const writer = CaptureWriter.create(path);
  fill(writer);
  writer.finish();
  return path;
}

test('exchanges, connections, bodies and messages come back as they went in, from one private file', () => {
  const body = randomBytes(2_500_000);
  const connection = { id: 4, side: 'origin', openedAt: START, timings: {} };
  const messages = [
    { from: 'client', at: START, type: 'binary', data: Buffer.of(0, 255), size: 2 },
    { from: 'origin', at: START, type: 'ping', data: Buffer.alloc(0), size: 0 },
  ];
  const exchange = sampleExchange(7, {
    url: 'https://a.test/\0é',
    comment: 'a\x01b',
    requestHeaders: [['X', '\0\xff']],
  });
  const path = written((writer) => {
    writer.addConnection(connection);
    writer.add(exchange, { bodies: { response: body }, messages });
  });
  withReader(path, (reader) => {
    const bodies = { response: { size: body.length, stored: body.length } };
    expect([...reader.exchanges()]).toEqual([{ ...exchange, bodies, messageCount: 2 }]);
    expect(reader.wholeBody(7, 'response').equals(body)).toBe(true);
    expect([...reader.body(7, 'request')]).toEqual([]);
    expect([...reader.messages(7)]).toEqual(messages);
    expect([...reader.messages(7, 1, 5)]).toEqual(messages.slice(1));
    expect([...reader.connections()]).toEqual([connection]);
    expect(reader.connection(4)).toEqual(connection);
    expect(reader.exchange(8)).toBeUndefined();
  });
  expect(readdirSync(dirname(path))).toHaveLength(1);
  if (process.platform !== 'win32') expect(statSync(path).mode & 0o777).toBe(0o600);
});

test('summaries hold the list columns, timings and user agent', () => {
  const path = written((writer) => {
    writer.add(sampleExchange(1, { client: '', requestHeaders: [['User-Agent', 'Dart/3.5']], reused: false }));
    writer.add(sampleExchange(3, { state: 'pending', status: null, duration: undefined }));
  });
  expect(withReader(path, (reader) => [...reader.summaries()])).toMatchObject([
    { id: 1, client: '', userAgent: 'Dart/3.5', reused: false, startedAt: START + 1, timings: { wait: [0.5, 10] } },
    { id: 3, state: 'interrupted', status: undefined, duration: undefined, host: 'api.test' },
  ]);
});

test('a filter, a range and ids narrow one another, and bodies are searched decoded', () => {
  const path = written((writer) => {
    for (let id = 1; id <= 300; id++) {
      const exchange = sampleExchange(id, { responseHeaders: [['Content-Encoding', 'gzip']] });
      writer.add(exchange, { bodies: { response: gzipSync(id % 100 ? 'hay' : 'a Needle') } });
    }
  });
  withReader(path, (reader) => {
    expect(reader.count()).toBe(300);
    expect([...reader.ids({ filter: 'body:needle' })]).toEqual([100, 200, 300]);
    expect([...reader.ids({ filter: 'body:needle', range: [START + 200, START + 300], ids: [300, 100] })]).toEqual([
      300,
    ]);
  });
});

test('an abandoned write leaves the earlier file as it was', () => {
  const path = join(scratchFolder(), 'a.tapline');
  writeFileSync(path, 'earlier');
  const writer = CaptureWriter.create(path);
  writer.add(sampleExchange(1));
  expect(() => CaptureWriter.create(path)).toThrow(/in use/);
  writer.abort();
  expect(readFileSync(path, 'utf8')).toBe('earlier');
  expect(readdirSync(dirname(path))).toEqual(['a.tapline']);
});

test('any raw head and headers survive packing, whether or not they agree', () => {
  const piece = fc.string({ unit: fc.constantFrom('a', ':', ' ', '\r\n', '\r', '\n'), maxLength: 3 });
  const headers = fc.array(fc.tuple(piece, piece), { maxLength: 3 });
  fc.assert(
    fc.property(headers, fc.option(headers), piece, (requestHeaders, other, tail) => {
      const exchange = sampleExchange(1, { requestHeaders });
      if (other) exchange.request.headers = other;
      if (tail.length === 1) exchange.request.raw = exchange.request.raw.slice(0, -2) + tail + tail;
      expect(restoreExchange(JSON.parse(packExchange(exchange)))).toEqual(exchange);
    }),
    { seed: 1, numRuns: 2000 },
  );
});

test('a raw stream is stored once, and a message that differs from its body keeps its own bytes', () => {
  const read = (from, data) => ({ from, at: START, type: 'binary', data, size: data.length });
  const [up, down] = [randomBytes(400_000), randomBytes(1_500_000)];
  const messages = [
    read('client', up.subarray(0, 10)),
    read('origin', down.subarray(0, 900_000)),
    read('client', Buffer.from('other')),
    read('origin', down.subarray(900_000)),
    read('client', up.subarray(15)),
    read('client', Buffer.from('past the end')),
  ];
  const content = { bodies: { request: up, response: down }, messages };
  const path = written((writer) => writer.add(sampleExchange(1, { kind: 'tunnel' }), content));
  const hex = ({ data, ...facts }) => ({ ...facts, data: data.toString('hex') });
  expect(withReader(path, (reader) => [...reader.messages(1)].map(hex))).toEqual(messages.map(hex));
  expect(statSync(path).size).toBeLessThan(2_300_000);
});

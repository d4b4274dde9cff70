import { gunzipSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { UserError } from '../../../../src-shared/user-error.ts';
import { scratchFolder } from '../../../base/testing/core.ts';
import { harOf, hasSamples, imported, importedSample } from '../testing/convert.ts';
import { parseValues, splitValues } from './tnetstring.ts';

function dump(value): Buffer {
  const tagged = (payload, type) => Buffer.concat([Buffer.from(`${payload.length}:`), payload, Buffer.from(type)]);
  if (value === null || value === undefined) return Buffer.from('0:~');
  if (Buffer.isBuffer(value)) return tagged(value, ',');
  if (Array.isArray(value)) return tagged(Buffer.concat(value.map(dump)), ']');
  if (typeof value === 'object') return tagged(Buffer.concat(Object.entries(value).flat().map(dump)), '}');
  return tagged(Buffer.from(String(value)), { string: ';', number: '^', boolean: '!' }[typeof value]);
}

const file = (...flows) => Buffer.concat(flows.map(dump));
const ZIPPED = gzipSync('héllo');
const flow = (more = {}) => ({
  version: 21,
  type: 'http',
  request: {
    ...{ method: 'POST', scheme: 'https', host: '192.0.2.1', port: 443, path: Buffer.from('/a\xff', 'latin1') },
    ...{ http_version: 'HTTP/1.1', headers: [['Host', 'api.test']], content: Buffer.from('hi') },
    ...{ timestamp_start: 100, timestamp_end: 100.001 },
  },
  response: {
    ...{ status_code: 200, reason: 'OK', headers: [['Content-Encoding', 'gzip']], content: ZIPPED },
    ...{ timestamp_start: 100.1, timestamp_end: 100.125 },
  },
  server_conn: { id: 's', address: ['api.test', 443], timestamp_start: 100.001, timestamp_tcp_setup: 100.021 },
  client_conn: { peername: ['::ffff:10.0.0.2', 5000, 0, 0] },
  ...more,
});

test('a flow keeps its bytes, timings, connection and marks', async () => {
  const { entries } = await imported(file(flow({ marked: ':star:', comment: 'Look' }), flow()));
  expect(entries).toMatchObject([
    {
      exchange: {
        request: { authority: 'api.test', target: '/a\xff' },
        ...{ client: '10.0.0.2', startedAt: 100_000, duration: 125, pinned: true, comment: 'Look', reused: false },
        timings: { connect: [expect.closeTo(1), 20], wait: [expect.closeTo(21), 79] },
      },
      bytes: { request: Buffer.from('hi'), response: ZIPPED },
    },
    { exchange: { reused: true } },
  ]);
});

test('WebSockets in both layouts, raw TCP and streamed bodies are read', async () => {
  const socket = { messages: [[2, true, Buffer.from('a'), 101, false]], close_code: 1000, close_reason: 'bye' };
  const separate = { ...socket, version: 7, type: 'websocket', metadata: { websocket_handshake: 'h' } };
  const { entries } = await imported(
    file(
      flow({ websocket: socket }),
      flow({ version: 7, id: 'h', metadata: { websocket: true } }),
      separate,
      separate,
      flow({
        type: 'tcp',
        messages: [
          [true, 'a'],
          [false, 'b'],
          [true, 'c'],
        ],
      }),
      flow({ response: { status_code: 200, headers: [['Content-Length', '9']], content: null } }),
    ),
  );
  const messages = [
    { from: 'client', type: 'binary', at: 101_000 },
    { type: 'close', size: 5 },
  ];
  expect(entries).toMatchObject([
    { messages },
    { messages },
    { exchange: { kind: 'tunnel' }, bytes: { request: Buffer.from('ac'), response: Buffer.from('b') } },
    { exchange: { bodies: { response: { size: 9, missing: 'absent' } } } },
  ]);
});

test('a bad flow costs only itself, and a cut file gives what came before', async () => {
  const deep = Array.from({ length: 70 }).reduce((inner) => [inner], []);
  const bytes = file(flow(), flow({ type: 'dns' }), flow({ version: [0, 18] }), flow({ deep }), flow(), flow());
  const { report } = await imported(gzipSync(bytes.subarray(0, -9)));
  expect(report).toMatchObject({ format: 'mitmproxy', count: 2, skipped: 3 });
  expect(report.problems.join('\n')).toMatch(/cut short.*Entry 2.*"dns".*Entry 3.*mitmdump.*Entry 4.*nested/s);
});

test('values come back the same wherever their stream is cut', async () => {
  const values = fc.array(fc.array(fc.oneof(fc.string({ unit: 'binary' }), fc.integer(), fc.boolean())));
  await fc.assert(
    fc.asyncProperty(values, fc.integer({ min: 1, max: 20 }), async (given, size) => {
      const bytes = file(...given);
      async function* chunks() {
        for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
      }
      const read = [];
      for await (const record of splitValues(chunks())) read.push(...parseValues(record));
      expect(read).toEqual(given);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test('a dump with any bytes changed is read and exported, or refused with a message', async () => {
  const folder = scratchFolder();
  const whole = file(flow({ websocket: { messages: [[1, true, 'a', 101]] } }));
  const change = fc.tuple(fc.nat(whole.length - 1), fc.constantFrom(...Buffer.from('09,;#^!~]}x')));
  await fc.assert(
    fc.asyncProperty(change, async ([at, value]) => {
      const result = await imported(Buffer.from(whole).fill(value, at, at + 1), folder).catch((error) => error);
      if (result instanceof Error) expect(result).toBeInstanceOf(UserError);
      else expect(JSON.parse(harOf(result.capture)).log.entries).toHaveLength(result.report.count);
    }),
    { seed: 1, numRuns: 100 },
  );
});

describe.skipIf(!hasSamples)('real dumps', () => {
  test.each([
    ['v7-websocket', [101, 101, 101]],
    ['v11-http2', [200, 200]],
    ['v18-error', [undefined, 405]],
    ['v20-http3', [200]],
    ['v21-loopback', [200, expect.any(Number), 200, undefined]],
  ])('%s opens whole', async (name, statuses) => {
    const { entries, report } = await importedSample(`mitm/${name}.mitm`);
    expect([entries.map(({ exchange }) => exchange.response?.status), report.problems]).toEqual([statuses, []]);
    if (name === 'v7-websocket') expect(entries[0].messages[0].data.toString()).toBe('Rock it with HTML5 WebSocket');
    if (name === 'v21-loopback') expect(gunzipSync(entries[0].bytes.response).toString()).toContain('greeting');
  });
});

import { join } from 'node:path';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FILTER_FLAGS } from '../../../src-shared/filter/keys.ts';
import { scratchFolder } from '../../base/testing/core.ts';
import { withReader } from './capture-reader.ts';
import { CaptureWriter } from './capture-writer.ts';
import { reportedError } from './file/reported-error.ts';
import { testCaptures } from './testing/rig.ts';
import { START, sampleExchange } from './testing/samples.ts';

const typed = (type, ...more) => ({ responseHeaders: [['Content-Type', type], ...more] });
const json = typed('application/json');
const events = typed('text/event-stream');
const GRAPHQL = '{"data":null,"errors":[{"message":"No"}]}';
const frame = (flags, text) => Buffer.concat([Buffer.from([flags, 0, 0, 0, text.length]), Buffer.from(text)]);
const CONNECT = '{"error":{"code":"not_found","message":"No"}}';
const WEB = [frame(0, 'grpc-status: 3'), frame(0x80, 'grpc-status:5\r\ngrpc-message:No\r\n')];

const CASES = [
  [json, GRAPHQL, 'GraphQL error: No'],
  [typed('application/json', ['Content-Encoding', 'gzip']), gzipSync(GRAPHQL), 'GraphQL error: No'],
  [typed('application/json', ['Content-Encoding', 'br']), brotliCompressSync(GRAPHQL), 'GraphQL error: No'],
  [{ ...json, method: 'POST' }, `{"data":"${'x'.repeat(2e6)}","errors":[{"message":"No"}]}`, 'GraphQL error: No'],
  [json, `[{"data":1},${GRAPHQL}]`, 'GraphQL error: No'],
  [json, '{"jsonrpc":"2.0","id":1,"error":{"code":1,"message":"No"}}', 'JSON-RPC error: No'],
  [{ responseTrailers: [['grpc-status', '14']] }, '', 'gRPC UNAVAILABLE'],
  [typed('application/grpc', ['grpc-status', '7'], ['grpc-message', 'N%C3%B6']), '', 'gRPC PERMISSION_DENIED: Nö'],
  [typed('application/grpc-web+proto'), Buffer.concat(WEB), 'gRPC NOT_FOUND: No'],
  [typed('application/grpc-web-text'), WEB.map((one) => one.toString('base64')).join(''), 'gRPC NOT_FOUND: No'],
  [typed('application/connect+json'), Buffer.concat([frame(0, '{}'), frame(2, CONNECT)]), 'Connect not_found: No'],
  [
    typed('application/connect+proto', ['Connect-Content-Encoding', 'gzip']),
    frame(3, gzipSync(CONNECT)),
    'Connect not_found: No',
  ],
  [typed('application/connect+json'), Buffer.concat([frame(0, CONNECT), frame(2, '{}')])],
  [events, 'data: 1\n\nevent: error\ndata: No\n\n', 'Stream error: No'],
  [events, 'data: {"error":{"message":"No"}}\n\n', 'Stream error: No'],
  [events, 'data: {"type":"response.failed","response":{"error":{"message":"No"}}}\n\n', 'Stream error: No'],
  [typed('application/x-ndjson'), '{"done":false}\n{"error":"No"}\n', 'Stream error: No'],
  [json, '{"data":{"errors":[{"message":"A field"}]},"errors":[]}'],
  [json, '{"page":1,"errors":[{"message":"A listing of errors"}]}'],
  [json, '{"jsonrpc":"2.0","id":1,"result":"error","error":null}'],
  [{ responseTrailers: [['grpc-status', '0']] }, ''],
  [events, 'data: {"text":"event: error","error":null}\n\n'],
];
const EXPECTED = CASES.map(([, , error]) => error);

test('an error inside a 200 is found while recording, and is:error adds failures and statuses from 400', async () => {
  const { record, rows, ids } = await testCaptures();
  for (const [sample, response] of CASES) record(sample, { response });
  expect((await rows()).rows.map((row) => row.reportedError)).toEqual(EXPECTED);
  const others = [record({ status: 404 }).id, record({ status: null, state: 'failed' }).id];
  record({ status: 304 });
  const reported = EXPECTED.flatMap((error, index) => (error ? [index + 1] : []));
  expect(await ids({ filter: 'is:error' })).toEqual([...reported, ...others]);
});

test('an error inside a 200 is found when a file is written', () => {
  const path = join(scratchFolder(), 'a.tapline');
  const writer = CaptureWriter.create(path);
  for (const [index, [sample, body]] of CASES.entries()) {
    writer.add(sampleExchange(index + 1, sample), { bodies: { response: Buffer.from(body) } });
  }
  writer.finish();
  expect(withReader(path, (reader) => [...reader.summaries()].map((one) => one.reportedError))).toEqual(EXPECTED);
});

test('an error event marks a stream that is still open, and an app named late reaches the list', async () => {
  const { begin, rows } = await testCaptures();
  const { exchange, recording } = begin({ ...events, state: 'pending' });
  recording.message({ from: 'origin', at: START, type: 'event', event: 'error', data: Buffer.from('No'), size: 2 });
  expect((await rows()).rows).toMatchObject([{ reportedError: 'Stream error: No' }]);
  exchange.app = 'curl';
  recording.touch();
  expect((await rows()).rows).toMatchObject([{ reportedError: 'Stream error: No', app: 'curl' }]);
});

test('a stream that was stopped on purpose is no error, unless it reported one', async () => {
  const { record, ids, call } = await testCaptures();
  const ended = (code, more) => ({ state: 'failed', failure: { code, side: 'client', message: '' }, ...more });
  const samples = [
    ended('cancelled', events),
    ended('cancelled', { status: null }),
    ended('client-gave-up', events),
    ended('client-gave-up', json),
    ended('cancelled', { status: 500 }),
  ];
  expect(samples.map((one) => FILTER_FLAGS.error.holds(record(one)))).toEqual([false, false, false, true, true]);
  record(ended('cancelled', events), { response: 'event: error\ndata: No\n\n' });
  expect(await ids({ filter: 'is:error' })).toEqual([4, 5, 6]);
  expect(await ids({ filter: '-is:error' })).toEqual([1, 2, 3]);
  expect(await ids({ filter: 'is:failed' })).toHaveLength(6);
  expect(await call('traffic.sources', {})).toMatchObject([{ count: 6, failed: 1 }]);
});

test('no body makes the search for an error throw', () => {
  const types = fc.constantFrom(...CASES.map(([sample]) => sample));
  const documents = fc
    .jsonValue()
    .chain((value) =>
      fc.constantFrom({ errors: value }, { errors: [value] }, { jsonrpc: 2, error: value }, [value, 'error']),
    );
  const texts = documents.map((one) => JSON.stringify(one)).chain((text) => fc.constantFrom(text, `data: ${text}\n\n`));
  fc.assert(
    fc.property(types, fc.oneof(fc.uint8Array(), texts), (sample, given) => {
      const body = Buffer.from(given);
      const exchange = sampleExchange(1, { ...sample, bodies: { response: { size: 1, stored: body.length } } });
      expect((reportedError(exchange, () => body) ?? '').length).toBeLessThan(300);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../../base/testing/core.ts';
import { withReader } from '../capture-reader.ts';
import { CaptureWriter } from '../capture-writer.ts';
import { testCaptures } from '../testing/rig.ts';
import { START, sampleExchange } from '../testing/samples.ts';
import { MessageErrors } from './message-errors.ts';
import { Sqlite } from './sqlite.ts';

const NO = { message: 'No' };
const RPC = { jsonrpc: '2.0', id: 1, error: { code: 1, ...NO } };
const APOLLO = { protocol: 'graphql-ws' };
const CASES = [
  [{ type: 'error', id: '1', payload: [NO] }, 'GraphQL error: No'],
  [{ type: 'next', id: '1', payload: { data: null, errors: [NO] } }, 'GraphQL error: No'],
  [{ type: 'data', id: '1', payload: { errors: [NO] } }, 'GraphQL error: No', APOLLO],
  [{ type: 'error', id: '1', payload: NO }, 'GraphQL error: No', APOLLO],
  [{ type: 'connection_error', payload: { errors: [NO] } }, 'GraphQL error: No', APOLLO],
  [RPC, 'JSON-RPC error: No'],
  [[{ jsonrpc: '2.0', id: 2, result: 1, error: null }, RPC], 'JSON-RPC error: No'],
  [{ type: 'error', event_id: 'e1', error: { type: 'invalid_request_error', ...NO } }, 'Stream error: No'],
  [{ type: 'response.done', response: { status: 'failed', status_details: { error: NO } } }, 'Stream error: No'],
  [{ type: 'next', id: '1', payload: { data: { errors: [NO] }, errors: [] } }, undefined, APOLLO],
  [{ type: 'data', id: '1', payload: { errors: [NO] } }],
  [{ type: 'error', id: '1', payload: NO }],
  [{ type: 'error', error: { type: 'TypeError', ...NO } }],
  [{ error: 'A line of a log', level: 'error' }],
  [{ jsonrpc: '2.0', method: 'log', params: { error: NO } }],
  [{ type: 'chat', text: JSON.stringify(RPC) }],
  [RPC, undefined, { from: 'client' }],
  [RPC, undefined, { dropped: true }],
];
const EXPECTED = CASES.map(([, error]) => error);

function message(document, facts) {
  const data = Buffer.from(JSON.stringify(document, null, 1));
  return { from: 'origin', at: START, type: 'text', data, size: data.length, ...facts };
}

const SOCKETS = CASES.map(([document, , { protocol, ...facts } = {}]) => ({
  sample: { kind: 'websocket', status: 101, responseHeaders: protocol ? [['Sec-WebSocket-Protocol', protocol]] : [] },
  messages: [message({ error: null }), message(document, facts), message('The end')],
}));

test('an error in a message marks a WebSocket that is still open', async () => {
  const { begin, rows, ids } = await testCaptures();
  for (const { sample, messages } of SOCKETS) {
    const { recording } = begin({ ...sample, state: 'pending' });
    for (const one of messages) recording.message(one);
  }
  expect((await rows()).rows.map((row) => row.reportedError)).toEqual(EXPECTED);
  expect(await ids({ filter: 'is:error' })).toHaveLength(EXPECTED.filter(Boolean).length);
});

test('a file that is written, and one of version 1, get the same marks', () => {
  const path = join(scratchFolder(), 'a.tapline');
  const writer = CaptureWriter.create(path);
  for (const [index, { sample, messages }] of SOCKETS.entries())
    writer.add(sampleExchange(index + 1, sample), { messages });
  writer.finish();
  const errors = () => withReader(path, (reader) => [...reader.summaries()].map((one) => one.reportedError));
  expect(errors()).toEqual(EXPECTED);
  const db = new Sqlite(path, 'write');
  db.exec('ALTER TABLE exchanges DROP reported_error; ALTER TABLE exchanges DROP app; PRAGMA capture.user_version = 1');
  db.close();
  expect(errors()).toEqual(EXPECTED);
});

test('a shape that needs graphql-ws does not hide a later error, and no JSON makes the search throw', () => {
  const shapes = (value) => [
    { type: 'error', id: value, payload: value, error: value },
    { type: 'next', payload: { errors: [{}, value] } },
    { type: 'response.done', response: value, error: 'x' },
    [value, { error: {} }],
  ];
  const check = (value) => {
    const errors = new MessageErrors();
    for (const { data, ...facts } of [...shapes(value), RPC].map((one) => message(one)))
      errors.see(1, JSON.stringify(facts), data);
    expect(errors.take(sampleExchange(1, { kind: 'websocket' }))).toBe('JSON-RPC error: No');
  };
  fc.assert(fc.property(fc.jsonValue(), check), { seed: 1, numRuns: 300 });
});

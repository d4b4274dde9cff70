import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import validate from 'har-validator';
import { expect, it } from 'vitest';
import { FAILURE_CODES, onWire, PHASES, urlOf } from '../../../../src-shared/model/index.ts';
import { scratchFolder } from '../../../base/testing/core.ts';
import { sampleExchange } from '../../store/testing/samples.ts';
import { captureOf, entriesOf, harOf, imported } from '../testing/convert.ts';

const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const unicode = fc.string({ unit: 'binary', maxLength: 12 });
const bytes = fc.oneof(fc.uint8Array({ maxLength: 40 }), unicode).map((content) => Buffer.from(content));
const wire = fc.oneof(
  fc.string(),
  unicode.map(onWire),
  bytes.map((content) => content.toString('latin1')),
);
const name = fc.oneof(
  fc.constantFrom('Set-Cookie', 'set-cookie', 'Cookie', 'Content-Type'),
  wire.map((text) => `x${text}`),
);
const headers = fc.array(fc.tuple(name, wire), { maxLength: 4 });
const ms = fc.integer({ min: 0, max: 5_000_000 }).map((us) => us / 1000);
const instant = fc.integer({ min: 0, max: 1e9 }).map((us) => (1_700_000_000_000_000 + us) / 1000);
const version = fc.constantFrom('HTTP/1.1', 'HTTP/1.0', 'HTTP/2', 'ICY');

const request = fc.record({
  method: fc.constantFrom('GET', 'POST', 'purge', 'CONNECT'),
  scheme: fc.constantFrom('http', 'https'),
  authority: fc.constantFrom('api.test', 'API.test:443', '[::1]:8080'),
  target: wire.map((text) => `/${text}`),
  version,
  headers,
  pseudo: optional(fc.constant([[':method', 'GET']])),
  raw: optional(wire),
});
const response = fc.record({
  status: fc.integer({ min: 100, max: 999 }),
  reason: wire,
  version,
  headers,
  pseudo: optional(fc.constant([[':status', '200']])),
  raw: optional(wire),
});
const message = fc
  .record({
    from: fc.constantFrom('client', 'origin'),
    at: instant,
    type: fc.constantFrom('text', 'binary', 'close', 'ping', 'pong'),
    data: bytes,
    cut: fc.nat(1),
    compressed: optional(fc.constant(true)),
  })
  .map(({ cut, ...rest }) => ({ ...rest, size: rest.data.length + cut }));
const event = fc
  .record({ at: instant, data: bytes, event: optional(fc.string({ minLength: 1 })) })
  .map((fields) => ({ ...fields, from: 'origin', type: 'event', size: fields.data.length }));
const body = optional(fc.record({ content: bytes, lost: fc.constantFrom(0, 0, 9) }));
const link = (side) =>
  optional(
    fc.nat(2).map((port) => ({
      key: `${side}${port}`,
      facts: {
        side,
        openedAt: 1,
        timings: { tls: [0, port] },
        remote: { host: '::1', port },
        tls: { alpnOffered: [] },
      },
    })),
  );

const entry = fc
  .record({
    request,
    response: optional(response),
    forwarded: optional(request),
    responseTrailers: optional(headers),
    startedAt: instant,
    duration: ms,
    timings: fc.dictionary(
      fc.constantFrom(...PHASES),
      fc.tuple(
        ms.map((at) => at - 100),
        ms,
      ),
    ),
    failure: optional(
      fc.record({ code: fc.constantFrom(...FAILURE_CODES), side: fc.constant('origin'), message: unicode }),
    ),
    comment: optional(unicode.map((text) => `c${text}`)),
    pinned: optional(fc.constant(true)),
    parts: fc.record({ request: body, response: body, original: body }),
    messages: fc.oneof(fc.array(message, { maxLength: 5 }), fc.array(event, { maxLength: 2 })),
    client: link('client'),
    origin: link('origin'),
  })
  .map(({ parts, messages, client, origin, ...rest }) => {
    const present = Object.entries(parts).filter(([, part]) => part);
    const bodies = present.map(([part, { content, lost }]) => [
      part,
      { size: content.length + lost, stored: content.length, missing: lost ? 'cap' : undefined },
    ]);
    const state = rest.failure ? 'failed' : 'done';
    return {
      exchange: { ...sampleExchange(0), ...rest, state, url: urlOf(rest.request), bodies: Object.fromEntries(bodies) },
      bytes: Object.fromEntries(present.map(([part, { content }]) => [part, content])),
      messages,
      client,
      origin,
    };
  });

it('gives back every byte after export and import, from a HAR that is valid', async () => {
  const folder = scratchFolder();
  await fc.assert(
    fc.asyncProperty(fc.array(entry, { minLength: 1, maxLength: 12 }), async (made) => {
      const numbered = made.map((one, index) => ({ ...one, exchange: { ...one.exchange, id: 2 * index + 1 } }));
      const capture = captureOf(numbered, folder);
      const har = harOf(capture);
      await validate.har(JSON.parse(har));
      expect((await imported(har, folder)).entries).toEqual(entriesOf(capture));
    }),
    { seed: 8, numRuns: 40 },
  );
}, 60_000);

const exported = (sample, bytes = {}, rest = {}) =>
  JSON.parse(harOf(captureOf([{ exchange: sampleExchange(1, sample), bytes, messages: [], ...rest }]))).log.entries[0];

it('counts the tunnel and TLS in connect, and starts the entry when its set-up did', () => {
  const timings = { dns: [-100, 5], connect: [-95, 10], tunnel: [-85, 2], tls: [-83, 20], send: [0, 1], wait: [1, 7] };
  const origin = {
    key: 'a',
    facts: { side: 'origin', openedAt: 0, timings: {}, remote: { host: '10.0.0.1', port: 443 } },
  };
  expect(exported({ startedAt: 1000, timings }, {}, { origin })).toMatchObject({
    startedDateTime: '1970-01-01T00:00:00.963Z',
    time: 45,
    timings: { blocked: -1, dns: 5, connect: 32, ssl: 20, send: 1, wait: 7, receive: 0 },
    connection: '1',
    serverIPAddress: '10.0.0.1',
  });
  expect(exported({ reused: true }).timings).toMatchObject({ dns: -1, connect: -1, ssl: -1 });
});

it('writes a failure as status 0 with its sentence, and its time in the phase that failed', () => {
  const failure = { code: 'connect-timeout', side: 'origin', message: 'No answer.', phase: 'connect' };
  expect(exported({ status: null, state: 'failed', failure, duration: 3005, timings: { dns: [0, 5] } })).toMatchObject({
    time: 3005,
    timings: { connect: 3000 },
    response: { status: 0, _error: 'No answer.' },
  });
});

it('decodes a body, and keeps one that will not decode as it came', () => {
  const sample = { responseHeaders: [['Content-Encoding', 'gzip']] };
  const packed = gzipSync('é'.repeat(50));
  expect(exported(sample, { response: packed }).response).toMatchObject({
    bodySize: packed.length,
    content: { size: 100, text: 'é'.repeat(50), compression: 100 - packed.length },
  });
  const cut = packed.subarray(0, -9);
  expect(exported(sample, { response: cut }).response.content).toMatchObject({
    encoding: 'base64',
    text: cut.toString('base64'),
  });
});

it('writes large bodies in slices that join up', () => {
  const text = `a${'"€😀\n'.repeat(150_000)}`;
  const binary = Buffer.alloc(1_000_001, 0xfe);
  const { request, response } = exported({}, { request: binary, response: Buffer.from(text) });
  expect([request.postData.text === binary.toString('base64'), response.content.text === text]).toEqual([true, true]);
});

it('takes an edited body and URL from the standard fields', async () => {
  const edited = exported({}, { response: Buffer.from('old') });
  edited.response.content.text = 'newer';
  edited.request.url = 'https://other.test/x';
  const [{ exchange, bytes }] = (await imported(JSON.stringify({ log: { entries: [edited] } }))).entries;
  expect([exchange.url, exchange.bodies.response.size, `${bytes.response}`]).toEqual([
    'https://other.test/x',
    5,
    'newer',
  ]);
});

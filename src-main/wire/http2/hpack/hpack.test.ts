import { once } from 'node:events';
import { createServer, sensitiveHeaders } from 'node:http2';
import { Duplex } from 'node:stream';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { bareSession } from '../testing/session.ts';
import { HpackDecoder, HpackError } from './decoder.ts';
import { HpackEncoder, maxEncodedSize } from './encoder.ts';

const decode = (decoder, hex) => decoder.decode(Buffer.from(hex, 'hex'), 2 ** 20);
function encode(encoder, fields) {
  const target = Buffer.alloc(maxEncodedSize(fields));
  return target.toString('hex', 0, encoder.encode(fields, target, 0));
}

const REQUESTS = [
  { ':method': 'GET', ':scheme': 'http', ':path': '/', ':authority': 'www.example.com' },
  { ':method': 'GET', ':scheme': 'http', ':path': '/', ':authority': 'www.example.com', 'cache-control': 'no-cache' },
  {
    ':method': 'GET',
    ':scheme': 'https',
    ':path': '/index.html',
    ':authority': 'www.example.com',
    'custom-key': 'custom-value',
  },
].map(Object.entries);
const CODED_REQUESTS = [
  '828684418cf1e3c2e5f23a6ba0ab90f4ff',
  '828684be5886a8eb10649cbf',
  '828785bf408825a849e95ba97d7f8925a849e95bb8e8b4bf',
];
const REDIRECT = {
  ':status': '302',
  'cache-control': 'private',
  date: 'Mon, 21 Oct 2013 20:13:21 GMT',
  location: 'https://www.example.com',
};
const RESPONSES = [
  REDIRECT,
  { ...REDIRECT, ':status': '307' },
  {
    ...REDIRECT,
    ':status': '200',
    date: 'Mon, 21 Oct 2013 20:13:22 GMT',
    'content-encoding': 'gzip',
    'set-cookie': 'foo=ASDJKHQKBZXOQWEOPIUAXQWEOIU; max-age=3600; version=1',
  },
].map(Object.entries);

test.each([
  [
    'C.2',
    [
      '400a637573746f6d2d6b65790d637573746f6d2d686561646572',
      '040c2f73616d706c652f70617468',
      '100870617373776f726406736563726574',
      '82',
    ],
    [[['custom-key', 'custom-header']], [[':path', '/sample/path']], [['password', 'secret']], [[':method', 'GET']]],
  ],
  [
    'C.3',
    [
      '828684410f7777772e6578616d706c652e636f6d',
      '828684be58086e6f2d6361636865',
      '828785bf400a637573746f6d2d6b65790c637573746f6d2d76616c7565',
    ],
    REQUESTS,
  ],
  ['C.4', CODED_REQUESTS, REQUESTS],
  // The first three bytes set the table to the 256 bytes that this example assumes.
  [
    'C.6',
    [
      '3fe101488264025885aec3771a4b6196d07abe941054d444a8200595040b8166e082a62d1bff6e919d29ad171863c78f0b97c8e9ae82ae43d3',
      '4883640effc1c0bf',
      '88c16196d07abe941054d444a8200595040b8166e084a62d1bffc05a839bd9ab77ad94e7821dd7f2e6c7b335dfdfcd5b3960d5af27087f3672c1ab270fb5291f9587316065c003ed4ee5b1063d5007',
    ],
    RESPONSES,
  ],
])('decodes the examples of RFC 7541 %s', (_, blocks, expected) => {
  const decoder = new HpackDecoder();
  expect(blocks.map((hex) => decode(decoder, hex).map((field) => [...field]))).toEqual(expected);
});

test('encodes the requests of RFC 7541 C.4 as it does', () => {
  const encoder = new HpackEncoder();
  expect(REQUESTS.map((fields) => encode(encoder, fields))).toEqual(CODED_REQUESTS);
});

test.each([
  ['index 0', '80'],
  ['an index past the tables', 'be'],
  ['an endless number', 'ffffffffffffff01'],
  ['a string past the end', '000561'],
  ['a size over the limit', '3fe21f'],
  ['a size after a field', '8220'],
  ['padding of 8 bits', '0482f8ff'],
  ['padding of zeros', '048118'],
  ['EOS', '0484ffffffff'],
])('refuses %s', (_, hex) => expect(() => decode(new HpackDecoder(), hex)).toThrow(HpackError));

const bytes = fc
  .uint8Array({ maxLength: 90 })
  .map((array) => `${String.fromCharCode(...array)}${'0'.repeat(array.length * 8)}`);

test('any bytes survive, with their marks, while the table fills and changes size', () => {
  const text = fc.oneof(fc.constantFrom('', 'a', 'cookie', ':path', '/'), fc.string(), bytes);
  const field = fc.tuple(text, text, fc.boolean());
  const blocks = fc.array(fc.tuple(fc.array(field, { maxLength: 20 }), fc.array(fc.nat(5000), { maxLength: 2 })));
  const check = (all) => {
    const [encoder, decoder] = [new HpackEncoder(), new HpackDecoder()];
    for (const [fields, sizes] of all) {
      for (const size of sizes) encoder.limitTable(size);
      for (const size of sizes) decoder.allowedSize = size;
      const marked = fields.map(([name, value, neverIndexed]) => Object.assign([name, value], { neverIndexed }));
      const decoded = decode(decoder, encode(encoder, marked));
      expect(decoded.map((each) => [...each, Boolean(each.neverIndexed)])).toEqual(fields);
    }
  };
  fc.assert(fc.property(blocks, check), { seed: 7541, numRuns: 200 });
});

test('agrees with node:http2 in both directions', async () => {
  const { session, log } = bareSession('client');
  const socket = new Duplex({ read() {}, write: (chunk, _, done) => done(void session.receive(chunk)) });
  onTestFinished(() => void socket.destroy());
  const server = createServer();
  server.emit('connection', socket);
  session.announce([]);
  const value = fc.oneof(
    fc.constantFrom('a', 'b'),
    bytes.map((text) => `<${text.replace(/[^ -~\x80-\xff]/g, '')}>`),
  );
  const lists = fc.sample(fc.dictionary(fc.stringMatching(/^x-[a-e]{1,2}$/), value), { seed: 7541, numRuns: 60 });
  for (const list of lists) {
    const fields = [...REQUESTS[0], ...Object.entries(list), Object.assign(['secret', 's'], { neverIndexed: true })];
    const answered = new Promise((onFields) => {
      session.sendHead(session.open({ onFields, onSent() {}, onFlow() {} }), fields, true);
    });
    const asked = once(server, 'stream');
    socket.push(Buffer.concat(session.writer.take()));
    const [stream, headers, , raw] = await asked;
    expect([raw, headers[sensitiveHeaders]]).toEqual([fields.flat(), ['secret']]);
    stream.respond({ ...list, secret: 's', [sensitiveHeaders]: ['secret'] }, { endStream: true, sendDate: false });
    const reply = await answered;
    expect([reply.flat(), reply.at(-1).neverIndexed]).toEqual([[':status', '200', ...fields.slice(4).flat()], true]);
  }
  expect(log.filter(([name]) => name === 'error')).toEqual([]);
});

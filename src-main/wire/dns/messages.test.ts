import dns from 'dns-packet';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseAddress } from '../ip/address.ts';
import { fitDatagram, framed, isTruncated, readQuery, readReply, unframed, writeReply } from './messages.ts';

const ask = (name: string, type = 'A', additionals = []) =>
  dns.encode({ type: 'query', id: 77, flags: dns.RECURSION_DESIRED, questions: [{ name, type }], additionals });

test("a reply repeats the query's id and spelling, and another library reads it", () => {
  const query = readQuery(ask('API.Test'));
  expect(query).toMatchObject({ name: 'api.test', type: 'A', ordinary: true });
  const reply = writeReply(query, 'found', ['192.0.2.1', '2001:db8::1'].map(parseAddress), 10);
  expect(dns.decode(reply)).toMatchObject({
    id: 77,
    rcode: 'NOERROR',
    flag_rd: true,
    flag_ra: true,
    questions: [{ name: 'API.Test' }],
    answers: [
      { name: 'API.Test', type: 'A', ttl: 10, data: '192.0.2.1' },
      { type: 'AAAA', data: '2001:db8::1' },
    ],
  });
  expect(readReply(writeReply(query, 'unknown'))).toMatchObject({ result: 'unknown', answers: [] });
  expect([readQuery(reply), readReply(query.bytes)]).toEqual([undefined, undefined]);
});

test('a reply that is too long for the client is marked, so that it asks over TCP', () => {
  const addresses = Array(40).fill(parseAddress('192.0.2.1'));
  const truncated = (query) => isTruncated(fitDatagram(query, writeReply(query, 'found', addresses)));
  expect(truncated(readQuery(ask('a.test')))).toBe(true);
  expect(truncated(readQuery(ask('a.test', 'A', [{ type: 'OPT', name: '.', udpPayloadSize: 4096 }])))).toBe(false);
});

test('no bytes make a reader throw, and whatever is read as a query can be answered', () => {
  const query = ask('www.example.test', 'UNKNOWN_65');
  expect(readQuery(query).type).toBe('HTTPS');
  const answers = [
    { type: 'TXT', name: 'a.test', data: 'text' },
    { type: 'MX', name: 'a.test', data: { exchange: 'mail.test' } },
  ];
  const reply = dns.encode({ type: 'response', questions: [{ name: 'a.test', type: 'TXT' }], answers });
  const edits = fc.array(fc.tuple(fc.nat(70), fc.oneof(fc.constantFrom(0, 12, 0xc0), fc.nat(255))), { maxLength: 4 });
  fc.assert(
    fc.property(fc.constantFrom(query, reply), edits, fc.option(fc.nat(90)), (message, changes, length) => {
      const bytes = Buffer.concat([message], length ?? message.length);
      for (const [at, value] of changes) bytes[at] = value;
      readReply(bytes);
      const read = readQuery(bytes);
      if (read) expect(writeReply(read, 'failed').subarray(0, 2)).toEqual(bytes.subarray(0, 2));
    }),
    { seed: 1035, numRuns: 5000 },
  );
});

test('messages come out of a TCP stream whole, however it was cut', async () => {
  const messages = [ask('a.test'), Buffer.alloc(0), Buffer.alloc(300, 1)];
  const stream = Buffer.concat(messages.map(framed));
  for (const size of [1, 7, 1000]) {
    const read = [];
    const chunks = async function* () {
      for (let at = 0; at < stream.length; at += size) yield stream.subarray(at, at + size);
    };
    for await (const message of unframed(chunks())) read.push(message);
    expect(read).toEqual(messages);
  }
});

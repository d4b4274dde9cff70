import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { toOriginForm } from './origin-form.ts';
import { parseRequestHead, parseResponseHead } from './parse-head.ts';
import { MAX_HEAD_BYTES, MessageParser } from './parser.ts';
import { serializeRequestHead, serializeResponseHead } from './serialize.ts';

/** Everything that the codec makes of a stream cut at `cuts` and then closed. */
function read(role, text, cuts = []) {
  const messages = [];
  const notes = new Set();
  let failure;
  const parser = new MessageParser(role, {
    head(raw) {
      const parsed = role === 'request' ? parseRequestHead(raw, 'http') : parseResponseHead(raw, 'GET');
      if (!parsed) failure = 'not HTTP';
      else messages.push({ ...parsed, body: '', chunks: [], ended: false });
      for (const note of parsed?.notes ?? []) notes.add(note.code);
      return parsed?.framing;
    },
    data(bytes, opens) {
      messages.at(-1).body += bytes.toString('latin1');
      if (opens) messages.at(-1).chunks.push(opens.line);
    },
    end: (trailers) => Object.assign(messages.at(-1), { trailers, ended: true }),
    note: (note) => notes.add(note.code),
    fail(cause) {
      // The excerpt in a message shows as much as had arrived.
      failure = cause.replace(/begins with .*/s, 'begins wrongly');
    },
  });
  const bytes = Buffer.from(text, 'latin1');
  const edges = [0, ...cuts.map((cut) => cut % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
  for (let i = 1; i < edges.length; i++) {
    for (let rest = bytes.subarray(edges[i - 1], edges[i]); rest.length && !failure; ) rest = parser.push(rest);
  }
  const whole = !failure && parser.close();
  return { messages, notes: [...notes], failure, whole };
}

const CHUNKED = 'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n';
const SLOPPY_REPLIES = [
  ['HTTP/1.1 200 OK\nContent-Length: 2\n\nok', 'bare-lf'],
  ['HTTP/1.1 200 OK\r\nA: 1\nContent-Length: 2\n\r\nok', 'bare-lf'],
  ['\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok', 'leading-bytes'],
  ['\xef\xbb\xbfHTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok', 'leading-bytes'],
  ['http/1.1  200OK\r\nContent-Length: 2\r\n\r\nok', 'odd-start-line'],
  ['ICY 200 OK\r\nicy-name: radio\r\n\r\nok', 'odd-start-line'],
  ['HTTP/1.1 200 OK\r\nA: 1\r\n\t2\r\nContent-Length: 2\r\n\r\nok', 'folded-header'],
  ['HTTP/1.1 200 OK\r\njunk\r\nContent-Length: 2\r\n\r\nok', 'not-a-header'],
  ['HTTP/1.1 200 OK\r\nMy Name: 1\r\nContent-Length: 2\r\n\r\nok', 'bad-header-name'],
  ['HTTP/1.1 200 OK\r\nA: 1\x002\r\nContent-Length: 2\r\n\r\nok', 'control-character'],
  ['HTTP/1.1 200 OK\r\nContent-Length: 2, 2\r\n\r\nok', 'repeated-length'],
  ['HTTP/1.1 200 OK\r\nContent-Length: two\r\n\r\nok', 'bad-length'],
  ['HTTP/1.1 200 OK\r\nTransfer-Encoding: identity\r\nContent-Length: 2\r\n\r\nok', 'odd-coding'],
  [`${CHUNKED}2\nok\n0\n\n`, 'bare-lf-chunks'],
  [`${CHUNKED}1\r\no\r\n\r\n1 \r\nk0\r\n\r\n`, 'odd-chunks'],
  [`${CHUNKED}2\r\nok\r\n0\r\n`, 'unfinished-chunks'],
  [`${CHUNKED}ok`, 'no-chunks'],
];
const REQUESTS = [
  'GET /a HTTP/1.1\r\nHost: a\r\n\r\n\r\nGET http://b/c d HTTP/1.0\n\n',
  'POST / HTTP/1.1\r\nContent-Length: 3\r\n\r\nabcCONNECT a:1 HTTP/1.1\r\n\r\n',
  'PUT / HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n00A;x=1\r\n0123456789\r\n0\r\nSum: 1\r\n\r\n',
];

describe('a reply', () => {
  test.each(SLOPPY_REPLIES)('is read and noted: %j', (text, note) => {
    const { messages, notes, whole } = read('response', text);
    expect(messages).toMatchObject([{ head: { status: 200 }, body: 'ok', ended: true }]);
    expect([notes, whole]).toEqual([[note], true]);
  });

  test('keeps a value whose last byte looks like a no-break space', () => {
    expect(parseResponseHead('HTTP/1.1 200 OK\r\nA: voil\xc3\xa0 \r\n\r\n', 'GET').head.headers).toEqual([
      ['A', 'voil\xc3\xa0'],
    ]);
  });

  test('that is a bare document is HTTP/0.9, and any other protocol is refused at once', () => {
    expect(read('response', '<p>hi').messages).toMatchObject([{ head: { version: 'HTTP/0.9' }, body: '<p>hi' }]);
    expect(read('response', 'SSH-2.0-OpenSSH').failure).toBe('it begins wrongly');
  });

  test.each([
    `${CHUNKED}5\r\nok`,
    `${CHUNKED}2\r\nok\r\n`,
    'HTTP/1.1 200 OK\r\nContent-Length: 3\r\n\r\nok',
    'HTTP/1.1 20',
  ])('that is cut is not whole: %j', (text) => expect(read('response', text).whole).toBe(false));
});

describe('ambiguous framing is settled one way', () => {
  test.each([
    ['Content-Length: 9\r\nTransfer-Encoding: chunked', 'Transfer-Encoding: chunked'],
    ['Transfer-Encoding : chunked', 'Transfer-Encoding: chunked'],
    ['Transfer-Encoding:\r\n chunked', 'Transfer-Encoding: chunked'],
    ['Transfer-Encoding: chunked\r\nTransfer-Encoding: identity', 'Transfer-Encoding: chunked'],
    ['Content-Length: 9\r\nContent-Length: 2', 'Content-Length: 2'],
    ['Content-Length: +2', 'Content-Length: 2'],
    ['Content-Length: 2\r\nTransfer-Encoding: xchunked', 'Content-Length: 2'],
    ['Content-Length: 2\r\nTransfer-Encoding\x0b: chunked', 'Content-Length: 2'],
    ['A: 1\rContent-Length: 2', 'A: 1 Content-Length: 2'],
  ])('%j', (sent, forwarded) => {
    const request = parseRequestHead(`POST / HTTP/1.1\r\n${sent}\r\n\r\n`, 'http');
    expect(serializeRequestHead(request.settled)).toBe(`POST / HTTP/1.1\r\n${forwarded}\r\n\r\n`);
    const response = parseResponseHead(`HTTP/1.1 200 OK\r\n${sent}\r\n\r\n`, 'GET');
    expect(serializeResponseHead(response.settled)).toBe(`HTTP/1.1 200 OK\r\n${forwarded}\r\n\r\n`);
  });

  test('and a request with no usable framing is at fault', () => {
    expect(parseRequestHead('POST / HTTP/1.1\r\nContent-Length: -1\r\n\r\n', 'http').fault).toContain('"-1"');
  });
});

test.each([
  [
    'GET http://a:81/b//../c?d HTTP/1.1\r\nproxy-connection: x\r\n y\r\nhOsT:a\r\n\r\n',
    'GET /b//../c?d HTTP/1.1\r\nhOsT:a\r\n\r\n',
  ],
  ['GET HTTP://u@a?q HTTP/1.0\nProxy-Authorization: x\nProxy-Other: 1\n\n', 'GET /?q HTTP/1.0\nProxy-Other: 1\n\n'],
  ['GET http://a HTTP/1.1\r\n\r\n', 'GET / HTTP/1.1\r\n\r\n'],
])('origin form changes only the target and the proxy headers: %j', (sent, forwarded) => {
  expect(toOriginForm(parseRequestHead(sent, 'http').head).raw).toBe(forwarded);
});

test.each([
  ['a head', `GET / HTTP/1.1\r\nA: ${'a'.repeat(MAX_HEAD_BYTES)}`, 'its head is larger than 1 MB'],
  ['blank lines', '\r\n'.repeat(1000), 'it is nothing but blank lines or padding'],
  ['a chunk size', `${REQUESTS[2].split('00A')[0]}${'0'.repeat(20_000)}`, 'a chunk size line has no end'],
  ['trailers', `${REQUESTS[2].split('00A')[0]}0\r\n${'A: 1\r\n'.repeat(200_000)}`, 'its trailers are too large'],
])('%s cannot grow without bound', (_, text, failure) => {
  expect(read('request', text, [5, 70_000]).failure).toBe(failure);
});

describe.each([
  ['request', REQUESTS],
  ['response', SLOPPY_REPLIES.map(([text]) => text)],
])('a %s stream', (role, samples) => {
  const insert = fc.oneof(
    fc.constantFrom('', '\r', '\n', '\r\n', ' ', ':', '0', 'f', ';', '\0'),
    fc.string({ unit: fc.nat(255).map((code) => String.fromCharCode(code)) }),
  );
  const mutated = fc
    .tuple(
      fc.array(fc.constantFrom(...samples), { minLength: 1, maxLength: 3 }),
      fc.array(fc.tuple(fc.nat(400), fc.nat(3), insert), { maxLength: 4 }),
    )
    .map(([parts, edits]) =>
      edits.reduce(
        (text, [at, drop, add]) =>
          text.slice(0, at % (text.length || 1)) + add + text.slice((at % (text.length || 1)) + drop),
        parts.join(''),
      ),
    );

  test('reads the same however it is split, mutated or not', () => {
    fc.assert(
      fc.property(mutated, fc.array(fc.nat(400), { maxLength: 30 }), (text, cuts) => {
        expect(read(role, text, cuts)).toEqual(read(role, text));
      }),
      { seed: 9112, numRuns: 2000 },
    );
  });
});

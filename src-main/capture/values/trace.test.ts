import { brotliCompressSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { captureOf, harOf } from '../formats/testing/convert.ts';
import { withReader } from '../store/capture-reader.ts';
import { sampleExchange } from '../store/testing/samples.ts';
import { toBase64, toHtml, toJson, toPercent } from './encodings.ts';
import { ValueSearch } from './search.ts';
import { trace } from './trace.ts';
import { ValueSet } from './value-set.ts';

const TOKEN = 'k7Qx9/Zp2+Lm4Vb8Rt1Ws6Yd3==';

const made = (...samples) =>
  captureOf(
    samples.map(({ sent, got, messages = [], ...sample }, at) => ({
      exchange: sampleExchange(at + 1, sample),
      bytes: { request: sent && Buffer.from(sent), response: got && Buffer.from(got) },
      messages,
    })),
  );
const traced = (path, value) => withReader(path, (reader) => trace(reader, value, () => {}));
const coded = (coding, got) => ({ responseHeaders: [['Content-Encoding', coding]], got });

const CARRIERS = [
  { url: `https://b.test/p/${toPercent(TOKEN)}` },
  { requestHeaders: [['X-Who', toBase64(`ann:${TOKEN}`)]] },
  { sent: `{"a":"${TOKEN.replace('/', '\\/').replace('+', '\\u002B')}"}` },
  { sent: gzipSync(`u=${toPercent(toPercent(TOKEN))}`), requestHeaders: [['Content-Encoding', 'gzip']] },
  { kind: 'websocket', messages: [{ from: 'client', at: 1, type: 'text', data: Buffer.from(TOKEN), size: 27 }] },
];

it.each([
  ['gzip', gzipSync],
  ['br', brotliCompressSync],
])('finds who gave a value in %s, and who carried it in any encoding', (coding, compress) => {
  const others = [
    coded('gzip', gzipSync('nothing')),
    coded('gzip', Buffer.concat([gzipSync('stray'), Buffer.alloc(9)])),
  ];
  const path = made(...others, coded(coding, compress(`{"t":"${TOKEN}"}`)), { got: TOKEN }, ...CARRIERS);
  for (const value of [TOKEN, toPercent(TOKEN)]) {
    const { givenBy, carriers, hosts } = traced(path, value);
    expect(givenBy).toMatchObject({ id: 3, place: 'body', before: '{"t":"', match: TOKEN });
    expect(carriers.map(({ id, place, encodings }) => `${id} ${place} ${encodings}`)).toEqual([
      '5 URL percent',
      '6 X-Who header base64',
      '7 body json',
      '8 body percent',
      '9 message ',
    ]);
    expect(hosts).toEqual([
      { host: 'b.test', requests: 1 },
      { host: 'api.test', requests: 4 },
    ]);
  }
});

it('finds a short value only where it is whole', () => {
  const path = made(...['/a/20', '/a/120', '/a%20b', '/é?n=20'].map((target) => ({ url: `https://a.test${target}` })));
  expect([traced(path, '20').ids, traced(path, 'é').ids]).toEqual([[1, 4], [4]]);
});

it('redacts a secret from every exchange, under one placeholder, even if only a later one names it', () => {
  const other = 'Zq8Xw7Cv6Bn5Mk4J';
  const path = made(
    ...CARRIERS,
    { got: `{"token":"${TOKEN}","password":"${other}","secret":"password"}` },
    { sent: `${TOKEN} ${other} password` },
    { requestHeaders: [['Who', toBase64(`bob:${TOKEN}`)]] },
  );
  const har = harOf(path, true);
  expect(har).not.toMatch(/Lm4Vb8|Zq8Xw7/);
  const [url, vendorHeader, json, form, socket, , last, header] = JSON.parse(har).log.entries;
  // A random value under an `X-` name may be a key in itself, so all of it goes.
  expect(vendorHeader.request.headers[1].value).toBe('REDACTED');
  expect(last.request.postData.text).toBe('REDACTED-1 REDACTED-2 password');
  expect([
    url.request.url,
    header.request.headers[1].value,
    json.request.postData.text,
    form.request.postData.text,
    socket._webSocketMessages[0].data,
  ]).toEqual(['https://b.test/p/REDACTED-1', 'Ym9iOmREDACTED-1', '{"a":"REDACTED-1"}', 'u=REDACTED-1', 'REDACTED-1']);
});

it('finds any value under any two encodings, alone and among many', () => {
  const set = new ValueSet();
  for (let at = 0; at < 5000; at++) set.add(`sk_live_${at}_x`);
  const escapes = fc.constantFrom(toPercent, toJson, toHtml, (text) => text);
  const first = fc.oneof(
    escapes,
    fc.constantFrom(0, 1, 2).map((pad) => (text) => toBase64(`${' '.repeat(pad)}${text} x`)),
  );
  fc.assert(
    fc.property(fc.stringMatching(/^[\w"/+=<é]{12,40}$/), first, escapes, (value, inner, outer) => {
      const text = `( ${outer(inner(value))} )`;
      const number = set.add(value);
      expect(set.find(text).map((found) => found.number)).toEqual([number]);
      expect(new ValueSearch(value).find(text)).toBeDefined();
    }),
    { seed: 17, numRuns: 300 },
  );
  expect(set.find('sk_live_4999_x sk_live_5000_x')).toEqual([{ start: 0, end: 14, number: 5000 }]);
});

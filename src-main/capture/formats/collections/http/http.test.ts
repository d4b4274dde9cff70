import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { draft, sentHeaders } from '../../../../../src-shared/draft/draft.ts';
import { entryOf, requestOfEntry } from '../entries.ts';
import { fillDraft } from '../variables.ts';
import { joinLines } from './blocks.ts';
import { bodyText, boundaryIn } from './body.ts';
import { rewriteBlock, withoutRequest, withRequest } from './edit.ts';
import { readHttpFile } from './read.ts';
import { writeHttpFile } from './write.ts';

const only = (text) => readHttpFile(text).requests[0].draft;
const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 10 });
const ODD = [
  'a',
  ' ',
  '\n',
  '\r',
  '\r\n',
  '#',
  '###',
  '//',
  '< ',
  '< ./f',
  '> {%',
  '@a=1',
  '&',
  '{{x}}',
  'é',
  '\0',
  '\t',
  '"',
];

test.each([
  ['a.test/x', { method: 'GET', url: 'a.test/x' }],
  ['Post   http://a.test/a b HTTP/1.1', { method: 'POST', url: 'http://a.test/a b' }],
  ['GET /x\nHost: a.test:443', { url: 'https://a.test:443/x' }],
  ['GET {{h}}/x?\n  # &no=1\n  &a=1\n  &b=2\n{{me}}', { url: '{{h}}/x?a=1&b=2', headers: [{ name: '{{me}}' }] }],
  ['POST a.test\nContent-Type: application/x-www-form-urlencoded\n\na=1\n&b=2\n\n', { body: { form: 'a=1&b=2' } }],
  ['POST a.test\r\n\r\n\r\none\r\n\r\ntwo\r\n\r\n> {%\r\nx\r\n%}\r\n', { body: { text: 'one\n\ntwo' } }],
  ['POST a.test\n\n< ./a.bin', { body: { type: 'file', path: './a.bin' } }],
  [
    'POST a.test\nX-REQUEST-TYPE: GraphQL\n\n{ a }\n\n{"b":1}',
    { body: { text: '{"query":"{ a }","variables":{"b":1}}' } },
  ],
  [
    "curl a.test \\\n -H 'A: {{b}}' -d '{{c}}'",
    { body: { text: '{{c}}' }, headers: [{ name: 'A', value: '{{b}}' }, { name: 'Content-Type' }], literal: [] },
  ],
])('reads %j', (text, expected) => expect(only(text)).toMatchObject(expected));

test('a bad request costs only itself, and is named by its line', () => {
  const { requests, problems } = readHttpFile(
    'GET a.test\n###\nsome words\n###\nPUT a.test\n{"a": 1}\n###\nGET b.test',
  );
  expect(requests).toHaveLength(2);
  expect(problems).toEqual([
    expect.stringMatching(/line 3.*not a method/),
    expect.stringMatching(/line 5.*not a header/),
  ]);
});

test('any captured request comes back from a file with the same headers and body, and names no file', () => {
  const type = fc.constantFrom(
    undefined,
    'text/plain',
    'application/json',
    'application/x-www-form-urlencoded',
    'multipart/form-data; boundary=a',
  );
  const parts = textOf(...ODD).map(
    (text) => `--a\r\nContent-Disposition: form-data; name="n"\r\n\r\n${text}\r\n--a--\r\n`,
  );
  const body = fc.oneof(
    fc.oneof(textOf(...ODD), parts).map((text) => Buffer.from(text)),
    fc.uint8Array().map((bytes) => Buffer.from(bytes)),
  );
  fc.assert(
    fc.property(type, fc.constantFrom('X', '#X', '&X'), textOf(...ODD), body, (stated, name, value, bytes) => {
      const entry = entryOf({ title: '', draft: draft.parse({ url: 'http://a.test/{{y}}' }) }, new Map());
      const headers = [[name, value], ...(stated ? [['Content-Type', stated]] : [])];
      entry.exchange.request.headers = headers;
      entry.bytes.request = bytes;
      const read = readHttpFile(writeHttpFile({ requests: [requestOfEntry(entry)], variables: new Map() }));
      expect([read.requests.length, read.variables.size]).toEqual([1, 0]);
      const sent = fillDraft(read.requests[0].draft, { definitions: new Map() });
      expect(sentHeaders(sent.headers)).toEqual(headers);
      const { bytes: inline } = sent.body;
      const text = bodyText(sent.body, boundaryIn(stated ?? ''), 'FILE');
      expect(inline === undefined ? Buffer.from(text) : Buffer.from(inline, 'latin1')).toEqual(bytes);
    }),
    { seed: 9110, numRuns: 3000 },
  );
});

describe('saving one request', () => {
  const FILE = [
    '@host = http://a.test',
    '### First',
    '# Why it exists',
    '@id = 1',
    'Post  {{host}}/a?',
    '  # &off=1',
    '  &on=1 HTTP/1.1',
    '# about X',
    'x-one:1',
    '',
    '{"a":1}',
    '',
    '> {% check() %}',
    '',
    '###',
    'GET {{host}}/b',
  ].join('\r\n');
  const saved = (index, change) => {
    const { blocks, blockOf, requests } = readHttpFile(FILE);
    const request = requests[index];
    const edited = { ...request, draft: { ...request.draft, ...change(request.draft) } };
    return blocks
      .map((lines) => (lines === blockOf.get(request) ? rewriteBlock(lines, edited) : joinLines(lines)))
      .join('');
  };

  test('untouched changes nothing', () => expect(saved(0, () => ({}))).toBe(FILE));

  test('changes only the section that was edited', () => {
    expect(saved(0, ({ body }) => ({ body: { ...body, text: '{"a":2}' } }))).toBe(FILE.replace('"a":1', '"a":2'));
    expect(saved(0, () => ({ headers: [{ name: 'Y', value: '2' }] }))).toBe(FILE.replace('x-one:1', 'Y: 2'));
    expect(saved(1, ({ body }) => ({ body: { ...body, type: 'json', text: '1' } }))).toBe(
      `${FILE}\r\nContent-Type: application/json\r\n\r\n1`,
    );
  });

  test("adds in the file's line ends, and deleting keeps the variables", () => {
    const request = { title: 'New', draft: only('GET a.test') };
    expect(withRequest(FILE, request)).toBe(`${FILE}\r\n\r\n### New\r\nGET a.test\r\n`);
    expect([...readHttpFile(withoutRequest(readHttpFile(FILE).blocks[1])).variables]).toEqual([['id', '1']]);
  });
});

import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../base/testing/core.ts';
import { ListSplitter } from './input/json-items.ts';
import { harEntry, harFile, harOf, imported } from './testing/convert.ts';

const named = (path: string) => harEntry({ request: { url: `https://api.test/${path}` } });
const har = harFile(named('é'), named('😀'));
const urls = ({ entries }) => entries.map(({ exchange }) => exchange.url.replace('https://api.test/', ''));
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

describe('recognising a file', () => {
  it.each([
    ['a byte-order mark', `\ufeff${har}`],
    ['CRLF', har.replaceAll('\n', '\r\n')],
    ['UTF-16', utf16(`\ufeff${har}`)],
    ['big-endian UTF-16 with no mark', utf16(har).swap16()],
    ['gzip', gzipSync(utf16(`\ufeff${har}`))],
    ['ZIP and gzip', gzipSync(zipSync({ 'x/a.har': Buffer.from(har), 'notes.txt': Buffer.from('') }))],
    ['NaN and a trailing comma', har.replace('"receive": 2', '"receive": NaN,')],
    ['no log around its entries', JSON.stringify(JSON.parse(har).log)],
  ])('reads a HAR with %s', async (_, content) => {
    const result = await imported(content);
    expect([urls(result), result.report.problems]).toEqual([['é', '😀'], []]);
  });

  it('says so when it has to guess a code page', async () => {
    const result = await imported(Buffer.from(harFile(named('\xe9\x80-\xc3\xa9')), 'latin1'));
    expect([urls(result), result.report.problems]).toEqual([['é€-é'], [expect.stringContaining('Windows-1252')]]);
  });

  it.each([
    ['an empty file', '', 'it is empty'],
    ["Charles's binary format", Buffer.from('aced00057372', 'hex'), 'File › Export Session'],
    ['other JSON', '{"entry":[]}', 'no list at log.entries'],
    ['a list of something else', '[1, 2]', 'none of its entries can be read'],
    ['a page', '<html></html>', 'it is not a Tapline capture, a HAR'],
    ['another ZIP', zipSync({ a: Buffer.from('a'), b: Buffer.from('b') }), 'no Fiddler or Charles session'],
    ['a cut ZIP', zipSync({ a: Buffer.from('a') }).subarray(0, 40), 'damaged or cut short'],
  ])('refuses %s, and says why', async (_, content, cause) => {
    await expect(imported(content)).rejects.toThrow(cause);
  });

  it('refuses an archive that would unpack past the limit, before unpacking any', async () => {
    const zip = Buffer.from(zipSync({ 'raw/1_c.txt': Buffer.alloc(99), 'raw/1_s.txt': Buffer.alloc(99) }));
    const record = Buffer.from('PK\x01\x02');
    for (const at of [zip.indexOf(record), zip.lastIndexOf(record)]) zip.writeUInt32LE(3 * 2 ** 30, at + 24);
    await expect(imported(zip)).rejects.toThrow('more than 4 GB');
  });
});

describe('a damaged file', () => {
  it('reports each bad entry and loads the rest', async () => {
    const content = harFile(named('a'), null, { request: {} }, named('broken'), named('b')).replace(
      '/broken"',
      '/broken",,',
    );
    const result = await imported(content);
    expect(urls(result)).toEqual(['a', 'b']);
    expect(result.report.problems).toEqual([
      'Entry 2 was left out: it is not an object.',
      'Entry 3 was left out: it has no URL.',
      expect.stringMatching(/^Entry 4 was left out: it is not valid JSON/),
    ]);
  });

  it('loads what comes before a cut', async () => {
    const result = await imported(har.slice(0, -40));
    expect([urls(result), result.report.problems]).toEqual([
      ['é'],
      [expect.stringContaining('past entry 1: it is cut short')],
    ]);
  });

  it('loads and exports whatever values stand in the fields', async () => {
    const folder = scratchFolder();
    const junk = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constantFrom(-1, 1e308, '', '__proto__'));
    const some = (...keys) => fc.dictionary(fc.constantFrom(...keys), junk);
    const entry = fc
      .tuple(
        some('startedDateTime', 'time', 'connection', 'serverIPAddress', 'comment', '_webSocketMessages', '_tapline'),
        some('method', 'httpVersion', 'headers', 'postData', 'bodySize'),
        some('status', 'statusText', 'headers', 'bodySize', '_error'),
        some('size', 'text', 'encoding', 'mimeType'),
        some('dns', 'connect', 'ssl', 'wait'),
      )
      .map(([rest, request, response, content, timings]) =>
        harEntry({ ...rest, request, response: { ...response, content }, timings }),
      );
    await fc.assert(
      fc.asyncProperty(fc.array(entry, { minLength: 20, maxLength: 20 }), async (entries) => {
        const { capture } = await imported(harFile(...entries), folder);
        expect(JSON.parse(harOf(capture)).log.entries).toHaveLength(20);
      }),
      { seed: 8, numRuns: 15 },
    );
  });
});

it('cuts a JSON list into its items, however the bytes are divided', () => {
  fc.assert(
    fc.property(
      fc.array(fc.jsonValue()),
      fc.jsonValue(),
      fc.integer({ min: 1, max: 30 }),
      fc.nat(1),
      (items, other, size, indent) => {
        const text = Buffer.from(
          JSON.stringify({ 'a"[': other, log: { pages: [other], entries: items }, z: [other] }, null, indent),
        );
        const splitter = new ListSplitter((keys) => keys.join() === 'log,entries');
        const found = [];
        for (let at = 0; at < text.length; at += size) found.push(...splitter.push(text.subarray(at, at + size)));
        expect(JSON.stringify(found.map((item) => JSON.parse(item.toString())))).toBe(JSON.stringify(items));
        expect(splitter.complete).toBe(true);
      },
    ),
    { seed: 8 },
  );
});

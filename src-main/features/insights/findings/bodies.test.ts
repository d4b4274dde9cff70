import { randomBytes } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { analyzedHar } from '../testing/captures.ts';
import { curlProgram, insightsRig, times } from '../testing/rig.ts';
import { readImageHeader } from './image-header.ts';

const TEXT = Buffer.from(JSON.stringify(times(2000, (id) => ({ id, name: 'thing' }))));

/** Answers each path with its headers and body. */
const serving = (replies) =>
  insightsRig(({ url }, response) => response.writeHead(200, replies[url][0]).end(replies[url][1]));

function png(width: number, height: number, size: number) {
  const bytes = Buffer.alloc(size);
  bytes.write('\x89PNG\r\n\x1a\n\0\0\0\rIHDR', 'latin1');
  bytes.writeUInt32BE(width, 16);
  bytes.writeUInt32BE(height, 20);
  return bytes;
}

describe.skipIf(curlProgram.missing)('uncompressed-body', () => {
  const json = { 'Content-Type': 'application/json' };

  test('measures the saving, and says which side to change', async () => {
    const rig = await serving({ '/list': [json, TEXT] });
    await rig.curl('--compressed', '-A', 'Asks/1', '/list');
    await rig.curl('/list');
    const findings = (await rig.found('uncompressed-body')).sort((a, b) => a.exchanges[0] - b.exchanges[0]);
    expect(findings).toMatchObject([
      { bytes: TEXT.length - gzipSync(TEXT).length, fix: { text: expect.stringContaining('at the server') } },
      { summary: expect.stringContaining('did not ask'), fix: { text: expect.stringContaining('--compressed') } },
    ]);
  });

  test('leaves alone text that is compressed, small, or would not shrink', async () => {
    const rig = await serving({
      '/packed': [{ ...json, 'Content-Encoding': 'gzip' }, gzipSync(TEXT, { level: 0 })],
      '/small': [json, TEXT.subarray(0, 900)],
      '/noise': [json, randomBytes(40_000).toString('base64')],
    });
    await rig.curl('--compressed', '/packed', '/small', '/noise');
    expect(await rig.analysis()).toMatchObject({ count: 3, findings: [] });
  });
});

describe.skipIf(curlProgram.missing)('heavy-image', () => {
  const image = { 'Content-Type': 'image/png' };

  test('catches too many bytes for the pixels, and too many pixels for a screen', async () => {
    const rig = await serving({
      '/photo': [image, png(400, 400, 400_000)],
      '/raw': [image, png(6000, 4000, 1_500_000)],
    });
    await rig.curl('/photo', '/raw');
    const [finding] = await rig.found('heavy-image');
    expect(finding).toMatchObject({ exchanges: [1, 2], bytes: 1_900_000 });
    expect(finding.summary).toContain('/raw, a 6000 × 4000 PNG of 1.43 MB');
  });

  test('leaves alone a large picture that is well compressed, an icon, and a download', async () => {
    const rig = await serving({
      '/hero': [image, png(1920, 1080, 500_000)],
      '/icon': [image, png(32, 32, 4000)],
      '/original': [{ ...image, 'Content-Disposition': 'attachment' }, png(6000, 4000, 3_000_000)],
    });
    await rig.curl('/hero', '/icon', '/original');
    expect(await rig.analysis()).toMatchObject({ count: 3, findings: [] });
  });
});

describe('image headers', () => {
  const padded = (hex: string) => Buffer.concat([Buffer.from(hex.replaceAll(' ', ''), 'hex'), Buffer.alloc(30)]);

  test.each([
    ['JPEG', 'ffd8 ffe0 0004 0000 ffc2 0011 08 00c8 012c'],
    ['WebP', '52494646 00000000 57454250 56503820 00000000 000000 9d012a 2c01 c800'],
    ['WebP', '52494646 00000000 57454250 5650384c 00000000 2f 2bc13100'],
    ['WebP', '52494646 00000000 57454250 56503858 0a000000 00000000 2b0100 c70000'],
    ['BMP', '424d 00000000 00000000 00000000 28000000 2c010000 38ffffff'],
  ])('gives the size of a %s', (format, hex) => {
    expect(readImageHeader(padded(hex))).toEqual({ format, width: 300, height: 200 });
  });

  test('survives any bytes after a signature', () => {
    const signatures = fc.constantFrom('\x89PNG\r\n\x1a\n\0\0\0\rIHDR', '\xff\xd8\xff', 'RIFF\0\0\0\0WEBPVP8X', 'BM');
    const holds = fc.property(signatures, fc.uint8Array({ maxLength: 60, size: 'max' }), (signature, rest) => {
      const header = readImageHeader(Buffer.concat([Buffer.from(signature, 'latin1'), rest]));
      return !header || (header.width >= 0 && header.height >= 0);
    });
    fc.assert(holds, { seed: 1, numRuns: 500 });
  });
});

describe.skipIf(curlProgram.missing)('not-cached', () => {
  const BODY = randomBytes(20_000);

  test.each([
    [{ ETag: '"1"' }, 'the client sent no validator'],
    [{ Expires: 'Fri, 01 Jan 2500 00:00:00 GMT' }, 'The server allows caching'],
    [{ Expires: '0' }, 'The server gives no ETag'],
    [{}, 'The server gives no ETag'],
  ])('catches the same body downloaded again, served with %o', async (headers, cause) => {
    const rig = await serving({ '/font': [headers, BODY] });
    await rig.curl('/font', '/font', '/font');
    const expected = { exchanges: [1, 2, 3], bytes: 2 * BODY.length, summary: expect.stringContaining(cause) };
    expect(await rig.found('not-cached')).toMatchObject([expected]);
  });

  test.each(['Cookie', 'Accept-Language'])('leaves alone requests that differ in %s', async (name) => {
    const rig = await serving({ '/font': [{ ETag: '"1"', Vary: 'Accept-Language' }, BODY] });
    for (const value of ['a', 'b']) await rig.curl('-H', `${name}: ${value}`, '/font');
    expect(await rig.found('not-cached')).toEqual([]);
  });

  test('leaves alone a client that revalidates, a body that changes, and one that must not be stored', async () => {
    const rig = await insightsRig(({ url, headers }, response) => {
      if (headers['if-none-match']) response.writeHead(304).end();
      else if (url === '/secret') response.writeHead(200, { 'Cache-Control': 'no-store' }).end(BODY);
      else response.writeHead(200, { ETag: '"1"' }).end(url === '/feed' ? randomBytes(20_000) : BODY);
    });
    await rig.curl('/font', '/feed', '/feed', '/secret', '/secret');
    await rig.curl('-H', 'If-None-Match: "1"', '/font');
    expect(await rig.found('not-cached')).toEqual([]);
  });
});

describe('bodies in another tool’s file', () => {
  const headers = [{ name: 'Content-Type', value: 'application/json' }];
  const entry = (content: object, more = {}) => ({
    url: 'https://api.test/list',
    response: { status: 200, headers, content: { size: TEXT.length, ...content } },
    ...more,
  });
  const text = TEXT.toString();

  test('are judged where the file holds them', async () => {
    const { findings } = await analyzedHar([entry({ text }), entry({ text }, { at: 9000 })]);
    expect(findings.map(({ id }) => id).sort()).toEqual(['not-cached', 'uncompressed-body']);
  });

  test('are not called plain when their stated length shows that they were packed', async () => {
    const packed = entry({ text });
    packed.response.headers = [...headers, { name: 'Content-Length', value: '6,219' }];
    expect((await analyzedHar([packed])).findings).toEqual([]);
  });

  test('yield nothing where it lacks them, or a browser took them from its cache', async () => {
    expect((await analyzedHar([entry({}), entry({}, { at: 9000 })])).findings).toEqual([]);
    expect((await analyzedHar(times(3, () => entry({ text }, { _fromCache: 'disk' })))).findings).toEqual([]);
  });

  test('are no download where Playwright says that nothing was transferred', async () => {
    const { url, response } = entry({ text });
    const cached = { url, response: { ...response, bodySize: -124, _transferSize: 0 } };
    expect((await analyzedHar(times(3, () => cached))).findings).toEqual([]);
  });

  test.each([
    [[], ['uncompressed-body']],
    [[{ name: 'Host', value: 'api.test' }], ['duplicate-request', 'not-cached', 'uncompressed-body']],
  ])('are repeats in a file without sizes only if Chromium sent the request: %j', async (sent, ids) => {
    const agent = { name: 'User-Agent', value: 'Mozilla/5.0 HeadlessChrome/140.0.0.0' };
    const request = { method: 'GET', url: 'https://api.test/list', headers: [agent, ...sent] };
    const { findings } = await analyzedHar(times(3, () => entry({ text }, { request })));
    expect(findings.map(({ id }) => id).sort()).toEqual(ids);
  });
});

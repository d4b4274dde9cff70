import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { harEntry, harFile, harOf, imported } from '../testing/convert.ts';

const UNKNOWN = { blocked: -1, dns: -1, ssl: -1, send: -1, wait: -1, receive: -1 };

test.each([
  [
    { ...UNKNOWN, connect: 1 },
    { connect: 1, wait: 299 },
  ],
  [
    { send: 1, wait: 9, receive: 10 },
    { blocked: 280, wait: 9 },
  ],
])('an entry keeps its time when its timings do not add up to it: %j', async (timings, exported) => {
  const { capture } = await imported(harFile(harEntry({ time: 300, timings })));
  expect(JSON.parse(harOf(capture)).log.entries).toMatchObject([{ time: 300, timings: exported }]);
});

test.each([
  [{ text: 'plain words here', encoding: 'base64' }, 'plain words here'],
  [{ text: 'AAECAw==', size: 4 }, '\0\x01\x02\x03'],
  [{ text: 'AAECAw==', size: 8 }, 'AAECAw=='],
  [{ text: 'aGk=', size: 4, encoding: 'base64' }, 'hi'],
])('a body is read as what it is, whatever its fields claim: %j', async (content, body) => {
  const { entries } = await imported(harFile(harEntry({ response: { content } })));
  expect(entries[0].bytes.response.toString()).toBe(body);
});

test('a gzipped capture that is damaged is named as the user knows it', async () => {
  await expect(imported(gzipSync(`SQLite format 3\0${'x'.repeat(999)}`))).rejects.toThrow(/file is not a Tapline/);
});

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import validate from 'har-validator';
import { describe, expect, it } from 'vitest';
import { readable } from '../../../src-shared/model/index.ts';
import { decodeText } from '../../wire/content/index.ts';
import { harOf, hasSamples, imported, importedSample, SAMPLES } from './testing/convert.ts';

const inFolder = (folder: string) =>
  hasSamples ? readdirSync(join(SAMPLES, folder)).map((name) => `${folder}/${name}`) : [`${folder} samples`];

const pairs = (head) => [...(head.pseudo ?? []), ...head.headers].map((header) => header.map(readable)).sort();
const listed = (headers) =>
  [headers]
    .flat()
    .filter(({ name }) => name)
    .flatMap(({ name, value }) => value.split('\n').map((line) => [name, line]))
    .sort();

describe.skipIf(!hasSamples)('the files in ../shared/samples', () => {
  it.each(inFolder('har'))('%s opens with all that it holds', async (name) => {
    const given = JSON.parse(readFileSync(join(SAMPLES, name), 'utf8').replace(/^\ufeff/, '')).log.entries;
    const { entries, report } = await importedSample(name);
    expect(report).toEqual({ format: 'HAR', count: given.length, skipped: 0, problems: [] });
    entries.forEach(({ exchange, bytes, messages }, index) => {
      const { request, response, timings, startedDateTime, _webSocketMessages } = given[index];
      expect(exchange.url.endsWith(request.url), request.url).toBe(true);
      expect(Math.floor(exchange.startedAt)).toBe(Date.parse(startedDateTime));
      expect(pairs(exchange.request)).toEqual(listed(request.headers));
      expect(exchange.timings.wait?.[1]).toBe(timings.wait >= 0 ? timings.wait : undefined);
      expect(messages.map(({ data }) => data.toString())).toEqual(_webSocketMessages?.map(({ data }) => data) ?? []);
      expect(exchange.state).toBe(Number(response.status) === 0 || response._error ? 'failed' : 'done');
      if (request.postData?.text) expect(bytes.request.toString('latin1')).toBe(request.postData.text);
      if (!Number(response.status)) return;
      expect(exchange.response.status).toBe(Number(response.status));
      expect(pairs(exchange.response)).toEqual(listed(response.headers));
      const { text, encoding, size } = response.content;
      if (text) expect(bytes.response.equals(Buffer.from(text, encoding ?? 'utf8')), request.url).toBe(true);
      else if (size > 0 && response.status !== 304 && request.method !== 'HEAD') {
        expect(exchange.bodies.response).toMatchObject({ stored: 0, missing: 'absent' });
      }
    });
  });

  it.each(['har', 'saz', 'charles', 'mitm'].flatMap(inFolder))(
    '%s exports as a valid HAR that comes back the same',
    async (name) => {
      const text = harOf((await importedSample(name)).capture);
      const har = JSON.parse(text);
      await validate.har(har);
      for (const { time, timings } of har.log.entries) {
        const { ssl, ...phases } = timings;
        expect(Object.values(phases).reduce((sum, ms) => sum + Math.max(0, ms), 0)).toBeCloseTo(time, 2);
        expect(ssl).toBeLessThanOrEqual(timings.connect);
      }
      expect(JSON.parse(harOf((await imported(text)).capture))).toEqual(har);
    },
  );

  it('rebuilds the forms that Charles gives as fields, to their stated length', async () => {
    for (const name of ['form', 'multipart', 'redirect-post']) {
      const { entries } = await importedSample(`har/charles42-${name}.har`);
      const { exchange, bytes } = entries.find((entry) => entry.exchange.request.method === 'POST');
      expect(exchange.request.headers).toContainEqual(['Content-Length', String(bytes.request.length)]);
    }
  });

  it('marks the upload that Chrome left out', async () => {
    const { entries } = await importedSample('har/chrome61-multipart.har');
    expect(entries[0].exchange.bodies.request).toEqual({ size: 2049, stored: 280, missing: 'absent' });
  });

  it("reads Fiddler's bodies, tunnels and timings", async () => {
    const { entries } = await importedSample('saz/tunnels.saz');
    expect(entries.map(({ exchange }) => exchange.kind)).toEqual([
      ...Array(3).fill('http'),
      ...Array(11).fill('tunnel'),
    ]);
    expect(decodeText(gunzipSync(entries[0].bytes.response)).text).toContain('Fiddler');
    expect(entries[0].exchange.timings).toMatchObject({ dns: [0, 23], connect: [23, 56], tls: [79, 120] });
    expect(entries[3].exchange.bodies.response).toEqual({ size: 1428, stored: 0, missing: 'absent' });
    expect((await importedSample('saz/minimal-one.saz')).entries[0].bytes).toEqual({
      request: Buffer.from('{"request":"test"}'),
      response: Buffer.from('{"result":"ok"}'),
    });
  });

  it("unmasks Fiddler's WebSocket frames", async () => {
    const { messages } = (await importedSample('saz/websocket.saz')).entries[1];
    expect(messages.map(({ from, type, data }) => `${from} ${type} ${data}`).slice(2)).toEqual([
      'client text hogee',
      'origin text hogee',
      'client close ',
      'origin close ',
    ]);
  });

  it("reads Charles's failures, bodies and HTTP/2", async () => {
    const [failed, get] = (await importedSample('charles/httpbin.chlsj')).entries;
    expect(failed.exchange).toMatchObject({ kind: 'handshake', failure: { code: 'client-handshake-failed' } });
    expect(JSON.parse(get.bytes.response.toString()).url).toBe('https://httpbin.org/get');
    expect(get.exchange.bodies.response).toMatchObject({ size: 324, decoded: true });
    const [{ exchange, origin }] = (await importedSample('charles/http2-get.chlsx')).entries;
    expect(exchange).toMatchObject({ request: { version: 'HTTP/2' }, bodies: { response: { missing: 'absent' } } });
    expect(exchange.request.pseudo.map(([name]) => name)).toEqual([':method', ':authority', ':scheme', ':path']);
    expect(origin.facts).toMatchObject({ remote: { host: '104.16.47.182' }, tls: { alpn: 'h2' } });
  });
});

import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, it } from 'vitest';
import { fields, imported } from '../testing/convert.ts';

const transaction = (rest = {}) => ({
  status: 'COMPLETE',
  method: 'GET',
  protocolVersion: 'HTTP/1.1',
  scheme: 'https',
  host: 'api.test',
  actualPort: 8443,
  path: '/a',
  query: 'b=1',
  times: { start: '2024-05-01T10:00:00.000+02:00' },
  response: { status: 200, sizes: { body: 2 }, body: { encoding: 'base64', encoded: '/wE=' } },
  ...rest,
});

const xml = (body: string, prolog = '<?xml version="1.0"?>') =>
  `${prolog}<charles-session><transaction status="COMPLETE" method="GET" protocol="http" host="api.test" path="/"
   startTimeMillis="5"><response status="200" body="2"><headers><first-line><![CDATA[HTTP/1.0 200 Fine]]></first-line>
   <header><name>A</name><value>1 &amp; 2</value></header></headers>${body}</response></transaction></charles-session>`;

it('reads a binary body, an unread tunnel and an unfinished request from JSON', async () => {
  const tunnel = transaction({ method: 'CONNECT', path: null, response: { sizes: { body: 900 } } });
  const { entries } = await imported(
    JSON.stringify([transaction(), tunnel, transaction({ status: 'RECEIVING_RESPONSE_BODY' })]),
  );
  expect(entries[0]).toMatchObject({
    exchange: { url: 'https://api.test:8443/a?b=1' },
    bytes: { response: Buffer.from([255, 1]) },
  });
  expect(entries.map(({ exchange }) => `${exchange.kind} ${exchange.state}`)).toEqual([
    'http done',
    'tunnel done',
    'http interrupted',
  ]);
});

it('reads the members of a .chlz in order of number', async () => {
  const response = { status: 200, header: { headers: fields({ 'Content-Encoding': 'gzip' }) } };
  const meta = Buffer.from(JSON.stringify(transaction({ response })));
  const members = {
    '10-meta.json': meta,
    '10-res-enc.dat': gzipSync('ten'),
    '2-meta.json': meta,
    '2-res.json': Buffer.from('two'),
  };
  const { entries } = await imported(zipSync(members));
  expect(entries.map(({ bytes, exchange }) => [bytes.response, exchange.bodies.response.decoded])).toEqual([
    [Buffer.from('two'), true],
    [gzipSync('ten'), undefined],
  ]);
});

it.each([
  ['CDATA', xml('<body><![CDATA[é<\x01]]></body>'), 'é<\x01'],
  ['base64', xml('<body encoding="base64">\n aGk=\n</body>'), 'hi'],
  [
    'a declared code page',
    Buffer.from(xml('<body>été</body>', '<?xml version="1.0" encoding="ISO-8859-1"?>'), 'latin1'),
    'été',
  ],
  ['UTF-16', Buffer.from(`\ufeff${xml('<body>été</body>')}`, 'utf16le'), 'été'],
])('reads an XML body in %s', async (_, content, text) => {
  const { entries, report } = await imported(content);
  expect([entries[0].bytes.response.toString(), report.problems]).toEqual([text, []]);
  expect(entries[0].exchange.response).toMatchObject({
    version: 'HTTP/1.0',
    reason: 'Fine',
    headers: [['A', '1 & 2']],
  });
});

it('neither fetches nor expands an entity', async () => {
  const prolog = `<!DOCTYPE charles-session [<!ENTITY file SYSTEM "${import.meta.url}"><!ENTITY more "more">]>`;
  const { entries, report } = await imported(xml('<body>&file;&more;</body>', prolog));
  expect(entries[0].bytes.response.toString()).toBe('&file;&more;');
  expect(report.problems).toEqual([expect.stringContaining('undefined entity')]);
});

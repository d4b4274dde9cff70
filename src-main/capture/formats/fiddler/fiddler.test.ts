import { deflateRawSync, gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, it } from 'vitest';
import { encodeFrame, OPCODES } from '../../../wire/websocket/frames.ts';
import { imported } from '../testing/convert.ts';

const GET = 'GET https://api.test/a HTTP/1.1\r\nHost: api.test\r\n\r\n';
const saz = (members: Record<string, string>) =>
  imported(
    zipSync(
      Object.fromEntries(Object.entries(members).map(([name, text]) => [`raw\\${name}`, Buffer.from(text, 'latin1')])),
    ),
  );

it('takes the chunks off a body and leaves its encoding on', async () => {
  const packed = gzipSync('hello');
  const head = 'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\nContent-Encoding: gzip\r\n\r\n';
  const chunks = `${packed.length.toString(16)}\r\n${packed.toString('latin1')}\r\n0\r\nX-Sum: 1\r\n\r\n`;
  const [{ exchange, bytes }] = (await saz({ '1_c.txt': GET, '1_s.txt': head + chunks })).entries;
  expect(bytes.response).toEqual(packed);
  expect(exchange).toMatchObject({ response: { raw: head }, responseTrailers: [['X-Sum', '1']] });
});

it("turns Fiddler's own 502 into a failure, and marks a dropped body", async () => {
  const { entries } = await saz({
    '1_c.txt': GET,
    '1_s.txt': 'HTTP/1.1 502 Fiddler - DNS Lookup Failed\r\n\r\n[Fiddler] DNS Lookup for "api.test" failed.   ',
    '2_c.txt': GET,
    '2_s.txt': 'HTTP/2 200\r\ncontent-length: 50\r\n\r\n',
  });
  expect(entries[0].exchange.failure).toMatchObject({
    code: 'dns-failed',
    message: 'DNS Lookup for "api.test" failed.',
  });
  expect(entries[1].exchange).toMatchObject({
    response: { version: 'HTTP/2' },
    bodies: { response: { size: 50, missing: 'absent' } },
  });
});

it('joins and inflates WebSocket frames', async () => {
  const packed = deflateRawSync('hello hello').toString('latin1');
  const frames = [`\x41\x02${packed.slice(0, 2)}`, `\x80${String.fromCharCode(packed.length - 2)}${packed.slice(2)}`];
  const records = frames.map(
    (frame) => `Response-Length: ${frame.length}\r\nDoneRead: 2024-05-01T10:00:00Z\r\n\r\n${frame}\r\n`,
  );
  const [{ messages }] = (
    await saz({ '1_c.txt': GET, '1_s.txt': 'HTTP/1.1 101 OK\r\n\r\n', '1_w.txt': `\r\n${records.join('')}` })
  ).entries;
  expect(messages).toMatchObject([
    { from: 'origin', at: 1714557600000, data: Buffer.from('hello hello'), compressed: true },
  ]);
});

it('keeps every WebSocket message, in order, when some are large', async () => {
  const texts = ['a'.repeat(3 << 20), 'small', 'b'.repeat(3 << 20), 'c'.repeat(2 << 20)];
  const records = texts.map((text, index) => {
    const compressed = index !== 2;
    const frame = encodeFrame(OPCODES.text, compressed ? deflateRawSync(text) : Buffer.from(text), false, compressed);
    return `Response-Length: ${frame.length}\r\n\r\n${frame.toString('latin1')}\r\n`;
  });
  const [{ messages }] = (
    await saz({ '1_c.txt': GET, '1_s.txt': 'HTTP/1.1 101 OK\r\n\r\n', '1_w.txt': `\r\n${records.join('')}` })
  ).entries;
  expect(messages.map(({ data }, index) => String(Buffer.from(data)) === texts[index])).toEqual([
    true,
    true,
    true,
    true,
  ]);
});

it('reports a session that is not HTTP and loads the rest', async () => {
  const { entries, report } = await saz({ '01_c.txt': 'junk', '02_c.txt': GET });
  expect(entries.map(({ exchange }) => exchange.state)).toEqual(['failed']);
  expect(report.problems).toEqual(['Entry 1 was left out: its request is not HTTP.']);
});

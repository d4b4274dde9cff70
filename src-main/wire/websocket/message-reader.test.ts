import { constants, createDeflateRaw, deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeFrame, framePieces, OPCODES } from './frames.ts';
import { MessageReader } from './message-reader.ts';

async function read(bytes, { step = bytes.length, maxBytes = 1 << 20 } = {}) {
  const [messages, odd] = [[], []];
  const reader = new MessageReader(
    {
      message: (payload, whole) =>
        messages.push({ ...payload, data: Buffer.from(payload.data).toString('latin1'), whole }),
      odd: (text) => odd.push(text),
    },
    maxBytes,
  );
  for (let at = 0; at < bytes.length; at += step) await reader.push(bytes.subarray(at, at + step));
  return { messages, odd };
}

const withFirstByte = (first, payload) =>
  Buffer.concat([Buffer.from([first]), encodeFrame(0, Buffer.from(payload), true).subarray(1)]);

test('fragments are joined around a control frame', async () => {
  const bytes = Buffer.concat([withFirstByte(0x01, 'Hel'), withFirstByte(0x89, '?'), withFirstByte(0x80, 'lo')]);
  expect((await read(bytes)).messages).toMatchObject([
    { type: 'ping', data: '?' },
    { type: 'text', data: 'Hello' },
  ]);
});

test('compressed messages may refer back to earlier ones', async () => {
  const deflate = createDeflateRaw();
  const frames = [];
  const texts = ['a sentence worth repeating', 'a sentence worth repeating, again'];
  for (const text of texts) {
    deflate.write(text);
    await new Promise((done) => deflate.flush(constants.Z_SYNC_FLUSH, done));
    frames.push(withFirstByte(0xc1, deflate.read().subarray(0, -4)));
  }
  expect((await read(Buffer.concat(frames))).messages).toMatchObject(
    texts.map((data) => ({ data, compressed: true, whole: true })),
  );
});

test('a message past the limit is cut, compressed or not', async () => {
  const large = Buffer.alloc(100_000, 'a');
  const { messages, odd } = await read(
    Buffer.concat([withFirstByte(0x82, large), withFirstByte(0xc2, deflateRawSync(large))]),
    { maxBytes: 40_000 },
  );
  expect(messages).toMatchObject([
    { size: 100_000, data: 'a'.repeat(40_000), whole: false },
    { data: 'a'.repeat(40_000), whole: false },
  ]);
  expect(odd).toEqual([expect.stringContaining('larger than')]);
});

test('encoded frames read back, however they are split', async () => {
  const frame = fc.tuple(fc.constantFrom(0, 1, 125, 126, 300, 65_535, 65_536), fc.nat(255), fc.boolean());
  await fc.assert(
    fc.asyncProperty(
      fc.array(frame, { minLength: 1, maxLength: 4 }),
      fc.constantFrom(3, 13, 997),
      async (frames, step) => {
        const payloads = frames.map(([length, fill]) => Buffer.alloc(length, Buffer.from([fill, 1, 2])));
        const bytes = Buffer.concat(payloads.map((payload, i) => encodeFrame(OPCODES.binary, payload, frames[i][2])));
        expect((await read(bytes, { step })).messages.map(({ data }) => data)).toEqual(
          payloads.map((payload) => payload.toString('latin1')),
        );
      },
    ),
    { seed: 6455, numRuns: 30 },
  );
});

test('a masked frame of several pieces reads back', async () => {
  const payload = Buffer.alloc((2 << 20) + 3, 'seven b');
  const pieces = [...framePieces(OPCODES.binary, payload, true)];
  const { messages } = await read(Buffer.concat(pieces), { maxBytes: 3 << 20 });
  expect([pieces.length, messages.map(({ data }) => data === payload.toString('latin1'))]).toEqual([3, [true]]);
});

test('any bytes read the same whole or one at a time', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 2, 0x80, 0x81, 0xc1, 0x89)), {
        minLength: 1,
        maxLength: 80,
      }),
      async (values) => {
        const bytes = Buffer.from(values);
        expect(await read(bytes, { step: 1 })).toEqual(await read(bytes));
      },
    ),
    { seed: 7692, numRuns: 500 },
  );
});

test('large compressed messages are inflated off the thread, in order and with their window kept', async () => {
  const deflate = createDeflateRaw();
  const texts = ['first', 'long text '.repeat(300_000), 'long text again', 'x'.repeat(5 << 20)];
  const pieces = [];
  deflate.on('data', (piece) => pieces.push(piece));
  const frames = [];
  for (const text of texts) {
    deflate.write(text);
    await new Promise((done) => deflate.flush(constants.Z_SYNC_FLUSH, done));
    frames.push(withFirstByte(0xc1, Buffer.concat(pieces.splice(0)).subarray(0, -4)));
  }
  const got = [];
  const reader = new MessageReader(
    { message: ({ data }, whole) => got.push(whole && String(data)), odd() {} },
    4 << 20,
  );
  const reading = reader.push(Buffer.concat(frames));
  expect(got).toEqual(['first']);
  await reading;
  expect(got.map((text, index) => text === texts[index])).toEqual([true, true, true, false]);
});

test('a large message is joined over several turns, and what follows it waits', async () => {
  const payloads = [Buffer.alloc(5 << 20, 'large'), Buffer.from('next')];
  const got = [];
  const reader = new MessageReader({ message: ({ data }) => got.push(data), odd() {} }, 8 << 20);
  const reading = reader.push(Buffer.concat(payloads.map((payload) => encodeFrame(OPCODES.binary, payload, false))));
  expect(got).toHaveLength(0);
  await reading;
  expect(got.map((data, index) => payloads[index].equals(data))).toEqual([true, true]);
});

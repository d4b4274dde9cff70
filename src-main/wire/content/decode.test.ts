import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import zlib from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeBody, decodeContent, decodeStream, encodeContent } from './index.ts';

const CODINGS = ['gzip', 'deflate', 'br', 'zstd'];
const text = Buffer.from(Array.from({ length: 40_000 }, (_, i) => `line ${(i * i) % 9973}\n`).join(''));

function streamed(bytes, codings, size = 7, limit = undefined) {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += size) chunks.push(bytes.subarray(at, at + size));
  return buffer(decodeStream(Readable.from(chunks), codings, limit));
}

describe('content decoding', () => {
  it('undoes any stack of codings, whole or as a stream', async () => {
    const stacks = fc.array(fc.constantFrom(...CODINGS), { maxLength: 3 });
    await fc.assert(
      fc.asyncProperty(
        fc.uint8Array({ maxLength: 300 }),
        stacks,
        fc.integer({ min: 1, max: 40 }),
        async (data, codings, size) => {
          const packed = encodeContent(data, codings);
          expect(decodeContent(packed, codings)).toEqual({ bytes: Buffer.from(data), decoded: true });
          expect(await streamed(packed, codings, size)).toEqual(Buffer.from(data));
        },
      ),
      { seed: 1, numRuns: 60 },
    );
  });

  it('reads deflate without its wrapper', async () => {
    const packed = zlib.deflateRawSync('bare');
    expect(decodeContent(packed, ['deflate']).bytes.toString()).toBe('bare');
    expect((await streamed(packed, ['deflate'], 1)).toString()).toBe('bare');
  });

  it.each(['gzip', 'zstd'])('joins several %s frames', async (coding) => {
    const packed = Buffer.concat(['one ', 'two'].map((part) => encodeContent(Buffer.from(part), [coding])));
    expect(decodeContent(packed, [coding]).bytes.toString()).toBe('one two');
    expect((await streamed(packed, [coding])).toString()).toBe('one two');
  });

  it('reads what the zstd program writes, around a skippable frame', async () => {
    const frame = Buffer.from(
      'KLUv/QRofAEAyGxpbmUgMCBvZiB0aGUgdGV4dAoxMjM0NTYIIJBj63j/iBwc5zFPeuexuGitDQNUAAAAAQD9/8D/uQYCRQAAAAEAXcw5AALrFe+t',
      'base64',
    );
    const plain = Array.from({ length: 20_000 }, (_, i) => `line ${i % 7} of the text\n`).join('');
    const packed = Buffer.concat([frame, Buffer.from('502a4d18020000006162', 'hex'), frame]);
    expect(decodeContent(packed, ['zstd']).bytes.toString()).toBe(plain + plain);
    expect((await streamed(packed, ['zstd'], 3)).toString()).toBe(plain + plain);
  });

  it.each(CODINGS)('gives the start of a cut %s stream, with a warning', async (coding) => {
    const packed = encodeContent(text, [coding]);
    const cut = packed.subarray(0, Math.floor(packed.length * 0.9));
    const { bytes, problem, warning } = decodeContent(cut, [coding]);
    expect({ problem, warning }).toEqual({ problem: 'cut', warning: `The ${coding} stream ends early.` });
    expect(bytes.length).toBeGreaterThan(1000);
    expect(bytes.equals(text.subarray(0, bytes.length))).toBe(true);
    await expect(streamed(cut, [coding], 4096)).rejects.toThrow('ends early');
  });

  it('keeps all of a gzip stream whose checksum is wrong', () => {
    const packed = zlib.gzipSync(text);
    packed[packed.length - 6] ^= 1;
    const { bytes, problem } = decodeContent(packed, ['gzip']);
    expect([problem, bytes.equals(text)]).toEqual(['damaged', true]);
  });

  it.each(['gzip', 'zstd', 'compress'])('leaves a plain body that is marked %s as it came', (coding) => {
    const result = decodeBody(Buffer.from('just some text'), [['Content-Encoding', coding]]);
    expect([result.bytes.toString(), result.decoded]).toEqual(['just some text', false]);
    expect(result.warning).toContain(coding);
  });

  it.each(CODINGS)('refuses a %s stream that unpacks past the limit', async (coding) => {
    const packed = encodeContent(text, [coding]);
    expect(decodeContent(packed, [coding], 1000)).toMatchObject({ decoded: false, problem: 'too-large' });
    await expect(streamed(packed, [coding], 4096, 1000)).rejects.toThrow('more than 1000 bytes');
  });

  it('refuses a zstd frame that asks for a huge window', () => {
    expect(decodeContent(Buffer.from('28b52ffd00a0010000', 'hex'), ['zstd']).problem).toBe('too-large');
  });

  it('never throws, whatever is changed in a stream', () => {
    fc.assert(
      fc.property(fc.constantFrom(...CODINGS), fc.nat(), fc.nat(255), (coding, at, value) => {
        const packed = encodeContent(text.subarray(0, 400), [coding]);
        packed[at % packed.length] = value;
        expect(decodeContent(packed, [coding]).bytes).toBeInstanceOf(Buffer);
      }),
      { seed: 1 },
    );
  });

  it("passes on the source's own error", async () => {
    async function* source() {
      yield zlib.gzipSync(text).subarray(0, 100);
      throw new Error('socket reset');
    }
    await expect(buffer(decodeStream(source(), ['gzip']))).rejects.toThrow('socket reset');
  });
});

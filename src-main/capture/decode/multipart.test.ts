import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { Header } from '../../../src-shared/model/index.ts';
import { parameterOf, readMultipart } from './multipart.ts';

const HEADERS: Header[] = [['Content-Type', 'multipart/form-data; boundary="b"']];
const contents = (body: string) => readMultipart(Buffer.from(body), HEADERS).parts.map((part) => part.bytes.toString());

it('reads back, byte for byte, the parts that fetch encodes', async () => {
  const property = fc.asyncProperty(fc.array(fc.uint8Array(), { minLength: 1, maxLength: 4 }), async (files) => {
    const form = new FormData();
    for (const file of files) form.append('naïve', new Blob([file]), 'a;b.bin');
    const sent = new Response(form);
    const { parts, warning } = readMultipart(Buffer.from(await sent.arrayBuffer()), [...sent.headers]);
    expect(warning).toBeUndefined();
    expect(parts.map((part) => new Uint8Array(part.bytes))).toEqual(files);
    const names = ['name', 'filename'].map((name) => parameterOf(parts[0].headers, 'content-disposition', name));
    expect(names).toEqual(['naïve', 'a;b.bin']);
  });
  await fc.assert(property, { seed: 2046, numRuns: 40 });
});

it('takes bare line feeds, a preamble, padding, and parts with no head or no content', () => {
  expect(contents('preamble\n--b  \nA: 1\n\none\r\n--b\n\ntwo\n--b\nA: 2\n\n--b--')).toEqual(['one\r', 'two', '']);
});

it('does not split at text that only starts like the boundary', () => {
  expect(contents('--b\r\n\r\nx--b\r\n--bc\r\n--b--')).toEqual(['x--b\r\n--bc']);
});

it('keeps what there is of a cut body, and says what is wrong', () => {
  expect(contents('--b\r\n\r\none\r\n--b\r\n\r\ntw')).toEqual(['one', 'tw']);
  expect(readMultipart(Buffer.from('--b\r\n\r\no'), HEADERS).warning).toMatch(/closing boundary/);
  expect(readMultipart(Buffer.from('--c\r\n'), HEADERS).warning).toMatch(/not in the body/);
  expect(readMultipart(Buffer.from('--b\r\n'), []).warning).toMatch(/no boundary/);
});

it('gives only bytes of the body, whatever the input', () => {
  const noise = fc.array(fc.constantFrom('--b', '--', '\r\n', '\n', 'a:', ' ', 'x'), { maxLength: 20 });
  fc.assert(
    fc.property(noise, (pieces) => contents(pieces.join('')).every((part) => pieces.join('').includes(part))),
    { seed: 2046, numRuns: 1000 },
  );
});

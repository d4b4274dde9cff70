import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FrameWriter } from './frame-writer.ts';
import { DEFAULT_FRAME_SIZE, FLAG, FRAME } from './frames.ts';
import { parseFrames } from './testing/frames.ts';

const framesOf = (pieces) => parseFrames(Buffer.concat(pieces).toString('latin1'));

test("a stream's consecutive pieces share a frame, until that has left", () => {
  const writer = new FrameWriter(() => {});
  for (const size of [18, 8192, 8174]) writer.data(1, Buffer.alloc(size));
  const left = writer.take();
  writer.data(1, Buffer.alloc(5));
  expect(framesOf([...left, ...writer.take()]).map(({ payload }) => payload.length)).toEqual([16_384, 5]);
});

test('any pieces of any streams arrive whole and in order, in frames that every peer takes', () => {
  const size = fc.oneof(fc.integer({ min: 1, max: 3000 }), fc.integer({ min: 1, max: DEFAULT_FRAME_SIZE }));
  const step = fc.record({
    id: fc.constantFrom(1, 1, 1, 3),
    size,
    next: fc.constantFrom('', '', '', 'take', 'window'),
  });
  fc.assert(
    fc.property(fc.array(step, { maxLength: 30 }), (steps) => {
      const writer = new FrameWriter(() => {});
      const sent = { 1: '', 3: '' };
      const left = [];
      for (const [index, { id, size, next }] of steps.entries()) {
        sent[id] += String.fromCharCode(index).repeat(size);
        writer.data(id, Buffer.alloc(size, index));
        if (next === 'take') left.push(Buffer.concat(writer.take()));
        if (next === 'window') writer.number(FRAME.WINDOW_UPDATE, id, 1);
      }
      for (const id of [1, 3]) writer.endStream(id);
      const frames = framesOf([...left, ...writer.take()]).filter(({ type }) => type === 'DATA');
      expect(frames.filter(({ payload }) => payload.length > DEFAULT_FRAME_SIZE)).toEqual([]);
      for (const id of [1, 3]) {
        const own = frames.filter((frame) => frame.id === id);
        expect(own.map(({ payload }) => payload).join('')).toBe(sent[id]);
        expect(own.findIndex(({ flags }) => flags === FLAG.END_STREAM)).toBe(own.length - 1);
      }
    }),
    { seed: 9113, numRuns: 100 },
  );
});

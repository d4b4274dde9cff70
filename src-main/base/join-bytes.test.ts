import { randomBytes } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { GradualJoin, joinBytes, TURN_BYTES } from './join-bytes.ts';

const source = randomBytes(3 * TURN_BYTES);

test('pieces of any size are joined as Buffer.concat joins them', async () => {
  const size = fc.constantFrom(0, 1, 16_384, TURN_BYTES - 1, TURN_BYTES, TURN_BYTES + 1, 2 * TURN_BYTES + 5);
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(fc.nat(1000), size), { maxLength: 5 }), async (ranges) => {
      const pieces = ranges.map(([start, length]) => source.subarray(start, start + length));
      expect((await joinBytes(pieces)).equals(Buffer.concat(pieces))).toBe(true);
    }),
    { seed: 1, numRuns: 40 },
  );
});

test('a small join is over at once, and a large one lets other work run', async () => {
  expect(joinBytes([Buffer.from('a'), Buffer.from('b')])).toEqual(Buffer.from('ab'));
  const join = new GradualJoin([source, source]);
  let turns = 0;
  for (; join.pending; turns++) await setImmediate();
  expect(turns).toBe(5);
});

test('a join that is finished early is whole, and does not touch its buffer again', async () => {
  const join = new GradualJoin([source, source]);
  const { pending } = join;
  join.finish();
  expect(join.pending).toBeUndefined();
  const moved = structuredClone(join.bytes.buffer, { transfer: [join.bytes.buffer] });
  await pending;
  expect(Buffer.from(moved).equals(Buffer.concat([source, source]))).toBe(true);
});

import { randomBytes } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { Body } from '../body.ts';
import { ExchangeError } from '../exchange-error.ts';
import { pacedBody } from './paced-body.ts';

/** A sink that takes longer than a turn's share for each piece. */
const slowly = (write, end = () => {}) => ({
  write(...piece) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 8);
    return write(piece);
  },
  end,
  abort() {},
});

test('a reader that is slow gets a piece in each turn, and then all of the body, its chunk line and its end', async () => {
  const [bytes, opens, trailers] = [randomBytes(60_000), { line: 'ea60;x', size: 60_000 }, [['a', 'b']]];
  const input = new Body();
  const [pieces, end] = [[], vi.fn()];
  pacedBody(input).pipe(slowly((piece) => pieces.push(piece) > 0, end));
  input.write(bytes, opens);
  input.end(trailers, '0\r\na: b\r\n\r\n');
  const counts = [pieces.length];
  for (let turn = 0; turn < 3; turn++) counts.push(await setImmediate().then(() => pieces.length));
  expect(counts).toEqual([1, 2, 3, 4]);
  expect(Buffer.concat(pieces.map(([piece]) => piece)).equals(bytes)).toBe(true);
  expect(pieces.map(([, start]) => start)).toEqual([opens, undefined, undefined, undefined]);
  expect(end.mock.calls).toEqual([[trailers, '0\r\na: b\r\n\r\n']]);
});

test('a reader that has no room holds the source past the next turn, and its cancelling reaches the source', async () => {
  const source = { resume: vi.fn(), cancel: vi.fn() };
  const input = new Body(source);
  const output = pacedBody(input);
  let hasRoom = false;
  output.pipe(slowly(() => hasRoom));
  expect(input.write(Buffer.from('a'))).toBe(false);
  await setImmediate();
  expect(source.resume).not.toHaveBeenCalled();
  hasRoom = true;
  output.resume();
  expect(source.resume).toHaveBeenCalledOnce();
  const error = new ExchangeError('cancelled', 'tapline', 'Not wanted.');
  output.cancel(error);
  expect(source.cancel).toHaveBeenCalledWith(error);
});

import { expect, test, vi } from 'vitest';
import { Body } from './body.ts';
import { bodyFrom, peek, piecesOf } from './body-streams.ts';
import { clientGaveUp } from './exchange-error.ts';

const GONE = clientGaveUp('left', 'close');
const source = () => ({ resume: vi.fn(), cancel: vi.fn() });

async function textOf(body, seen = []) {
  for await (const piece of piecesOf(body)) seen.push(String(piece));
  return seen.join('');
}

test('a body that nobody reads asks its producer to wait, until somebody does', () => {
  const producer = source();
  const body = new Body(producer);
  expect([body.write(Buffer.alloc(1000)), body.write(Buffer.alloc(100_000))]).toEqual([true, false]);
  body.discard();
  expect(producer.resume).toHaveBeenCalledOnce();
});

test('a body that is cut gives what it had, and then its failure', async () => {
  const body = new Body();
  body.write(Buffer.from('a'));
  body.write(Buffer.from('b'));
  body.abort(GONE);
  const seen = [];
  await expect(textOf(body, seen)).rejects.toBe(GONE);
  expect(seen).toEqual(['a', 'b']);
});

test('a body can be rewound only within what was kept', async () => {
  const rewound = (limit) => {
    const body = Body.of(Buffer.alloc(1000, 'x'));
    body.keep(limit);
    body.discard();
    return body.rewind() && body;
  };
  expect(await textOf(rewound(1000))).toHaveLength(1000);
  expect(rewound(999)).toBe(false);
});

test.each([
  [10, { bytes: Buffer.from('abcd'), trailers: [['A', '1']] }],
  [1, undefined],
])('peeking up to %i bytes leaves the body unread', async (limit, expected) => {
  const body = new Body();
  const peeked = peek(body, limit);
  body.write(Buffer.from('ab'));
  body.write(Buffer.from('cd'));
  body.end([['A', '1']]);
  expect(await peeked).toEqual(expected);
  expect(await textOf(body)).toBe('abcd');
});

test('a transformed body keeps its trailers', async () => {
  const passed = bodyFrom(piecesOf(Body.of(Buffer.from('ab'), [['A', '1']])));
  expect(await peek(passed, 10)).toEqual({ bytes: Buffer.from('ab'), trailers: [['A', '1']] });
});

test('cancelling a transformed body reaches the producer, even while it is silent', () => {
  const producer = source();
  const input = new Body(producer);
  bodyFrom(piecesOf(input), input).cancel(GONE);
  expect(producer.cancel).toHaveBeenCalledExactlyOnceWith(GONE);
});

import { describe, expect, test } from 'vitest';
import {
  block,
  data,
  END_HEADERS,
  frame,
  headers,
  request,
  reset,
  settings,
  uint,
  windowUpdate,
} from './testing/frames.ts';
import { errorsIn, openSession } from './testing/session.ts';

const OPEN = headers(1, request());
const UNFINISHED = frame('HEADERS', 0, 1, block(request()));
const PING = frame('PING', 0, 0, '12345678');
const FULL = 'x'.repeat(16_384);
const coded = (bytes) => frame('HEADERS', END_HEADERS, 1, bytes);

describe('a flood gets ENHANCE_YOUR_CALM:', () => {
  const each = (count, make) => Array.from({ length: count }, (_, at) => make(at * 2 + 1)).join('');
  test.each([
    ['empty CONTINUATION', () => UNFINISHED + frame('CONTINUATION', 0, 1).repeat(1300)],
    ['full CONTINUATION', () => UNFINISHED + frame('CONTINUATION', 0, 1, FULL).repeat(70)],
    ['resets', () => each(2100, (id) => headers(id, request()) + reset(id, 8))],
    ['resets that it provokes', () => each(2100, (id) => headers(id, request()) + windowUpdate(id, 0))],
    ['resets of a closed stream', () => OPEN + reset(1, 8).repeat(11_000)],
    ['open streams', () => each(12_100, (id) => frame('HEADERS', END_HEADERS, id, '\x82'))],
    ['PING', () => PING.repeat(1100)],
    ['SETTINGS', () => settings().repeat(1100)],
    [
      'a few SETTINGS that each change the windows of many streams',
      () => each(9000, (id) => frame('HEADERS', END_HEADERS, id, '\x82')) + each(20, (size) => settings([4, size])),
    ],
    ['empty DATA', () => OPEN + data(1, '').repeat(1100)],
    ['unknown frames', () => frame(0x42, 0, 0).repeat(1100)],
    ['PRIORITY', () => frame('PRIORITY', 0, 1, `${uint(0)}a`).repeat(11_000)],
    ['WINDOW_UPDATE', () => windowUpdate(0, 1).repeat(21_000)],
    [
      'HPACK bombs that are each under the limit',
      () =>
        coded(`\x40${block([['a', 'x'.repeat(4000)]]).slice(1)}`) +
        each(20, (id) => frame('HEADERS', END_HEADERS, id + 2, '\xbe'.repeat(200))),
    ],
    ['an HPACK bomb', () => coded(`\x40${block([['a', 'x'.repeat(4000)]]).slice(1)}${'\xbe'.repeat(10_000)}`)],
  ])('%s', (_, input) => {
    const { feed, sent } = openSession('server');
    feed(input());
    expect(errorsIn(sent().slice(-1))).toBe('ENHANCE_YOUR_CALM');
  });
});

test('a PING with each message, as gRPC sends, and a head of nearly 1 MB are no flood', () => {
  const { feed, sent, log } = openSession('server');
  feed(OPEN + (data(1, 'x') + PING).repeat(5000) + headers(3, [['a', 'x'.repeat(1_040_000)]]));
  expect([errorsIn(sent()), log.at(-1)[0]]).toEqual(['', 'request 3']);
});

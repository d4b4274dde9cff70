import { describe, expect, test } from 'vitest';
import { http2ErrorName } from '../../../src-shared/model/index.ts';
import {
  ACK,
  block,
  data,
  END_HEADERS,
  END_STREAM,
  frame,
  goaway,
  headers,
  numberIn,
  PADDED,
  PREFACE,
  PRIORITY,
  request,
  reset,
  SETTINGS_ACK,
  settings,
  status,
  uint,
  windowUpdate,
} from './testing/frames.ts';
import { bareSession, openSession } from './testing/session.ts';

const MAX = 2 ** 31 - 1;
const OPEN = headers(1, request());
const ENDED = headers(1, request(), END_STREAM);
const UNFINISHED = frame('HEADERS', 0, 1, block(request()));
const PING = frame('PING', 0, 0, '12345678');
const FULL = 'x'.repeat(16_384);
const promise = (id, promised) => frame('PUSH_PROMISE', END_HEADERS, id, uint(promised) + block(request()));
const coded = (bytes) => frame('HEADERS', END_HEADERS, 1, bytes);

/** The errors among what a session has sent: a code for GOAWAY, and a code and stream for RST_STREAM. */
function errorsIn(frames) {
  return frames
    .flatMap(({ type, id, payload }) => {
      if (type === 'GOAWAY') return http2ErrorName(numberIn(payload.slice(4, 8)));
      return type === 'RST_STREAM' ? `${http2ErrorName(numberIn(payload))} on ${id}` : [];
    })
    .join();
}

// Each row is a rule of RFC 9113 under its section, what the peer sends, the error that is due, and any settings of ours.
const SERVER_RULES = [
  ['4.1 unknown frame types are ignored', frame(0x42, 255, 7, 'abc'), ''],
  ['4.1 unknown flags are ignored', frame('PING', 0x16, 0, '12345678'), ''],
  ['4.1 the reserved bit is ignored', frame('PING', 0, 2 ** 31, '12345678') + OPEN + windowUpdate(1, 2 ** 31 + 1), ''],
  ['4.2 a frame of 16,384 bytes is taken', OPEN + data(1, FULL), ''],
  ['4.2 DATA over the frame size', OPEN + data(1, `${FULL}x`), 'FRAME_SIZE_ERROR'],
  ['4.2 HEADERS over the frame size', frame('HEADERS', END_HEADERS, 1, `${FULL}x`), 'FRAME_SIZE_ERROR'],
  ['4.2 a larger frame size, once allowed', OPEN + data(1, `${FULL}x`), '', [[5, 20_000]]],
  ['4.2 HEADERS too short for its priority', frame('HEADERS', PRIORITY, 1, 'abc'), 'FRAME_SIZE_ERROR'],
  ['4.2 DATA too short for its pad length', OPEN + data(1, '', PADDED), 'FRAME_SIZE_ERROR'],
  ['4.3 a block that cannot be decoded', coded('\x40'), 'COMPRESSION_ERROR'],
  ['4.3 another frame inside a block', UNFINISHED + PING, 'PROTOCOL_ERROR'],
  ["4.3 another stream's frame inside a block", UNFINISHED + frame('CONTINUATION', END_HEADERS, 3), 'PROTOCOL_ERROR'],
  ['4.3.1 a table that is not shrunk as asked', OPEN, 'COMPRESSION_ERROR', [[1, 0]]],
  ['4.3.1 a table that is shrunk as asked', coded('\x20\x82'), '', [[1, 0]]],
  ['5.1 idle: DATA', data(1, 'x'), 'PROTOCOL_ERROR'],
  ['5.1 idle: RST_STREAM', reset(1, 8), 'PROTOCOL_ERROR'],
  ['5.1 idle: WINDOW_UPDATE', windowUpdate(1, 1), 'PROTOCOL_ERROR'],
  ['5.1 idle: PRIORITY opens nothing', frame('PRIORITY', 0, 5, `${uint(0)}a`) + OPEN, ''],
  ['5.1 idle: CONTINUATION', frame('CONTINUATION', END_HEADERS, 1), 'PROTOCOL_ERROR'],
  ['5.1 half-closed: DATA', ENDED + data(1, 'x'), 'STREAM_CLOSED on 1'],
  ['5.1 half-closed: HEADERS', ENDED + ENDED, 'STREAM_CLOSED on 1'],
  [
    '5.1 half-closed: the frames that are allowed',
    ENDED + windowUpdate(1, 1) + frame('PRIORITY', 0, 1, `${uint(0)}a`) + reset(1, 8),
    '',
  ],
  ['5.1 closed: DATA', OPEN + reset(1, 8) + data(1, 'x'), 'STREAM_CLOSED on 1'],
  ['5.1 closed: HEADERS', OPEN + reset(1, 8) + OPEN, 'STREAM_CLOSED'],
  ['5.1 closed: WINDOW_UPDATE is no error', OPEN + reset(1, 8) + windowUpdate(1, 1), ''],
  ['5.1.1 an even id from a client', headers(2, request()), 'PROTOCOL_ERROR'],
  ['5.1.1 an id that falls', headers(5, request()) + headers(3, request()), 'PROTOCOL_ERROR'],
  ['5.1.2 too many streams', OPEN + headers(3, request()), 'REFUSED_STREAM on 3', [[3, 1]]],
  ['5.4.2 a reset is not answered with one', OPEN + reset(1, 8) + reset(1, 8), ''],
  ['5.5 an unknown frame inside a block', UNFINISHED + frame(0x42, 0, 1), 'PROTOCOL_ERROR'],
  ['6.1 padding need not be zero', OPEN + data(1, '\x02abcd', PADDED), ''],
  ['6.1 DATA on stream 0', data(0, 'x'), 'PROTOCOL_ERROR'],
  ['6.1 too much padding', OPEN + data(1, '\x04abc', PADDED), 'PROTOCOL_ERROR'],
  ['6.2 HEADERS on stream 0', headers(0, request()), 'PROTOCOL_ERROR'],
  ['6.2 too much padding', frame('HEADERS', PADDED | END_HEADERS, 1, '\x02\x82'), 'PROTOCOL_ERROR'],
  ['6.3 PRIORITY on stream 0', frame('PRIORITY', 0, 0, '12345'), 'PROTOCOL_ERROR'],
  ['6.3 PRIORITY of the wrong size', OPEN + frame('PRIORITY', 0, 1, '1234'), 'FRAME_SIZE_ERROR on 1'],
  ['6.4 no RST_STREAM is sent on an idle stream', frame('PRIORITY', 0, 1, '1234'), 'FRAME_SIZE_ERROR'],
  ['6.4 RST_STREAM on stream 0', reset(0, 8), 'PROTOCOL_ERROR'],
  ['6.4 RST_STREAM of the wrong size', OPEN + frame('RST_STREAM', 0, 1, 'abc'), 'FRAME_SIZE_ERROR'],
  ['6.5 an ACK with a payload', frame('SETTINGS', ACK, 0, '123456'), 'FRAME_SIZE_ERROR'],
  ['6.5 SETTINGS on a stream', frame('SETTINGS', 0, 1), 'PROTOCOL_ERROR'],
  ['6.5 SETTINGS of the wrong size', frame('SETTINGS', 0, 0, 'abc'), 'FRAME_SIZE_ERROR'],
  ['6.5.2 ENABLE_PUSH of 2', settings([2, 2]), 'PROTOCOL_ERROR'],
  ['6.5.2 too large a window', settings([4, MAX + 1]), 'FLOW_CONTROL_ERROR'],
  ['6.5.2 too small a frame size', settings([5, 16_383]), 'PROTOCOL_ERROR'],
  ['6.5.2 too large a frame size', settings([5, 2 ** 24]), 'PROTOCOL_ERROR'],
  ['6.5.2 unknown settings are ignored', settings([0xa0a, 7]), ''],
  ['6.7 PING on a stream', frame('PING', 0, 1, '12345678'), 'PROTOCOL_ERROR'],
  ['6.7 PING of the wrong size', frame('PING', 0, 0, '1234'), 'FRAME_SIZE_ERROR'],
  ['6.8 GOAWAY on a stream', frame('GOAWAY', 0, 1, '12345678'), 'PROTOCOL_ERROR'],
  ['6.8 GOAWAY that is too short', frame('GOAWAY', 0, 0, '1234'), 'FRAME_SIZE_ERROR'],
  ['6.9 an increment of 0', windowUpdate(0, 0), 'PROTOCOL_ERROR'],
  ['6.9 an increment of 0 on a stream', OPEN + windowUpdate(1, 0), 'PROTOCOL_ERROR on 1'],
  ['6.9 WINDOW_UPDATE of the wrong size', frame('WINDOW_UPDATE', 0, 0, 'abc'), 'FRAME_SIZE_ERROR'],
  ["6.9.1 the connection's window overflows", windowUpdate(0, MAX), 'FLOW_CONTROL_ERROR'],
  ["6.9.1 a stream's window overflows", OPEN + windowUpdate(1, MAX), 'FLOW_CONTROL_ERROR on 1'],
  ["6.9.1 data beyond the connection's window", OPEN + data(1, FULL).repeat(4), 'FLOW_CONTROL_ERROR'],
  [
    "6.9.1 data beyond a stream's window, by its padding",
    OPEN + data(1, '\x01ab', PADDED),
    'FLOW_CONTROL_ERROR on 1',
    [[4, 2]],
  ],
  ['6.9.1 an empty last frame needs no window', OPEN + data(1, '', END_STREAM), '', [[4, 0]]],
  [
    '6.9.2 SETTINGS make a window overflow',
    OPEN + windowUpdate(1, MAX - 65_535) + settings([4, 65_536]),
    'FLOW_CONTROL_ERROR',
  ],
  ['6.10 CONTINUATION on stream 0', UNFINISHED + frame('CONTINUATION', END_HEADERS, 0), 'PROTOCOL_ERROR'],
  ['6.10 CONTINUATION after END_HEADERS', OPEN + frame('CONTINUATION', END_HEADERS, 1), 'PROTOCOL_ERROR'],
  ['7 unknown error codes are taken', OPEN + reset(1, 0xfff) + goaway(0, 0xfff), ''],
  ['8.4 a client cannot push', OPEN + promise(1, 2), 'PROTOCOL_ERROR'],
];

const CLIENT_RULES = [
  ['5.1 HEADERS on a stream that was not opened', headers(3, status()), 'PROTOCOL_ERROR'],
  ['5.1.1 a server cannot open a stream', headers(2, status()), 'PROTOCOL_ERROR'],
  ['5.1 DATA after the end', headers(1, status(), END_STREAM) + data(1, 'x'), 'STREAM_CLOSED on 1'],
  ['6.5.2 a server cannot enable push', settings([2, 1]), 'PROTOCOL_ERROR'],
  ['6.6 a push that was disabled', promise(1, 2), 'PROTOCOL_ERROR', [[2, 0]]],
  [
    '6.6 a promise with too much padding',
    frame('PUSH_PROMISE', END_HEADERS | PADDED, 1, `\x02${uint(2)}\x82`),
    'PROTOCOL_ERROR',
  ],
  ['6.6 another frame inside a promise', frame('PUSH_PROMISE', 0, 1, uint(2)) + data(1, 'x'), 'PROTOCOL_ERROR'],
  ['6.6 a promise on stream 0', promise(0, 2), 'PROTOCOL_ERROR'],
  ['6.6 a promise on an idle stream', promise(3, 2), 'PROTOCOL_ERROR'],
  ['6.6 a promise on a stream that has ended', headers(1, status(), END_STREAM) + promise(1, 2), 'PROTOCOL_ERROR'],
  ['6.6 a promise of an odd id', promise(1, 3), 'PROTOCOL_ERROR'],
  ['6.6 a promise of an id that is used', promise(1, 2) + promise(1, 2), 'CANCEL on 2,PROTOCOL_ERROR'],
  ['8.4.2 a declined push is ignored', promise(1, 2) + headers(2, status()) + data(2, 'x', END_STREAM), 'CANCEL on 2'],
];

describe.each([
  ['server', SERVER_RULES],
  ['client', CLIENT_RULES],
])('as a %s', (role, rules) => {
  test.each(rules)('%s', (_, input, error, own = []) => {
    const { feed, sent, log } = openSession(role, own);
    feed(input + PING);
    const frames = sent();
    expect(errorsIn(frames)).toBe(error);
    const fatal = /(^|,)[A-Z_]+$/.test(error);
    expect([frames.at(-1).type, log.at(-1)?.[0] === 'error']).toEqual([fatal ? 'GOAWAY' : 'PING', fatal]);
  });
});

const shapes = (frames) => frames.map(({ type, flags, payload }) => `${type} ${flags} ${payload.length}`);

test.each([
  ['server', 'PRI * HTTP/2.0\r\n\r\nXX\r\n\r\n'],
  ['server', PREFACE + PING],
  ['client', SETTINGS_ACK],
  ['client', 'HTTP/1.1 400 Bad Request\r\n\r\n'],
])('3.4 a %s refuses the preface %j, after its own', (role, input) => {
  const { feed, sent } = bareSession(role);
  feed(input);
  const frames = sent();
  expect([frames[0].type, errorsIn(frames)]).toEqual(['SETTINGS', 'PROTOCOL_ERROR']);
});

test("3.4 our preface comes first, even if the peer's came long before", () => {
  const { session, feed, written } = bareSession('client');
  feed(settings());
  session.announce([
    [4, 9],
    [1, 7],
  ]);
  expect(written()).toBe(PREFACE + settings([4, 9], [1, 7]) + SETTINGS_ACK);
});

test('4.2, 4.3 large heads and bodies are cut to the frame size, with nothing between the parts of a head', () => {
  const { session, feed, sent, streams } = openSession('server');
  feed(ENDED);
  session.sendHead(streams.get(1), [['a', '\xff'.repeat(20_000)]], false);
  session.sendData(streams.get(1), Buffer.alloc(20_000));
  session.end(streams.get(1), {});
  expect(shapes(sent())).toEqual(['HEADERS 0 16384', 'CONTINUATION 4 3623', 'DATA 0 16384', 'DATA 1 3616']);
});

test('4.3, 5.1, 6.9 frames on a stream that we reset still count for HPACK and the window, and draw no error', () => {
  const { session, feed, sent, streams, log } = openSession('server');
  feed(OPEN);
  session.reset(streams.get(1), 8);
  feed(
    data(1, 'abc') +
      frame('HEADERS', END_HEADERS | END_STREAM, 1, '\x40\x01a\x01b') +
      frame('HEADERS', END_HEADERS, 3, '\xbe'),
  );
  expect([errorsIn(sent()), session.receiveWindow, log.at(-1)]).toEqual([
    'CANCEL on 1',
    65_532,
    ['request 3', [['a', 'b']], false],
  ]);
});

test('5.1, 6.4 nothing is sent on a stream that has closed', () => {
  const { session, feed, sent, streams } = openSession('client');
  feed(reset(1, 8));
  const stream = streams.get(1);
  session.sendData(stream, Buffer.alloc(1));
  session.end(stream, { trailers: [] });
  session.openStreamWindow(stream, 2 ** 20);
  session.reset(stream, 8);
  expect(sent()).toEqual([]);
});

test("5.1.1, 5.1.2, 6.8 a client's ids are odd and rise, within the server's limit and until GOAWAY", () => {
  const { session, feed, open } = openSession('client');
  feed(settings([3, 2]));
  expect([session.hasRoom, open().id, session.hasRoom, session.accepting]).toEqual([true, 3, false, true]);
  feed(goaway(3, 0));
  expect(session.accepting).toBe(false);
  const spent = openSession('client').session;
  expect([spent.open({}, MAX).id, spent.accepting]).toEqual([MAX, false]);
});

test('6.5.3, 6.7 SETTINGS are acknowledged and applied in order, and only a PING that asks is answered', () => {
  const { session, feed, written } = openSession('server');
  feed(settings([4, 100], [4, 1]) + PING + frame('PING', ACK, 0, 'abcdefgh'));
  expect([written(), session.peer.get(4)]).toEqual([SETTINGS_ACK + frame('PING', ACK, 0, '12345678'), 1]);
});

test('6.8 after our GOAWAY later streams are ignored, and its last id never rises', () => {
  const { session, feed, written, log } = openSession('server');
  feed(OPEN);
  session.goaway();
  feed(headers(3, request()) + data(3, 'x'));
  session.goaway(2);
  expect([written(), log.at(-1)]).toEqual([goaway(1, 0) + goaway(1, 2), ['refused 3']]);
});

test('6.9.1, 6.9.2 data waits for both windows, and for one that SETTINGS made negative', () => {
  const { session, feed, sent, streams, clock } = openSession('client');
  const size = () => sent().reduce((sum, { type, payload }) => sum + (type === 'DATA' ? payload.length : 0), 0);
  feed(settings([4, 10]));
  expect([session.sendData(streams.get(1), Buffer.alloc(70_000)), size()]).toEqual([false, 10]);
  feed(settings([4, 5]) + windowUpdate(1, 5));
  expect(size()).toBe(0);
  feed(windowUpdate(1, 100_000));
  expect(size()).toBe(65_525);
  clock.now = 40;
  feed(windowUpdate(0, 10_000));
  expect([size(), streams.get(1).blockedMs]).toEqual([4465, 40]);
});

test('4.1, 6.1 reserved bits, unused flags and padding are never sent', () => {
  const { session, feed, written } = openSession('server');
  feed(frame('PING', 0xfe, 2 ** 31, '12345678'));
  session.growWindow(2 ** 32);
  expect(written()).toBe(frame('PING', ACK, 0, '12345678') + windowUpdate(0, MAX - 65_535));
});

test("4.3.1 our next field block begins by shrinking the table to the peer's new limit", () => {
  const { session, feed, sent, streams } = openSession('server');
  feed(settings([1, 0]) + ENDED);
  session.sendHead(streams.get(1), status(), true);
  expect(sent().at(-1).payload).toBe('\x20\x88');
});

test('6.6 a promise that crossed our reset is declined, and is no error', () => {
  const { session, feed, sent, streams } = openSession('client');
  session.reset(streams.get(1), 8);
  feed(promise(1, 2));
  expect(errorsIn(sent())).toBe('CANCEL on 1,CANCEL on 2');
});

test('6.9.3 a window that we shrank holds only once that is acknowledged', () => {
  const { session, feed, sent } = openSession('server');
  session.announce([[4, 1]]);
  feed(OPEN + data(1, 'abc'));
  expect(errorsIn(sent())).toBe('');
  feed(SETTINGS_ACK + data(1, 'd'));
  expect(errorsIn(sent())).toBe('FLOW_CONTROL_ERROR on 1');
});

test("6.9.2 our SETTINGS never make a peer's window overflow", () => {
  const { session, feed, streams } = openSession('server');
  feed(OPEN + data(1, FULL));
  session.openStreamWindow(streams.get(1), 2 ** 20);
  session.announce([[4, MAX]]);
  expect(streams.get(1).receiveWindow).toBe(MAX);
});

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

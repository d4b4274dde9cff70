import { describe, expect, test } from 'vitest';
import {
  ACK,
  block,
  data,
  END_HEADERS,
  END_STREAM,
  frame,
  goaway,
  headers,
  PADDED,
  PRIORITY,
  request,
  reset,
  settings,
  status,
  uint,
  windowUpdate,
} from './testing/frames.ts';
import { errorsIn, openSession } from './testing/session.ts';

const MAX = 2 ** 31 - 1;
const OPEN = headers(1, request());
const ENDED = headers(1, request(), END_STREAM);
const UNFINISHED = frame('HEADERS', 0, 1, block(request()));
const PING = frame('PING', 0, 0, '12345678');
const FULL = 'x'.repeat(16_384);
const promise = (id, promised) => frame('PUSH_PROMISE', END_HEADERS, id, uint(promised) + block(request()));
const coded = (bytes) => frame('HEADERS', END_HEADERS, 1, bytes);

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
  ['4.2 CONTINUATION over the frame size', UNFINISHED + frame('CONTINUATION', 0, 1, `${FULL}x`), 'FRAME_SIZE_ERROR'],
  ['4.2 an unknown frame over the frame size', frame(0x42, 0, 0, `${FULL}x`), 'FRAME_SIZE_ERROR'],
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
  [
    '6.5.2 the extremes of each setting are taken',
    settings([1, 2 ** 32 - 1], [2, 0], [3, 0], [4, MAX], [5, 2 ** 24 - 1], [6, 0]),
    '',
  ],
  ['6.5.3 a bad value that a later one replaces', settings([5, 1], [5, 16_384]), 'PROTOCOL_ERROR'],
  [
    '6.5.3 a window that overflows between two values',
    OPEN + windowUpdate(1, 1) + settings([4, MAX], [4, 65_535]),
    'FLOW_CONTROL_ERROR',
  ],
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

// A client that has opened stream 1 is sent the same frames, and a request's fields stand for a reply's. The rules that
// are left out turn on who opens a stream or who may push.
const ONLY_SERVER = /^(5\.1 idle|5\.1\.[12]|5\.1 closed: HEADERS|6\.4 no RST|8\.4)/;
const CLIENT_RULES = [
  ...SERVER_RULES.filter(([title]) => !ONLY_SERVER.test(title)),
  ['5.1 idle: DATA', data(3, 'x'), 'PROTOCOL_ERROR'],
  ['5.1 idle: RST_STREAM', reset(3, 8), 'PROTOCOL_ERROR'],
  ['5.1 idle: WINDOW_UPDATE', windowUpdate(2, 1), 'PROTOCOL_ERROR'],
  ['5.1 closed: HEADERS', reset(1, 8) + headers(1, status()), 'STREAM_CLOSED on 1'],
  ['5.1.1 a promised id that falls', promise(1, 4) + promise(1, 2), 'CANCEL on 4,PROTOCOL_ERROR'],
  ['6.6 a promise of stream 0', promise(1, 0), 'PROTOCOL_ERROR'],
  ['6.6 a promise on a pushed stream', promise(1, 2) + promise(2, 4), 'CANCEL on 2,PROTOCOL_ERROR'],
  ['6.6 a promise on a stream that the server reset', reset(1, 8) + promise(1, 2), 'PROTOCOL_ERROR'],
  ['4.2 a promise too short for its id', frame('PUSH_PROMISE', END_HEADERS, 1, 'abc'), 'FRAME_SIZE_ERROR'],
  ['4.2 a promise over the frame size', frame('PUSH_PROMISE', END_HEADERS, 1, uint(2) + FULL), 'FRAME_SIZE_ERROR'],
  [
    '4.3 a promise that cannot be decoded',
    frame('PUSH_PROMISE', END_HEADERS, 1, `${uint(2)}\x40`),
    'COMPRESSION_ERROR',
  ],
  [
    '4.3 a declined promise still fills the table',
    frame('PUSH_PROMISE', END_HEADERS, 1, `${uint(2)}\x40\x01a\x01b`) + coded('\xbe'),
    'CANCEL on 2',
  ],
  [
    '6.10 a promise in several frames',
    frame('PUSH_PROMISE', 0, 1, uint(2)) + frame('CONTINUATION', END_HEADERS, 1, '\x82'),
    'CANCEL on 2',
  ],
  [
    "6.6 another stream's CONTINUATION inside a promise",
    frame('PUSH_PROMISE', 0, 1, uint(2)) + frame('CONTINUATION', END_HEADERS, 2),
    'PROTOCOL_ERROR',
  ],
  [
    '8.4 an unsafe, incomplete or foreign promise is declined like any other, unjudged',
    frame(
      'PUSH_PROMISE',
      END_HEADERS,
      1,
      uint(2) +
        block([
          [':method', 'POST'],
          [':authority', 'elsewhere.test'],
        ]),
    ),
    'CANCEL on 2',
  ],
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

// The rules of RFC 9113 that take more than one step to show. Each title begins with its sections.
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
  numberIn,
  PADDED,
  PREFACE,
  request,
  reset,
  SETTINGS_ACK,
  settings,
  status,
  uint,
  windowUpdate,
} from './testing/frames.ts';
import { bareSession, errorsIn, openSession } from './testing/session.ts';

const MAX = 2 ** 31 - 1;
const OPEN = headers(1, request());
const ENDED = headers(1, request(), END_STREAM);
const PING = frame('PING', 0, 0, '12345678');
const FULL = 'x'.repeat(16_384);
const promise = (id, promised) => frame('PUSH_PROMISE', END_HEADERS, id, uint(promised) + block(request()));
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

describe.each(['server', 'client'])('as a %s', (role) => {
  /** A session on whose stream 1 both ends may send. */
  function withStream(own = []) {
    const rig = openSession(role, own);
    rig.feed(OPEN);
    return { ...rig, stream: rig.streams.get(1) };
  }

  test('4.1, 6.5.2 frames grow beyond 16,384 bytes only as far as the peer allows', () => {
    const { session, feed, sent, stream } = withStream();
    feed(settings([5, 20_000]));
    session.sendData(stream, Buffer.alloc(30_000));
    feed(settings([5, 16_384]));
    session.sendData(stream, Buffer.alloc(20_000));
    expect(sent().map(({ payload }) => payload.length)).toEqual([0, 20_000, 10_000, 0, 16_384, 3616]);
  });

  test.each([
    ['\x82', 'COMPRESSION_ERROR'],
    ['\x20\x3f\xe1\x1f\x82', ''],
  ])('4.3.1 a table that we shrank and let grow again must still be shrunk first (%#)', (bytes, error) => {
    const { session, feed, sent } = withStream();
    for (const size of [0, 4096]) {
      session.announce([[1, size]]);
      feed(SETTINGS_ACK);
    }
    feed(frame('HEADERS', END_HEADERS, 1, bytes));
    expect(errorsIn(sent())).toBe(error);
  });

  test('5.1 once our side has ended, only window updates and a reset follow', () => {
    const { session, feed, sent, stream } = withStream();
    session.end(stream, {});
    session.sendHead(stream, status(), false);
    session.sendData(stream, Buffer.alloc(1));
    feed(data(1, FULL));
    session.openStreamWindow(stream, 2 ** 20);
    session.reset(stream, 8);
    expect(shapes(sent())).toEqual(['DATA 1 0', 'WINDOW_UPDATE 0 4', 'RST_STREAM 0 4']);
  });

  test('5.1, 6.9 a window update or reset that crossed the end of its stream is no error', () => {
    const { session, feed, sent, stream } = withStream();
    session.end(stream, {});
    feed(data(1, '', END_STREAM) + windowUpdate(1, 1) + reset(1, 8));
    expect([stream.closed, errorsIn(sent())]).toEqual([true, '']);
  });

  test('5.4 a connection error is reported after a stream error, and nothing is read after it', () => {
    const { feed, sent } = withStream();
    feed(windowUpdate(1, 0) + windowUpdate(0, 0) + PING);
    feed(PING);
    expect(sent().map(({ type }) => type)).toEqual(['RST_STREAM', 'GOAWAY']);
  });

  test('6.4 data that waited for a window is dropped when the peer resets its stream', () => {
    const { session, feed, sent, stream } = withStream();
    session.sendData(stream, Buffer.alloc(70_000));
    session.end(stream, {});
    sent();
    feed(reset(1, 8) + windowUpdate(0, 70_000) + windowUpdate(1, 70_000));
    expect(sent()).toEqual([]);
  });

  test('6.9 frames other than DATA pass closed windows, both ways', () => {
    const { session, feed, sent, stream, log } = withStream([[4, 0]]);
    feed(settings([4, 0]) + headers(1, [['sum', '7']], END_STREAM));
    session.end(stream, { trailers: [['sum', '8']] });
    expect([log.at(-1), sent().at(-1).type]).toEqual([['fields 1', [['sum', '7']], true], 'HEADERS']);
  });

  test("6.9 DATA that breaks its stream still counts against the connection's window, padding included", () => {
    const { session, feed, sent } = withStream([[4, 1]]);
    feed(data(1, '\x02abcd', PADDED));
    expect([errorsIn(sent()), session.receiveWindow]).toEqual(['FLOW_CONTROL_ERROR on 1', 65_530]);
  });

  test('4.1, 6.9 credit for a window that is far below zero still fits in 31 bits', () => {
    const { session, feed, written, stream } = withStream();
    feed(data(1, FULL));
    stream.receiveWindow = -MAX;
    session.openStreamWindow(stream, 2 ** 20);
    expect(written()).toBe(windowUpdate(1, MAX));
  });

  test('reading stops between frames when its share runs out, and goes on from there', () => {
    const { session, written } = withStream();
    const bytes = Buffer.from(PING.repeat(3), 'latin1');
    session.framesLeft = 2;
    expect(session.receive(bytes)).toBe(PING.length * 2);
    session.framesLeft = 2;
    expect(session.receive(bytes.subarray(PING.length * 2))).toBe(PING.length);
    expect(written()).toBe(frame('PING', ACK, 0, '12345678').repeat(3));
  });
});

test('6.8 the frames of a stream that came after our GOAWAY still count for HPACK and the window', () => {
  const { session, feed, log } = openSession('server');
  feed(OPEN);
  session.goaway();
  feed(frame('HEADERS', END_HEADERS, 3, '\x40\x01a\x01b') + data(3, 'abc') + frame('HEADERS', END_HEADERS, 1, '\xbe'));
  expect([session.receiveWindow, log.at(-1)]).toEqual([65_532, ['fields 1', [['a', 'b']], false]]);
});

test("8.7 the GOAWAY for a client's error covers every stream that was taken", () => {
  const { feed, sent } = openSession('server');
  feed(OPEN + headers(7, request()) + windowUpdate(0, 0));
  expect(numberIn(sent().at(-1).payload.slice(0, 4))).toBe(7);
});

import { describe, expect, test } from 'vitest';
import {
  block,
  data,
  END_HEADERS,
  END_STREAM,
  frame,
  goaway,
  headers,
  numberIn,
  PREFACE,
  request,
  reset,
  settings,
  status,
  uint,
  windowUpdate,
} from '../../wire/http2/testing/frames.ts';
import { FramePeer, framePeers } from './testing/frame-peer.ts';

const ENHANCE_YOUR_CALM = 11;
const each = (count, make) => Array.from({ length: count }, (_, at) => make(at * 2 + 3)).join('');
const continued = (id, bytes, count) => frame('CONTINUATION', 0, id, bytes).repeat(count);
/** A field that enters the table, from where the byte `REPEAT` brings it back. */
const entry = (value) => `\x40${block([['a', value]]).slice(1)}`;
const REPEAT = '\xbe';

// Stream 1 is open in both directions when each of these begins.
const EITHER = [
  ['CONTINUATION', () => frame('HEADERS', 0, 1) + continued(1, '', 5000)],
  ['full CONTINUATION', () => frame('HEADERS', 0, 1) + continued(1, 'x'.repeat(16_384), 100)],
  ['resets of one stream', () => reset(1, 8).repeat(30_000)],
  ['PING', () => frame('PING', 0, 0, '12345678').repeat(5000)],
  ['answers to no PING', () => frame('PING', 1, 0, '12345678').repeat(5000)],
  ['SETTINGS', () => each(5000, (size) => settings([4, size]))],
  ['empty DATA', () => data(1, '').repeat(5000)],
  ['unknown frames', () => frame(0x42, 0, 0).repeat(5000)],
  ['WINDOW_UPDATE', () => windowUpdate(0, 1).repeat(60_000)],
  ['an HPACK bomb', () => frame('HEADERS', END_HEADERS, 1, entry('x'.repeat(4000)) + REPEAT.repeat(10_000))],
];
const FROM_CLIENT = [
  ['streams that are reset at once', () => each(4000, (id) => headers(id, request()) + reset(id, 8))],
  [
    'HPACK bombs of tiny fields',
    () => each(30, (id) => frame('HEADERS', END_HEADERS, id, entry('') + REPEAT.repeat(16_000))),
  ],
  [
    'large heads on streams that stay open',
    () => each(26, (id) => headers(id, [...request(), ['a', 'x'.repeat(1_000_000)]])),
  ],
];
const FROM_ORIGIN = [
  ['PUSH_PROMISE', () => each(5000, (id) => frame('PUSH_PROMISE', END_HEADERS, 1, uint(id - 1) + block(request())))],
  ['GOAWAY', () => goaway(2 ** 31 - 1, 0).repeat(500)],
];

describe.each([
  ['client', [...EITHER, ...FROM_CLIENT]],
  ['origin', [...EITHER, ...FROM_ORIGIN]],
])('a flood from the %s gets GOAWAY, and another connection goes on:', (side, floods) => {
  test.each(floods)('%s', async (_, flood) => {
    const peers = await framePeers();
    const { proxy, client, origin, listener } = peers;
    client.send(headers(1, request('/', 'POST')));
    await origin.fields();
    origin.send(headers(1, status()));
    await client.fields();
    const other = new FramePeer(await proxy.https(listener.port, { ALPNProtocols: ['h2'] }));
    const otherOrigin = new FramePeer(await listener.accept());
    other.send(PREFACE, settings(), headers(1, request('/other'), END_STREAM));
    await otherOrigin.peer.read(PREFACE);
    otherOrigin.send(settings());
    await otherOrigin.fields();

    peers[side].send(flood());
    expect(numberIn((await peers[side].next('GOAWAY')).payload.slice(4, 8))).toBe(ENHANCE_YOUR_CALM);
    otherOrigin.send(headers(1, status('204'), END_STREAM));
    expect(await other.fields()).toEqual(status('204'));
  });
});

import { decode as fromMsgpack, encode as toMsgpack } from '@msgpack/msgpack';
import { Encoder } from 'cbor-x';
import { generate, parser } from 'mqtt-packet';
import { expect, it } from 'vitest';
import { EventStreamReader } from '../../../wire/event-stream/reader.ts';
import { assembleReply } from '../../decode/models/replies.ts';
import { ARGUMENTS, STREAMS, TEXT } from '../../decode/testing/model-streams.ts';
import { sampleExchange } from '../../store/testing/samples.ts';
import { redactEntry } from './entry.ts';

function redacted({ type = '', body = Buffer.alloc(0), messages = [], kind = 'http' }) {
  const bodies = { response: { size: body.length, stored: body.length } };
  const exchange = { ...sampleExchange(1, { bodies, responseHeaders: [['Content-Type', type]] }), kind };
  const entry = { exchange, bytes: { response: Buffer.from(body) }, messages };
  redactEntry(entry);
  return { body: entry.bytes.response, data: Array.from(entry.messages, ({ data }) => Buffer.from(data)), exchange };
}
const sent = (bytes, from = 'client') => ({
  from,
  at: 0,
  type: 'binary',
  data: Buffer.from(bytes),
  size: bytes.length,
});

const cbor = new Encoder({ useRecords: false, tagUint8Array: false });
it.each([
  ['msgpack', (value) => toMsgpack(value, { useBigInt64: true }), (bytes) => fromMsgpack(bytes, { useBigInt64: true })],
  ['cbor', (value) => cbor.encode(value), (bytes) => cbor.decode(bytes)],
])('takes secrets out of %s, in a body or a message, and leaves the rest', (name, encode, decode) => {
  const plain = { user: 'Zoë', id: 9007199254740993n };
  const secret = 'p4ss-"wörd"-91';
  const bytes = encode({ ...plain, password: secret, deep: [{ api_key: 1234 }], blob: Buffer.alloc(40, 1) });
  const expected = { ...plain, password: 'REDACTED', deep: [{ api_key: 'REDACTED' }], blob: 'REDACTED' };
  expect(decode(redacted({ type: `application/${name}`, body: bytes }).body)).toEqual(expected);
  expect(decode(redacted({ kind: 'websocket', messages: [sent(bytes)] }).data[0])).toEqual(expected);
  expect(redacted({ type: `application/${name}`, body: encode(plain) }).body).toEqual(Buffer.from(encode(plain)));
  expect(redacted({ type: `application/${name}`, body: bytes.subarray(0, -3) }).body).toBeUndefined();
});

it('leaves out a cut MessagePack body that could pass for text', () => {
  const body = toMsgpack({ password: 'hunter2-hunter2', note: 'abc' }).subarray(0, -1);
  expect(redacted({ type: 'application/msgpack', body }).body).toBeUndefined();
  expect(redacted({ kind: 'websocket', messages: [sent(body)] }).data).toEqual([Buffer.alloc(0)]);
});

it.each([4, 5])('takes the password and the payloads’ secrets out of MQTT at level %d', (protocolVersion) => {
  const publish = (payload) => ({ cmd: 'publish', topic: 'a/b', payload: Buffer.from(payload) });
  const packets = [
    { cmd: 'connect', protocolVersion, clientId: 'lamp', username: 'ann', password: Buffer.from('s3cret-Pw-77') },
    publish('{"token":"abc","was":"s3cret-Pw-77"}'),
    publish(toMsgpack({ password: 'x' })),
    publish(Buffer.of(1, 2, 3)),
  ];
  const stream = Buffer.concat(packets.map((packet) => generate(packet, { protocolVersion })));
  const cut = stream.indexOf('Pw-77');
  const messages = [stream.subarray(0, cut), stream.subarray(cut)].map((bytes) => sent(bytes));
  const read = [];
  const { data, exchange } = redacted({ kind: 'tunnel', messages });
  parser()
    .on('packet', (packet) => read.push(packet))
    .parse(Buffer.concat(data));
  expect(read).toMatchObject([
    { username: 'ann', password: Buffer.from('REDACTED') },
    publish('{"token":"REDACTED","was":"REDACTED"}'),
    publish(toMsgpack({ password: 'REDACTED' })),
    publish(''),
  ]);
  expect(exchange.notes).toMatchObject([{ code: 'redacted-unreadable' }]);
});

it('finds a secret across two reads of a raw stream, and keeps nothing of a side that sent binary', () => {
  const messages = [
    sent('{"password":"hun'),
    sent('ter2"}'),
    sent('\x01\x02', 'origin'),
    sent('ok'),
    sent('pw', 'origin'),
  ];
  expect(redacted({ kind: 'tunnel', messages }).data.map(String)).toEqual(['{"password":"REDACTED"}', '', 'ok', '']);
});

it.each(Object.keys(STREAMS))('takes out a secret that a %s stream spreads over its events', (name) => {
  const { type, chunks } = STREAMS[name];
  const body = Buffer.from(chunks.join(''));
  const messages = [];
  new EventStreamReader((event) => messages.push({ ...event, type: 'event', from: 'origin', at: 0 }), 1e6).push(body);
  const result = redacted({ type, body, messages });
  const fromEvents = Buffer.from(result.data.map((data) => `data: ${data}\n\n`).join(''));
  for (const bytes of messages.length > 0 ? [result.body, fromEvents] : [result.body]) {
    const { parts } = assembleReply({ bytes, headers: [['Content-Type', type]] }).reply;
    expect(parts[0].text).toBe(TEXT);
    expect(JSON.parse(parts[1].text)).toEqual({ ...JSON.parse(ARGUMENTS), password: 'REDACTED' });
    expect(String(bytes)).not.toContain('hunter2');
  }
});

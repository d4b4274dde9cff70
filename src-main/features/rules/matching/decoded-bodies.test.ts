import { gzipSync } from 'node:zlib';
import { encode } from '@msgpack/msgpack';
import { expect, test } from 'vitest';
import { httpOrigin, rule, withRules } from '../testing/rig.ts';

const packed = (padding) => Buffer.from(encode({ padding: 'x'.repeat(padding), id: 2n ** 63n }, { useBigInt64: true }));
const framed = (bytes) => Buffer.concat([Buffer.of(1, 0, 0, 0, bytes.length), bytes]);
const type = (name, more) => ({ 'content-type': name, ...more });

test('a rule’s body filter and the list’s agree on bodies that have to be decoded', async () => {
  const match = 'req.body:9223372036854775808 or req.body:"\\"name\\":\\"say\\""';
  const proxy = await withRules([rule(match, { type: 'respond', body: 'matched' })]);
  const { url } = await httpOrigin();
  const bodies = [
    ['/', type('application/msgpack'), packed(1)],
    ['/', type('application/msgpack'), packed(2_000_000)],
    ['/', type('application/msgpack', { 'content-encoding': 'gzip' }), gzipSync(packed(1))],
    ['/', type('application/grpc-web', { 'grpc-encoding': 'gzip' }), framed(gzipSync('9223372036854775808'))],
    ['/socket.io/?EIO=4&transport=polling', type('text/plain'), '42["say",1]'],
    ['/', type('text/plain'), '42["say",1]'],
  ];
  const replies = [];
  for (const [path, headers, body] of bodies) replies.push((await proxy.send(url + path, { headers, body })).text);
  expect(replies).toEqual([...Array(5).fill('matched'), 'ok']);
  await proxy.ended(bodies.length);
  const { rows } = await proxy.engine.call('traffic.rows', { view: { filter: match }, offset: 0, limit: 9 });
  expect(rows.map(({ id }) => id)).toEqual([1, 2, 3, 4, 5]);
});

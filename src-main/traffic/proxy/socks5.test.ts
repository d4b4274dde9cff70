import { once } from 'node:events';
import { connect as connectTls } from 'node:tls';
import fc from 'fast-check';
import { SocksClient } from 'socks';
import { expect, test } from 'vitest';
import { socks5Handshake } from '../../wire/socks5/handshake.ts';
import { OK, rawOrigin } from './testing/origins.ts';
import { owned, Peer } from './testing/peer.ts';
import { testProxy } from './testing/rig.ts';

const GREETING = '\x05\x01\x00';
const GRANTED = '\x05\x00\x05\x00\x00\x01\0\0\0\0\0\0';
const portBytes = (port) => String.fromCharCode(port >> 8, port & 255);

test('HTTPS through SOCKS5 is decrypted, under the name that the client asked for', async () => {
  const origin = (await rawOrigin({ tls: true })).answerAll();
  const { engine, port, ended } = await testProxy();
  const { socket } = await SocksClient.createConnection({
    command: 'connect',
    proxy: { type: 5, host: '127.0.0.1', port, userId: 'any', password: 'thing' },
    destination: { host: 'localhost', port: origin.port },
  });
  const secured = owned(connectTls({ socket, servername: 'localhost', ca: engine.ca.pem }));
  await once(secured, 'secureConnect');
  expect(await new Peer(secured).send(`GET /a HTTP/1.1\r\nHost: localhost:${origin.port}\r\n\r\n`).message()).toBe(OK);
  expect(await ended()).toMatchObject([{ url: `https://localhost:${origin.port}/a`, received: 'ok' }]);
});

test('a client may send its greeting, its request and its data without waiting, or a byte at a time', async () => {
  const origin = (await rawOrigin()).answerAll();
  const { plain } = await testProxy();
  const request = `${GREETING}\x05\x01\x00\x01\x7f\0\0\x01${portBytes(origin.port)}`;
  const get = 'GET / HTTP/1.1\r\nHost: x\r\n\r\n';
  expect(await (await plain()).send(request + get).message()).toBe(GRANTED + OK);
  const slow = await plain();
  for (const byte of request) await new Promise((next) => slow.socket.write(byte, 'latin1', () => setImmediate(next)));
  expect(await slow.send(get).message()).toBe(GRANTED + OK);
});

test.each([
  ['UDP', `${GREETING}\x05\x03\x00\x01\0\0\0\0\0\0`, '\x05\x00\x05\x07', /only CONNECT/],
  ['an unknown kind of address', `${GREETING}\x05\x01\x00\x09`, '\x05\x00\x05\x08', /type 9/],
  ['an empty name', `${GREETING}\x05\x01\x00\x03\0\0\x50`, '\x05\x00\x05\x01', /host and port/],
  ['GSSAPI alone', '\x05\x01\x01', '\x05\xff', /no way of signing in/],
  ['SOCKS4', '\x04\x01\0\x50\x7f\0\0\x01\0', '\x00\x5b', /SOCKS4/],
])('%s is refused in its own protocol, with a row that says why', async (_, sent, reply, why) => {
  const { plain, ended } = await testProxy();
  expect((await (await plain()).send(sent).rest()).slice(0, reply.length)).toBe(reply);
  expect((await ended())[0].failure.message).toMatch(why);
});

function play(bytes: Buffer) {
  const steps = socks5Handshake(() => {});
  let step = steps.next();
  for (let at = 0; !step.done && at + step.value <= bytes.length; ) {
    at += step.value;
    step = steps.next(bytes.subarray(at - step.value, at));
  }
  return step.done ? step.value : undefined;
}

test('an IPv6 target is read as it is usually written', () => {
  const request = Buffer.from(`${GREETING}\x05\x01\x00\x04${'\0'.repeat(15)}\x01\x01\xbb`, 'latin1');
  expect(play(request)).toEqual({ target: { host: '::1', port: 443 } });
});

test('any request gives a usable target, a fault, or a wait for more', () => {
  const requests = fc.tuple(fc.integer({ min: 0, max: 5 }), fc.uint8Array({ maxLength: 300, size: 'max' }));
  fc.assert(
    fc.property(requests, ([type, rest]) => {
      const outcome = play(Buffer.from([5, 1, 0, 5, 1, 0, type, ...rest]));
      return !outcome?.target || (outcome.target.port > 0 && /^[^\0- ]+$/.test(outcome.target.host));
    }),
    { seed: 7, numRuns: 500 },
  );
});

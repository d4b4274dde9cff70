import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { HANDSHAKES, WireGuardEndpoint } from './endpoint.ts';
import { COOKIE_REPLY, DATA, INITIATION, RESPONSE } from './messages.ts';
import { aead, KeyPair, portableAead } from './primitives.ts';
import { REPLAY_WINDOW, ReplayWindow } from './session.ts';

const SERVER = { address: '192.0.2.1', port: 51820 };

/** A phone and a server, whose datagrams wait in `wire` until they are delivered. */
function link({ phonePreshared = undefined as Buffer | undefined } = {}) {
  const [serverKey, phoneKey, presharedKey] = [new KeyPair(), new KeyPair(), randomBytes(32)];
  const net = { now: 1_700_000_000_000, from: { address: '192.0.2.2', port: 4000 }, wire: [], log: [], strangers: 0 };
  function side(name, own, publicKey, preshared) {
    const send = (datagram, to) => {
      net.wire.push({ name, datagram, to });
      net.log.push({ name, datagram, to, type: datagram[0] });
    };
    const endpoint = new WireGuardEndpoint({ send, stranger: () => net.strangers++ });
    const got = { packets: [], handshakes: 0 };
    const peer = endpoint.addPeer(
      { own, publicKey, presharedKey: preshared },
      { packet: (bytes) => got.packets.push(String(bytes).replace(/\0+$/, '')), handshake: () => got.handshakes++ },
    );
    return { endpoint, peer, got, say: (text) => peer.send(Buffer.from(text), net.now) };
  }
  const server = side('server', serverKey, phoneKey.publicKey, presharedKey);
  const phone = side('phone', phoneKey, serverKey.publicKey, phonePreshared ?? presharedKey);
  phone.peer.remote = SERVER;
  const toServer = (datagram, from = net.from) => server.endpoint.receive(datagram, from, net.now);
  function deliver() {
    for (let next = net.wire.shift(); next; next = net.wire.shift()) {
      if (next.name === 'phone') toServer(next.datagram);
      else phone.endpoint.receive(next.datagram, SERVER, net.now);
    }
  }
  function wait(seconds, each = deliver) {
    for (let second = 0; second < seconds; second++) {
      net.now += 1000;
      for (const { endpoint } of [server, phone]) endpoint.tick(net.now);
      each();
    }
  }
  const stranger = () => side('phone', new KeyPair(), serverKey.publicKey, presharedKey);
  const sentBy = (name, type?) => net.log.filter((one) => one.name === name && (!type || one.type === type));
  return { net, server, phone, toServer, deliver, wait, stranger, sentBy };
}

function connected() {
  const made = link();
  made.phone.say('hello');
  made.deliver();
  return made;
}

describe('a WireGuard endpoint', () => {
  test('shakes hands, and carries packets both ways', () => {
    const { server, phone, deliver } = connected();
    server.say('welcome');
    deliver();
    expect([server.got, phone.got]).toEqual([
      { packets: ['hello'], handshakes: 1 },
      { packets: ['welcome'], handshakes: 1 },
    ]);
  });

  test('is silent to an unknown key, a removed one, and a replayed initiation', () => {
    const { net, server, phone, stranger, deliver, toServer, sentBy, wait } = connected();
    const other = stranger();
    other.peer.remote = SERVER;
    other.say('let me in');
    toServer(sentBy('phone', INITIATION.type)[0].datagram);
    deliver();
    server.endpoint.removePeer(server.peer);
    phone.say('still here');
    wait(30);
    expect(sentBy('server')).toHaveLength(1);
    expect(server.got.packets).toEqual(['hello']);
    expect(net.strangers).toBeGreaterThan(1);
  });

  test('carries nothing where the preshared keys differ', () => {
    const { server, phone, wait } = link({ phonePreshared: randomBytes(32) });
    phone.say('hello');
    wait(12);
    expect([server.got.handshakes, phone.got.handshakes, server.got.packets]).toEqual([0, 0, []]);
  });

  test('follows a peer that moves, but not a replay or a forgery from elsewhere', () => {
    const { net, server, phone, deliver, toServer, sentBy } = connected();
    const [{ datagram }] = sentBy('phone', DATA.type);
    const forged = Buffer.from(datagram);
    forged[DATA.counter] = 9;
    for (const copy of [datagram, forged]) toServer(copy, { address: '203.0.113.9', port: 1 });
    expect(server.peer.remote).toEqual(net.from);
    net.from = { address: '192.0.2.77', port: 5000 };
    phone.say('moved');
    deliver();
    server.say('there you are');
    expect(net.wire[0].to).toEqual(net.from);
    expect(server.got.packets).toEqual(['hello', 'moved']);
  });

  test('rekeys every two minutes for an hour, and loses no packet', () => {
    const { server, phone, deliver, wait } = connected();
    wait(3600, () => {
      phone.say('up');
      server.say('down');
      deliver();
    });
    expect([server.got.packets.length, phone.got.packets.length]).toEqual([3601, 3600]);
    expect(server.got.handshakes).toBe(31);
  });

  test('sends one keepalive after data that it did not answer, and is then quiet', () => {
    const { wait, sentBy } = connected();
    wait(100);
    expect(sentBy('server', DATA.type).map(({ datagram }) => datagram.length)).toEqual([DATA.size]);
    expect(sentBy('phone', INITIATION.type)).toHaveLength(1);
  });

  test('refuses expired keys, and begins a handshake itself when it has something to send', () => {
    const { net, server, phone, deliver, toServer, wait, sentBy } = connected();
    wait(20);
    phone.say('late');
    const late = net.wire.pop().datagram;
    net.now += 170_000;
    toServer(late);
    server.say('push');
    deliver();
    expect(sentBy('server', INITIATION.type)).toHaveLength(1);
    expect([server.got.packets, phone.got.packets]).toEqual([['hello'], ['push']]);
  });

  test('tries a silent peer for 90 s, and then stops', () => {
    const { net, server, wait, sentBy } = connected();
    server.say('anyone?');
    wait(600, () => net.wire.splice(0));
    expect(sentBy('server', INITIATION.type).length).toBeGreaterThanOrEqual(15);
    expect(sentBy('server', INITIATION.type).length).toBeLessThanOrEqual(18);
  });

  test('under load demands a cookie, with which a peer gets in', () => {
    const { net, server, phone, stranger, toServer, deliver, wait, sentBy } = link();
    const flooder = stranger();
    flooder.peer.remote = SERVER;
    flooder.say('flood');
    const { datagram } = net.wire.pop();
    const flood = () => {
      for (let count = 0; count < 2 * HANDSHAKES.unproven; count++)
        toServer(datagram, { address: '203.0.113.9', port: 1 });
      deliver();
    };
    flood();
    phone.say('hello');
    deliver();
    expect(sentBy('server').at(-1)).toMatchObject({ type: COOKIE_REPLY.type, to: net.from });
    expect(sentBy('server', RESPONSE.type)).toEqual([]);
    wait(6, flood);
    expect(server.got.packets).toEqual(['hello']);
    expect(net.strangers).toBe(HANDSHAKES.unproven);
  });

  test('ignores any damaged or cut message', () => {
    const { net, server, toServer } = connected();
    const real = net.log.map(({ datagram }) => datagram);
    const damage = fc.tuple(
      fc.constantFrom(...real),
      fc.nat(),
      fc.integer({ min: 1, max: 255 }),
      fc.option(fc.nat(160)),
    );
    fc.assert(
      fc.property(damage, ([datagram, at, bits, length]) => {
        const copy = Buffer.concat([datagram], length ?? datagram.length);
        copy[at % (copy.length || 1)] ^= bits;
        toServer(copy);
      }),
      { seed: 51820, numRuns: 1500 },
    );
    expect(net.wire.filter(({ datagram }) => datagram[0] !== COOKIE_REPLY.type)).toEqual([]);
    expect(server.got).toEqual({ packets: ['hello'], handshakes: 1 });
  });
});

test('the replay window admits a counter once, unless it is too old', () => {
  const steps = fc.array(fc.oneof(fc.integer({ min: -40, max: 40 }), fc.integer({ min: -9000, max: 9000 })), {
    size: 'large',
  });
  fc.assert(
    fc.property(fc.constantFrom(0, 2 ** 32 - 50), steps, (start, moves) => {
      const [window, seen] = [new ReplayWindow(), new Set()];
      let [counter, highest] = [start, 0];
      for (const move of moves) {
        counter = Math.max(counter + move, 0);
        if (window.admit(counter) !== (!seen.has(counter) && counter >= highest - REPLAY_WINDOW)) return false;
        seen.add(counter);
        highest = Math.max(highest, counter);
      }
      return true;
    }),
    { seed: 6479 },
  );
});

test("Electron's cipher and Node's read each other", () => {
  const key = randomBytes(32);
  for (const length of [0, 1, 48, 1420]) {
    const [plain, associated] = [randomBytes(length), randomBytes(32)];
    const [ours, theirs] = [aead, portableAead].map((make) => {
      const sealed = Buffer.alloc(length + 17).subarray(1);
      make(key).seal(2 ** 40 + 1, plain, sealed, associated);
      return sealed;
    });
    expect(theirs).toEqual(ours);
    for (const make of [aead, portableAead]) {
      expect(make(key).open(2 ** 40 + 1, ours, associated)).toEqual(plain);
      expect(make(key).open(1, ours, associated)).toBeUndefined();
    }
  }
});

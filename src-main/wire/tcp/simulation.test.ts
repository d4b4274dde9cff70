import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseAddress } from '../ip/address.ts';
import { PROTOCOL, readPacket, transportChecksum } from '../ip/packet.ts';
import { TCP_LIMITS, TcpAcceptor } from './acceptor.ts';
import { BUFFER, BufferSize } from './buffers.ts';
import { TCP_WAITS } from './connection.ts';
import { Receiver } from './receiver.ts';
import { ACK, FIN, NO_DATA, RST, readSegment, SYN, writeSegment } from './segment.ts';
import { ActiveOpen } from './testing/active-open.ts';

const V4 = { source: parseAddress('10.0.0.2'), destination: parseAddress('192.0.2.9') };
const V6 = { source: parseAddress('fd00::2'), destination: parseAddress('2001:db8::9') };
const noise = (length: number, seed = 0) => createHash('shake128', { outputLength: length }).update(`${seed}`).digest();

/** A program on one end, which writes as far as it has room and reads unless it is `stalled`. */
function program(toSend: Buffer) {
  const self = {
    connection: undefined,
    chunks: [],
    unread: 0,
    written: 0,
    room: BUFFER.initial,
    stalled: false,
    closes: true,
    log: [],
    received: () => Buffer.concat(self.chunks),
    events: {
      open: () => self.log.push('open'),
      data: (bytes) => {
        self.chunks.push(bytes);
        self.unread += bytes.length;
      },
      end: () => self.log.push('end'),
      room: (count) => (self.room += count),
      closed: (fault) => self.log.push(fault ?? 'closed'),
    },
    work() {
      if (self.connection?.state !== 'open') return;
      const piece = toSend.subarray(self.written, self.written + self.room);
      self.connection.write(piece);
      self.written += piece.length;
      self.room -= piece.length;
      if (self.written === toSend.length && self.closes) self.connection.end();
      if (self.stalled || !self.unread) return;
      self.connection.consume(self.unread);
      self.unread = 0;
    },
  };
  return self;
}

/** A device and the acceptor, on a link with a clock of its own that misbehaves in the same way for the same seed. */
function simulate({ seed = 1, up = NO_DATA, down = NO_DATA, path = V4, syn = {}, ...faults }) {
  const link = { loss: 0, duplication: 0, delay: 2, jitter: 0, ...faults };
  let state = seed;
  function random() {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  }
  const [device, server] = [program(up), program(down)];
  const sim = {
    now: 0,
    link,
    device,
    server,
    sent: 0,
    run,
    inject: (packet) => acceptor.receive(readPacket(packet), sim.now),
  };
  let flying = [];
  const carry = (to) => (packet) => {
    if (to === 'device') sim.sent += packet.length - 40;
    if (packet.length > 1420) throw new Error('A packet is longer than the link allows.');
    for (let copies = random() < link.duplication ? 2 : 1; copies > 0; copies--)
      if (random() >= link.loss)
        flying.push({ to, packet, at: Math.ceil(sim.now + link.delay + random() * link.jitter) });
  };
  const acceptor = new TcpAcceptor(1420, {
    transmit: carry('device'),
    connection(connection) {
      server.connection ??= connection;
      return server.connection === connection ? server.events : program(NO_DATA).events;
    },
    busy: () => false,
    overflow() {},
    wake() {},
  });
  const active = new ActiveOpen(path, syn, device.events, carry('server'));
  let synAt = 0;
  /** Runs until both ends have closed, or until this time. */
  function run(until = 3_600_000) {
    while (sim.now < until && [device, server].some(({ connection }) => connection?.state !== 'closed')) {
      const due = flying.filter(({ at }) => at <= sim.now);
      flying = flying.filter(({ at }) => at > sim.now);
      for (const { to, packet } of due) (to === 'server' ? acceptor : active).receive(readPacket(packet), sim.now);
      if (sim.now >= synAt) active.sendSyn();
      if (sim.now >= synAt) synAt = active.connection ? Number.POSITIVE_INFINITY : sim.now + 1000;
      device.connection = active.connection;
      server.connection?.accept();
      for (const end of [device, server]) end.work();
      acceptor.flush(sim.now);
      active.connection?.flush(sim.now);
      const timers = [acceptor.deadline, active.connection?.deadline ?? until, synAt, until];
      sim.now = Math.max(Math.ceil(Math.min(...timers, ...flying.map(({ at }) => at))), sim.now + 1);
    }
    return sim;
  }
  return sim;
}

describe('TCP on a simulated link', () => {
  test('every byte arrives once and in order, through loss, delay, duplication and reordering', () => {
    const conditions = fc.record({
      seed: fc.integer({ min: 1, max: 2 ** 30 }),
      loss: fc.constantFrom(0, 0.02, 0.1, 0.2),
      duplication: fc.constantFrom(0, 0.05, 0.3),
      delay: fc.constantFrom(1, 10, 150),
      jitter: fc.constantFrom(0, 3, 80),
      path: fc.constantFrom(V4, V6),
      syn: fc.record({
        sequence: fc.constantFrom(0, 2 ** 31 - 5000, 2 ** 32 - 5000, 2 ** 32 - 1),
        mss: fc.constantFrom(536, 1360),
        windowScale: fc.constantFrom(5, 5, undefined),
        sackPermitted: fc.constantFrom(true, true, false),
      }),
    });
    const size = fc.constantFrom(0, 1, 1360, 20_000, 150_000);
    fc.assert(
      fc.property(conditions, size, size, (chosen, upSize, downSize) => {
        const [up, down] = [noise(upSize, 1), noise(downSize, 2)];
        const { device, server } = simulate({ ...chosen, up, down }).run();
        expect([server.received().equals(up), device.received().equals(down)]).toEqual([true, true]);
        expect(server.log).toEqual(['open', 'end', expect.any(String)]);
        expect(device.log.slice(0, 2)).toEqual(['open', 'end']);
      }),
      { seed: 9293, numRuns: 200 },
    );
  });

  test.each([
    ['a clean link', { delay: 25 }, 1000, 1.01],
    ['a link that only reorders', { delay: 5, jitter: 4 }, 1500, 1.05],
    ['a link that loses 2% and reorders', { loss: 0.02, jitter: 2 }, 2500, 1.1],
  ])('4 MB cross %s soon, and little is sent twice', (_, link, withinMs, overhead) => {
    const down = noise(4e6);
    const { device, now, server, sent } = simulate({ ...link, down }).run();
    expect(device.received().equals(down)).toBe(true);
    expect(server.log).toEqual(['open', 'end', 'closed']);
    expect(now).toBeLessThan(withinMs);
    expect(sent / down.length).toBeLessThan(overhead);
  });

  test.each(['device', 'server'])('a %s that stops reading stops the writer, for as long as it likes', (reader) => {
    const bytes = noise(2e6);
    const sim = simulate({ [reader === 'device' ? 'down' : 'up']: bytes, loss: 0.05 });
    const writer = reader === 'device' ? sim.server : sim.device;
    sim[reader].stalled = true;
    sim.run(20 * 60_000);
    expect(sim[reader].unread).toBeLessThanOrEqual(BUFFER.initial);
    expect(writer.written).toBeLessThanOrEqual(3 * BUFFER.initial);
    // The news that the window has opened is lost, and only a probe can find that out.
    Object.assign(sim.link, { loss: 1 });
    sim[reader].stalled = false;
    sim.run(sim.now + 50).link.loss = 0;
    expect(sim.run()[reader].received().equals(bytes)).toBe(true);
  });

  test('a transfer outlasts a minute with no link, and a longer silence ends it', () => {
    for (const [outage, outcome] of [
      [60_000, 'closed'],
      [TCP_WAITS.silence + 1000, 'timeout'],
    ] as const) {
      const sim = simulate({ down: noise(1e6) }).run(20);
      sim.link.loss = 1;
      sim.run(outage).link.loss = 0;
      expect(sim.run().server.log.at(-1)).toBe(outcome);
    }
  });

  test('an idle connection lasts while the device answers, and ends once it has vanished', () => {
    const sim = simulate({});
    sim.device.closes = sim.server.closes = false;
    expect(sim.run(3_600_000).server.log).toEqual(['open']);
    sim.link.loss = 1;
    expect(sim.run(7_200_000).server.log).toEqual(['open', 'timeout']);
  });

  test.each(['device', 'server'])("a %s's reset reaches the other end, after what it had sent", (who) => {
    const sim = simulate({ up: Buffer.from('last words'), down: Buffer.from('last words') });
    const other = who === 'device' ? sim.server : sim.device;
    sim.device.closes = sim.server.closes = false;
    sim.run(100)[who].connection.reset();
    sim.run();
    expect([String(other.received()), other.log]).toEqual(['last words', ['open', 'reset']]);
  });

  test('stray segments with numbers outside the windows do not disturb a transfer', () => {
    const far = fc.integer({ min: 2 ** 24, max: 2 ** 32 - 2 ** 24 });
    const strays = fc.record({
      sequence: far,
      acknowledged: fc.nat(2 ** 32 - 1),
      flags: fc.nat(63).filter((flags) => (flags & (SYN | ACK | RST | FIN)) !== SYN),
      window: fc.nat(65535),
      data: fc.uint8Array().map(Buffer.from),
      sacks: fc.array(fc.tuple(far, far), { maxLength: 3 }),
    });
    const [up, down] = [noise(60_000), noise(60_000, 1)];
    fc.assert(
      fc.property(fc.array(strays, { minLength: 5 }), (segments) => {
        const sim = simulate({ up, down }).run(7);
        for (const stray of segments) {
          sim.inject(writeSegment(V4, { ...stray, sourcePort: 40_000, destinationPort: 443 }));
          sim.run(sim.now + 1);
        }
        return sim.run().server.received().equals(up) && sim.device.received().equals(down);
      }),
      { seed: 5961, numRuns: 50 },
    );
  });
});

test('overlapping segments in any order deliver each byte once', () => {
  const stream = noise(300);
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(299), fc.nat(60)), { size: 'large', maxLength: 60 }), (cuts) => {
      const chunks = [];
      const receiver = new Receiver(new BufferSize({ spare: 0 }), (data) => chunks.push(data));
      const covered = new Set();
      for (const [start, length] of cuts) {
        const piece = stream.subarray(start, start + length);
        receiver.accept(start, piece, false);
        for (const at of piece.keys()) covered.add(start + at);
      }
      const gap = [...stream.keys(), 300].find((at) => !covered.has(at));
      return Buffer.concat(chunks).equals(stream.subarray(0, gap));
    }),
    { seed: 2018, numRuns: 1000 },
  );
});

test('a segment is read as it was written, and no options make the reader throw', () => {
  const number = fc.nat(2 ** 32 - 1);
  const segments = fc.record({
    sourcePort: fc.nat(65535),
    destinationPort: fc.nat(65535),
    sequence: number,
    acknowledged: number,
    flags: fc.nat(255),
    window: fc.nat(65535),
    data: fc.uint8Array().map(Buffer.from),
    mss: fc.option(fc.nat(65535), { nil: undefined }),
    windowScale: fc.option(fc.nat(255), { nil: undefined }),
    sacks: fc.option(fc.array(fc.tuple(number, number), { minLength: 1, maxLength: 3 }), { nil: undefined }),
  });
  const edits = fc.array(fc.tuple(fc.integer({ min: 12, max: 59 }), fc.oneof(fc.nat(10), fc.nat(255))));
  fc.assert(
    fc.property(fc.constantFrom(V4, V6), segments, edits, (path, segment, changes) => {
      const packet = readPacket(writeSegment(path, segment));
      expect(readSegment(packet)).toEqual(segment);
      const { payload } = packet;
      for (const [at, value] of changes) payload[at] = value;
      payload.writeUInt16BE(transportChecksum(path, PROTOCOL.tcp, payload.fill(0, 16, 18)), 16);
      readSegment(packet);
      payload[0] ^= 1;
      expect(readSegment(packet)).toBeUndefined();
    }),
    { seed: 793, numRuns: 2000 },
  );
});

test('a flood of SYNs is held to the limit, and its handshakes expire', () => {
  const asked = [];
  let overflows = 0;
  const acceptor = new TcpAcceptor(1420, {
    transmit() {},
    connection: (connection) => asked.push(connection) && program(NO_DATA).events,
    busy: () => false,
    overflow: () => overflows++,
    wake() {},
  });
  const send = (packet) => acceptor.receive(readPacket(packet), 0);
  for (let port = 1; port <= 5000; port++) new ActiveOpen(V4, { sourcePort: port }, undefined, send).sendSyn();
  expect([acceptor.size, overflows]).toEqual([TCP_LIMITS.opening, 5000 - TCP_LIMITS.opening]);
  for (const connection of asked) connection.accept();
  for (let now = 0; now < 2 * TCP_WAITS.handshake; now += 1000) acceptor.flush(now);
  expect(acceptor.size).toBe(0);
});

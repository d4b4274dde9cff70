import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatAddress, isRoutable, parseAddress } from './address.ts';
import { checksumOf, sumOf } from './checksum.ts';
import { FRAGMENTS, Reassembly } from './fragments.ts';
import { echoReply, unreachable } from './icmp.ts';
import { PROTOCOL, readPacket, writePackets } from './packet.ts';
import { opensQuic, readDatagram, writeDatagram } from './udp.ts';

const bytes = (min: number, max = min) =>
  fc.uint8Array({ minLength: min, maxLength: max, size: 'max' }).map(Buffer.from);
const paths = fc.constantFrom(4, 16).chain((size) => fc.record({ source: bytes(size), destination: bytes(size) }));
const datagrams = fc.record({ sourcePort: fc.nat(65535), destinationPort: fc.nat(65535), data: bytes(0, 6000) });
const PATH = { source: parseAddress('10.0.0.2'), destination: parseAddress('192.0.2.9') };
const pieces = (id: number) => writePackets(PATH, PROTOCOL.udp, Buffer.alloc(3000, id), 1420, id).map(readPacket);

test("the checksum is RFC 1071's", () => {
  expect(checksumOf(sumOf(Buffer.from('0001f203f4f5f6f7', 'hex')))).toBe(0x220d);
  expect(checksumOf(sumOf(Buffer.from('0001f203f4f5f6', 'hex')))).toBe(0x2304);
});

test('a datagram survives fragmentation, padding, reordering and duplication', () => {
  fc.assert(
    fc.property(paths, datagrams, fc.array(fc.nat()), (path, datagram, picks) => {
      const packets = writePackets(path, PROTOCOL.udp, writeDatagram(path, datagram), 1280, 7);
      expect(Math.max(...packets.map(({ length }) => length))).toBeLessThanOrEqual(1280);
      const reassembly = new Reassembly();
      const whole = [...picks.map((pick) => packets[pick % packets.length]), ...packets]
        .map((packet) => reassembly.add(readPacket(Buffer.concat([packet, Buffer.alloc(9)])), 0))
        .find(Boolean);
      expect(whole).toMatchObject({ ...path, protocol: PROTOCOL.udp });
      const read = readDatagram(whole);
      expect({ ...read, data: read.data.equals(datagram.data) }).toEqual({ ...datagram, data: true });
    }),
    { seed: 791, numRuns: 200 },
  );
});

test('no bytes make a reader throw, or read past the packet', () => {
  const edits = fc.array(fc.tuple(fc.nat(60), fc.oneof(fc.constantFrom(0, 1, 43, 44, 58, 60, 255), fc.nat(255))));
  fc.assert(
    fc.property(paths, bytes(0, 80), edits, fc.nat(130), (path, payload, changes, length) => {
      const [packet] = writePackets(path, PROTOCOL.udp, payload, 1280, 1);
      for (const [at, value] of changes) packet[at] = value;
      if (path.source.length === 4) packet.writeUInt16BE(checksumOf(sumOf(packet.fill(0, 10, 12), 0, 20)), 10);
      const read = readPacket(packet.subarray(0, length));
      if (!read) return;
      expect(read.payload.length).toBeLessThanOrEqual(length - 20);
      const datagram = readDatagram(read);
      if (datagram) opensQuic(datagram);
      new Reassembly().add(read, 0);
      for (const answer of [echoReply(read, 1280), unreachable(read, 'port')])
        if (answer) expect(readPacket(answer).destination).toEqual(read.source);
    }),
    { seed: 8200, numRuns: 5000 },
  );
});

test('a datagram or a header with a wrong checksum is dropped', () => {
  const datagram = writeDatagram(PATH, { sourcePort: 1, destinationPort: 2, data: Buffer.from('data') });
  const [packet] = writePackets(PATH, PROTOCOL.udp, datagram, 1280, 1);
  packet[30] ^= 1;
  expect(readDatagram(readPacket(packet))).toBeUndefined();
  packet[8] ^= 1;
  expect(readPacket(packet)).toBeUndefined();
});

test('fragments that overlap, come late or are crowded out give nothing', () => {
  const [first, second, third] = pieces(1);
  const overlapping = { ...second, fragment: { ...second.fragment, offset: 8 } };
  const others = Array.from({ length: FRAGMENTS.datagrams }, (_, id) => pieces(id + 2)[0]);
  for (const [between, at, whole] of [
    [[], 0, true],
    [[overlapping], 0, false],
    [[], FRAGMENTS.lastMs + 1, false],
    [others, 0, false],
  ] as const) {
    const reassembly = new Reassembly();
    for (const piece of [first, ...between, second]) reassembly.add(piece, 0);
    expect(reassembly.add(third, at) !== undefined).toBe(whole);
  }
});

test('addresses are read as they are written', () => {
  fc.assert(
    fc.property(fc.oneof(fc.ipV4(), fc.ipV6()), (text) => {
      expect(parseAddress(formatAddress(parseAddress(text)))).toEqual(parseAddress(text));
    }),
    { seed: 4291 },
  );
  expect(formatAddress(parseAddress('2001:0db8:0:0::0010'))).toBe('2001:db8::10');
});

test('no spelling of loopback, and no link-local or group address, is routable', () => {
  const routable = (list: string) => list.split(' ').filter((address) => isRoutable(parseAddress(address)));
  expect(routable('127.0.0.1 127.9.9.9 0.0.0.0 169.254.1.1 224.0.0.251 255.255.255.255')).toEqual([]);
  expect(routable('::1 :: ::ffff:127.0.0.1 ::ffff:7f00:1 ::127.0.0.1 fe80::1 ff02::fb')).toEqual([]);
  expect(routable('192.168.1.2 198.18.0.1 fd00::1 2001:db8::1')).toHaveLength(4);
});

test("QUIC's first datagram is known on any port, and other UDP on port 443 is not taken for it", () => {
  const opens = (hex: string, destinationPort: number, length = 1200) =>
    opensQuic({ sourcePort: 1, destinationPort, data: Buffer.concat([Buffer.from(hex, 'hex')], length) });
  expect([opens('c300000001', 8443), opens('d36b3343cf', 4433), opens('c312345678', 443)]).toEqual([true, true, true]);
  expect([opens('16fefd', 443), opens('c300000001', 443, 100), opens('8060123456', 5004)]).toEqual([
    false,
    false,
    false,
  ]);
});

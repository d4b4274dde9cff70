import fc from 'fast-check';
import { generate } from 'mqtt-packet';
import { expect, it } from 'vitest';
import { sampleExchange } from '../../store/testing/samples.ts';
import { packetAt, packetsOf } from './packets.ts';
import { protocolOf, readPacket } from './protocols.ts';

const CONNECT = generate({ cmd: 'connect', clientId: 'lamp' });
const sent = (data: Uint8Array, from = 'client') => ({ from, at: 0, type: 'binary', data, size: data.length });

it('finds the same MQTT packets however the stream is cut', () => {
  const sizes = fc.array(fc.nat(400), { maxLength: 8 });
  fc.assert(
    fc.property(sizes, fc.array(fc.integer({ min: 2, max: 300 }), { minLength: 1 }), (lengths, cuts) => {
      const packets = [
        CONNECT,
        ...lengths.map((n) => generate({ cmd: 'publish', topic: 't', payload: 'x'.repeat(n) })),
      ];
      const stream = Buffer.concat(packets);
      const messages = [];
      for (let at = 0, i = 0; at < stream.length; i++) {
        const piece = stream.subarray(at, at + cuts[i % cuts.length]);
        messages.push(sent(piece), sent(generate({ cmd: 'pingresp' }), 'origin'));
        at += piece.length;
      }
      const protocol = protocolOf(sampleExchange(1), messages);
      const found = [...packetsOf(messages, protocol)].filter(({ message }) => message.from === 'client');
      expect(found.map(({ message }) => message.data)).toEqual(packets);
      expect(found.map(({ index, offset }) => packetAt(messages.slice(index), offset, protocol).data)).toEqual(packets);
    }),
    { seed: 18, numRuns: 60 },
  );
});

it('names a packet or gives a reason, and loses no byte, whatever follows a CONNECT', () => {
  fc.assert(
    fc.property(fc.array(fc.uint8Array({ minLength: 1 })), fc.constantFrom(4, 5), (chunks, protocolVersion) => {
      const messages = [generate({ cmd: 'connect', clientId: 'a', protocolVersion }), ...chunks].map((one) =>
        sent(one),
      );
      const protocol = protocolOf(sampleExchange(1), messages);
      const packets = Array.from(packetsOf(messages, protocol), ({ message }) => message);
      expect(Buffer.concat(packets.map(({ data }) => data))).toEqual(Buffer.concat(messages.map(({ data }) => data)));
      for (const packet of packets) {
        const { named, problem } = readPacket(packet, protocol);
        expect(named?.name ?? problem).toMatch(/^[A-Z]+$|^This is not valid MQTT/);
      }
    }),
    { seed: 18, numRuns: 500 },
  );
});

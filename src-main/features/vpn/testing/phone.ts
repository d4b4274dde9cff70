import { createSocket } from 'node:dgram';
import { EventEmitter, once } from 'node:events';
import { Duplex } from 'node:stream';
import { connect as connectTls } from 'node:tls';
import dns from 'dns-packet';
import { onTestFinished } from 'vitest';
import { now } from '../../../base/clock.ts';
import { owned } from '../../../traffic/proxy/testing/peer.ts';
import { parseAddress } from '../../../wire/ip/address.ts';
import { PROTOCOL, readPacket, writePackets } from '../../../wire/ip/packet.ts';
import { readDatagram, writeDatagram } from '../../../wire/ip/udp.ts';
import { ActiveOpen } from '../../../wire/tcp/testing/active-open.ts';
import { WireGuardEndpoint } from '../../../wire/wireguard/endpoint.ts';
import { KeyPair } from '../../../wire/wireguard/primitives.ts';

/** A device made of our own codecs, which imports a profile and reaches Tapline on loopback. It needs no privileges. */
export async function testPhone(profile: string) {
  const field = (name) => new RegExp(`^${name} = ([^,\n]+)`, 'm').exec(profile)[1];
  const key = (name) => Buffer.from(field(name), 'base64');
  const socket = createSocket({ type: 'udp4', recvBufferSize: 1 << 20 });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  const events = new EventEmitter();
  const connections = new Map<number, ActiveOpen>();
  const phone = { address: field('Address').split('/')[0], gateway: field('DNS'), datagramsHeard: 0, events };
  let lastPort = 20_000;

  const endpoint = new WireGuardEndpoint({ send: (datagram, { port }) => socket.send(datagram, port, '127.0.0.1') });
  const peer = endpoint.addPeer(
    { own: new KeyPair(key('PrivateKey')), publicKey: key('PublicKey'), presharedKey: key('PresharedKey') },
    {
      handshake: () => events.emit('handshake'),
      packet(bytes) {
        const packet = readPacket(bytes);
        if (packet.protocol === PROTOCOL.icmp) events.emit('icmp', packet.payload.readUInt16BE(0));
        else if (packet.protocol === PROTOCOL.tcp)
          connections.get(packet.payload.readUInt16BE(2))?.receive(packet, now());
        else events.emit(`udp ${packet.payload.readUInt16BE(2)}`, readDatagram(packet).data);
      },
    },
  );
  peer.remote = { address: '127.0.0.1', port: Number(field('Endpoint').split(':').at(-1)) };
  socket.on('message', (datagram, from) => {
    phone.datagramsHeard++;
    endpoint.receive(datagram, from, Date.now());
  });
  const timers = [
    setInterval(() => {
      for (const { connection } of connections.values()) connection?.flush(now());
    }, 1),
    setInterval(() => {
      endpoint.tick(Date.now());
      for (const open of connections.values()) open.sendSyn();
    }, 1000),
  ];
  onTestFinished(() => {
    for (const timer of timers) clearInterval(timer);
    socket.close();
  });

  const send = (packet: Buffer) => peer.send(packet, Date.now());
  const pathTo = (host, from = phone.address) => ({ source: parseAddress(from), destination: parseAddress(host) });
  function sendUdp(host, destinationPort, data, from?) {
    const [path, sourcePort] = [pathTo(host, from), ++lastPort];
    const datagram = writeDatagram(path, { sourcePort, destinationPort, data });
    for (const packet of writePackets(path, PROTOCOL.udp, datagram, 1420, sourcePort)) send(packet);
    return sourcePort;
  }
  async function lookUp(name, type = 'A') {
    const query = dns.encode({ type: 'query', id: 1, questions: [{ name, type }] });
    const { rcode, answers } = dns.decode((await once(events, `udp ${sendUdp(phone.gateway, 53, query)}`))[0]);
    return { rcode, addresses: answers.map(({ data }) => data) };
  }
  /** Rejects with `reset` if it is refused. */
  async function connect(host: string, destinationPort: number) {
    const address = /^[\d.]+$/.test(host) ? host : (await lookUp(host)).addresses[0];
    const sourcePort = ++lastPort;
    const stream = new Duplex({
      read() {},
      write: (bytes, _, done) => done(open.connection.write(bytes)),
      final: (done) => done(open.connection.end()),
      destroy(error, done) {
        open.connection?.close();
        done(error);
      },
    });
    const hear = {
      open: () => stream.emit('connect'),
      data(bytes) {
        stream.push(bytes);
        open.connection.consume(bytes.length);
      },
      end: () => stream.push(null),
      room() {},
      closed(fault) {
        connections.delete(sourcePort);
        if (fault) stream.destroy(new Error(fault));
      },
    };
    const open = new ActiveOpen(pathTo(address), { sourcePort, destinationPort }, hear, send);
    connections.set(sourcePort, open);
    open.sendSyn();
    await once(owned(stream), 'connect');
    return Object.assign(stream, { reset: () => open.connection.reset() });
  }
  async function secure(host: string, port: number, ca: string) {
    const tls = owned(connectTls({ socket: await connect(host, port), servername: host, ca }));
    await once(tls, 'secureConnect');
    return tls;
  }
  return Object.assign(phone, {
    send,
    pathTo,
    sendUdp,
    lookUp,
    connect,
    secure,
    shakeHands: () => peer.connect(Date.now()),
  });
}

import { now } from '../../../base/clock.ts';
import { DNS_PORT } from '../../../wire/dns/messages.ts';
import { formatAddress, isRoutable, parseAddress } from '../../../wire/ip/address.ts';
import { Reassembly } from '../../../wire/ip/fragments.ts';
import { echoReply, unreachable } from '../../../wire/ip/icmp.ts';
import { type IpPacket, PROTOCOL, readPacket, writePackets } from '../../../wire/ip/packet.ts';
import { type Datagram, MAX_DATAGRAM, opensQuic, readDatagram, writeDatagram } from '../../../wire/ip/udp.ts';
import { TCP_LIMITS, TcpAcceptor } from '../../../wire/tcp/acceptor.ts';
import type { WireGuardEndpoint } from '../../../wire/wireguard/endpoint.ts';
import { MTU } from '../../../wire/wireguard/messages.ts';
import type { Peer } from '../../../wire/wireguard/peer.ts';
import { KeyPair } from '../../../wire/wireguard/primitives.ts';
import { addressesOf, isGateway, isInTunnel } from './addresses.ts';
import { type Ends, movable, type PeerConfig, type PeerStatus, type Report } from './messages.ts';
import { RateLimit } from './rate-limit.ts';
import type { Streams } from './streams.ts';
import { UdpFlows } from './udp-flows.ts';

/** DNS messages, and refusals of QUIC, that one device may put before the proxy's thread in a second. */
const REPORTS_A_SECOND = { dns: 500, quic: 50 };

export interface LinkParts {
  endpoint: WireGuardEndpoint;
  streams: Streams;
  report(report: Report): void;
  /** Asks for `tcp.flush` to be called soon. */
  wake(): void;
}

function endsOf({ source, destination }: IpPacket, ports: Omit<Datagram, 'data'>): Ends {
  return {
    device: { host: formatAddress(source), port: ports.sourcePort },
    target: { host: formatAddress(destination), port: ports.destinationPort },
  };
}

/** One device's packets: from its WireGuard session to TCP, UDP or DNS, and back. Every limit in here is its own. */
export class DeviceLink {
  readonly tcp: TcpAcceptor;
  readonly #peer: Peer;
  readonly #addresses: Buffer[];
  readonly #fragments = new Reassembly();
  readonly #udp = new UdpFlows(() => this.#counts.overflows++);
  readonly #dnsLimit = new RateLimit(REPORTS_A_SECOND.dns);
  readonly #quicLimit = new RateLimit(REPORTS_A_SECOND.quic);
  readonly #counts = { sent: 0, received: 0, overflows: 0 };
  #handshakeAt: number | undefined;
  #undecided = 0;
  #datagramId = 0;
  #reported = '';

  constructor(
    private readonly config: PeerConfig,
    private readonly parts: LinkParts,
  ) {
    const key = (text: string): Buffer => Buffer.from(text, 'base64');
    const own = new KeyPair(key(config.ownPrivateKey));
    this.#addresses = Object.values(addressesOf(config.slot)).map(parseAddress);
    this.#peer = parts.endpoint.addPeer(
      { own, publicKey: key(config.publicKey), presharedKey: key(config.presharedKey) },
      {
        packet: (bytes) => this.#receive(bytes),
        handshake: () => {
          this.#handshakeAt = Date.now();
          this.#reportStatus();
        },
      },
    );
    this.tcp = new TcpAcceptor(MTU, {
      transmit: (packet) => this.#send(packet),
      wake: parts.wake,
      busy: () => this.#undecided >= TCP_LIMITS.opening,
      overflow: () => this.#counts.overflows++,
      connection: (connection, packet, syn) => {
        this.#undecided++;
        return parts.streams.offer({
          peer: config.id,
          ends: endsOf(packet, syn),
          connection,
          unreachable: () => this.#send(unreachable(packet, 'host')),
          decided: () => this.#undecided--,
        });
      },
    });
    // A device that still holds the keys of an earlier run would otherwise take 15 s to notice that they are dead.
    this.#peer.remote = config.remote;
    this.#peer.connect(Date.now());
  }

  /** Sends the device a datagram, as from the target. */
  sendDatagram({ device, target }: Ends, data: Buffer): void {
    if (data.length > MAX_DATAGRAM) return;
    const path = { source: parseAddress(target.host), destination: parseAddress(device.host) };
    const datagram = writeDatagram(path, { sourcePort: target.port, destinationPort: device.port, data });
    for (const packet of writePackets(path, PROTOCOL.udp, datagram, MTU, ++this.#datagramId)) this.#send(packet);
  }

  /** Once a second. */
  tick(): void {
    this.#udp.closeIdle();
    this.#reportStatus();
  }

  /** Resets its connections while it can still be told, and forgets its keys. */
  close(): void {
    this.tcp.resetAll();
    this.tcp.flush(now());
    this.#udp.closeIdle(0);
    this.parts.endpoint.removePeer(this.#peer);
  }

  #send(packet: Buffer): void {
    this.#counts.received += packet.length;
    this.#peer.send(packet, Date.now());
  }

  #receive(bytes: Buffer): void {
    const piece = readPacket(bytes);
    // A key speaks only for its own addresses.
    if (!piece || !this.#addresses.some((own) => own.equals(piece.source)) || !isRoutable(piece.destination)) return;
    this.#counts.sent += bytes.length;
    const at = now();
    const packet = this.#fragments.add(piece, at);
    if (!packet) return;
    if (packet.protocol === PROTOCOL.tcp) this.tcp.receive(packet, at);
    else if (packet.protocol === PROTOCOL.udp) this.#receiveDatagram(packet);
    else if (isGateway(formatAddress(packet.destination))) {
      const reply = echoReply(packet, MTU);
      if (reply) this.#send(reply);
    }
  }

  #receiveDatagram(packet: IpPacket): void {
    const datagram = readDatagram(packet);
    if (!datagram?.destinationPort) return;
    const { report } = this.parts;
    const peer = this.config.id;
    const ends = endsOf(packet, datagram);
    const { target } = ends;
    const refuse = (what: 'port' | 'host'): void => this.#send(unreachable(packet, what));
    if (isGateway(target.host) && target.port === DNS_PORT) {
      if (this.#dnsLimit.allows()) report({ type: 'query', peer, ends, bytes: movable([datagram.data]) });
      else this.#counts.overflows++;
    } else if (isInTunnel(target.host)) refuse('port');
    else if (opensQuic(datagram)) {
      refuse('port');
      if (this.#quicLimit.allows()) report({ type: 'quic', peer, target });
    } else {
      this.#udp.send(ends, datagram.data, () => ({
        unreachable: refuse,
        reply: (data, ms) => {
          // The report goes first, so that the name is known when the connection that follows it is.
          if (target.port === DNS_PORT && this.#dnsLimit.allows())
            report({ type: 'reply', peer, server: target.host, ms, bytes: movable([data]) });
          this.sendDatagram(ends, data);
        },
      }));
    }
  }

  #reportStatus(): void {
    const { remote, heardAt } = this.#peer;
    const status: PeerStatus = {
      ...this.#counts,
      remote: remote && heardAt ? { address: remote.address.replace(/^::ffff:/, ''), port: remote.port } : undefined,
      heardAt,
      handshakeAt: this.#handshakeAt,
      connections: this.tcp.size,
      udpFlows: this.#udp.size,
    };
    const text = JSON.stringify(status);
    if (text !== this.#reported) this.parts.report({ type: 'status', peer: this.config.id, status });
    this.#reported = text;
  }
}

import { OWN_HOST } from '../../../src-shared/api/devices.ts';
import type { Lookup, VpnActivity, VpnDevice, VpnMilestone } from '../../../src-shared/api/vpn.ts';
import { type Endpoint, formatAuthority, hostOf } from '../../../src-shared/model/index.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { Request } from '../../exchange/request.ts';
import type { Relay } from '../../traffic/proxy/relay.ts';
import type { PeerStatus } from '../../traffic/vpn/packets/messages.ts';
import { VpnClient } from '../../traffic/vpn/vpn-client.ts';
import { PassThrough, setRecent } from './pass-through.ts';

const KEPT = { lookups: 500, quicHosts: 100, answers: 16, answerLength: 256 };
const IDLE: PeerStatus = { sent: 0, received: 0, connections: 0, udpFlows: 0, overflows: 0 };

/** What a device with a profile has done since the engine started, and what follows from that for its traffic. */
export class Device {
  readonly client: VpnClient;
  readonly passThrough: PassThrough;
  #status = IDLE;
  readonly #reached = new Set<VpnMilestone>();
  readonly #lookups: Lookup[] = [];
  readonly #quic = new Map<string, number>();
  /** Connections whose first request has been noted. */
  readonly #decrypting = new WeakSet<LiveConnection>();

  constructor(
    relay: Relay,
    private readonly changed: () => void,
  ) {
    this.passThrough = new PassThrough(changed);
    this.client = new VpnClient(
      this.#observing(relay),
      ({ host }) => this.passThrough.get(host) !== undefined,
      (lookup) => this.#noteLookup(lookup),
    );
  }

  get facts(): Omit<VpnDevice, 'id' | 'name' | 'address'> {
    const { remote, ...status } = this.#status;
    const from = remote && formatAuthority({ host: remote.address, port: remote.port });
    return { ...status, remote: from, reached: [...this.#reached] };
  }

  get activity(): VpnActivity {
    return {
      lookups: [...this.#lookups].reverse(),
      passed: this.passThrough.hosts,
      quic: [...this.#quic].map(([host, count]) => ({ host, count })).reverse(),
    };
  }

  /** With no status, the VPN has been switched off. */
  noteStatus(status = IDLE): void {
    this.#status = status;
    if (status.handshakeAt) this.#reached.add('handshake');
    this.changed();
  }

  noteQuic({ host: address, port }: Endpoint): void {
    const host = formatAuthority({ host: this.client.nameOf(address), port }, 443);
    setRecent(this.#quic, host, (this.#quic.get(host) ?? 0) + 1, KEPT.quicHosts);
    this.changed();
  }

  /** What was seen says nothing about a new CA. */
  forgetTrust(): void {
    this.#reached.delete('certificate');
    this.#reached.delete('decrypted');
    this.passThrough.forget();
  }

  #reach(milestone: VpnMilestone): void {
    if (!this.#reached.has(milestone)) this.changed();
    this.#reached.add(milestone);
  }

  #noteLookup(lookup: Lookup): void {
    const answers = lookup.answers.slice(0, KEPT.answers).map((answer) => answer.slice(0, KEPT.answerLength));
    if (this.#lookups.push({ ...lookup, answers }) > KEPT.lookups) this.#lookups.shift();
    this.#reached.add('lookup');
    this.changed();
  }

  #noteRequest({ head, live, destination }: Request): void {
    const { client } = live;
    if (live.exchange.kind === 'tunnel') {
      const passed = live.encrypted ? this.passThrough.get(hostOf(head)) : undefined;
      if (!passed) return;
      const message = `This device refused Tapline's certificate for ${passed.host}, so the host passes undecrypted for it. ${passed.message} ${passed.hint} To try again, open Devices › VPN.`;
      live.note({ code: 'passed-through', message });
      return;
    }
    if (destination.host === OWN_HOST && /^\/ca\.(?:pem|der|mobileconfig)\b/.test(head.target))
      this.#reach('certificate');
    if (!client?.record.tls || this.#decrypting.has(client)) return;
    this.#decrypting.add(client);
    this.passThrough.decrypted(client.record.tls.servername ?? destination.host);
    this.#reach('decrypted');
  }

  /** The relay, with this device told of each request and each failed handshake. */
  #observing(relay: Relay): Relay {
    const { handshakes } = relay.devices;
    return {
      ...relay,
      pipeline: (request) => {
        this.#noteRequest(request);
        return relay.pipeline(request);
      },
      devices: {
        ...relay.devices,
        handshakes: {
          fold: (...failure) => handshakes.fold(...failure),
          diagnose: (client, host, reason) => {
            const diagnosis = handshakes.diagnose(client, host, reason);
            this.passThrough.refused(host, reason, diagnosis);
            if (!diagnosis || !this.passThrough.get(host)) return diagnosis;
            const hint = `${diagnosis.hint} From now on ${host} passes undecrypted for this device, so that its apps work.`;
            return { ...diagnosis, hint };
          },
        },
      },
    };
  }
}

import { parseAuthority, type Scheme } from '../../../src-shared/model/index.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import { destinationOf } from '../../exchange/request.ts';
import { unrecorded } from '../../exchange/unrecorded.ts';
import { SOCKS5, socksReply } from '../../wire/socks5/handshake.ts';
import { ESTABLISHED } from './forward-proxy.ts';
import { Http1Server } from './http1-server.ts';
import type { Ingress } from './ingress.ts';
import { acceptTls } from './intercept.ts';
import { isOwnSite, OWN_HOST, OWN_SITE } from './own-site.ts';
import type { Relay } from './relay.ts';
import { sniff } from './sniff.ts';
import { negotiateSocks5 } from './socks5.ts';

/**
 * A connection from a device that is not approved. It is served with no dialer, no rules and no capture behind it,
 * so all that it can reach is the set-up page, and at a reverse listener not even that.
 */
export class UnapprovedClient {
  readonly #relay: Relay;

  constructor(
    relay: Relay,
    private readonly client: LiveConnection,
  ) {
    const pipeline: Relay['pipeline'] = (request) => relay.devices.stage(request, async () => this.#refuse());
    this.#relay = { ...relay, recorder: unrecorded(), pipeline };
  }

  async serve(at: 'proxy' | 'reverse'): Promise<void> {
    const { client } = this;
    const { admission, activity } = this.#relay.devices;
    const { protocol, taken } = await sniff(client, []);
    if (protocol.name === 'none') return client.destroy('client');
    admission.requestApproval(client.address);
    if (at === 'proxy' && taken[0] === SOCKS5) return this.#serveSocks5(taken);
    if (protocol.name !== 'http1') return client.close('tapline');
    this.#serveHttp(taken, 'http', {
      route: ({ head, absolute }) => {
        activity.see(client, head, absolute ? 'connected' : undefined);
        if (at === 'reverse' || (absolute && !isOwnSite(client, destinationOf(head)))) this.#refuse();
        return { head, destination: OWN_SITE };
      },
      connect: (head) => {
        activity.see(client, head, 'connected');
        const target = parseAuthority(head.authority, 443);
        if (at === 'reverse' || !target || !isOwnSite(client, target)) this.#refuse();
        return (early) => {
          client.socket.write(ESTABLISHED);
          this.#serveTunnel(early).catch(() => client.destroy('tapline'));
        };
      },
    });
  }

  async #serveSocks5(first: Buffer): Promise<void> {
    const { client } = this;
    const asked = await negotiateSocks5(client, first);
    if (!asked || 'fault' in asked) return client.close('tapline');
    const own = isOwnSite(client, asked.target);
    client.socket.write(socksReply(own ? 'granted' : 'forbidden'));
    return own ? this.#serveTunnel([asked.rest]) : client.close('tapline');
  }

  /** Whatever name the client asks for in the tunnel, it is shown a certificate for the proxy's own. */
  async #serveTunnel(early: Buffer[]): Promise<void> {
    const { client } = this;
    let { protocol, taken } = await sniff(client, early);
    const scheme = protocol.name === 'tls' ? 'https' : 'http';
    if (scheme === 'https') {
      client.socket.unshift(taken);
      const context = this.#relay.authority.contextFor(OWN_HOST);
      await acceptTls(client, { context, protocol: undefined, prepare() {} });
      ({ protocol, taken } = await sniff(client, []));
    }
    if (protocol.name !== 'http1') return client.close('tapline');
    this.#serveHttp(taken, scheme, { route: ({ head }) => ({ head, destination: { ...OWN_SITE, scheme } }) });
  }

  #serveHttp(taken: Buffer, scheme: Scheme, ways: Pick<Ingress, 'route' | 'connect'>): void {
    const origins = { send: async () => this.#refuse() };
    new Http1Server(this.#relay, this.client, { scheme, authority: '', origins, ...ways }, [taken]);
  }

  #refuse(): never {
    const address = this.client.address;
    throw new ExchangeError('refused', 'tapline', `This device (${address}) is not approved.`, {
      hint: `Approve it on Tapline's Devices page, or start Tapline with --allow ${address}.`,
    });
  }
}

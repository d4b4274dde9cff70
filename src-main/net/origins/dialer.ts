import type { LookupFunction } from 'node:net';
import type { TLSSocket } from 'node:tls';
import { type Endpoint, formatAuthority } from '../../../src-shared/model/index.ts';
import { messageOf } from '../../../src-shared/user-error.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import { WAITS } from '../../exchange/limits.ts';
import { LiveConnection } from '../../exchange/live-connection.ts';
import type { Recorder } from '../../exchange/recorder.ts';
import { type Destination, nameOf } from '../../exchange/request.ts';
import type { Authenticator } from '../auth/authenticator.ts';
import { FailOver } from '../routes/fail-over.ts';
import { ProxyLogins } from '../routes/logins.ts';
import { formatRoute, type Router } from '../routes/route.ts';
import { seconds, withDeadline } from '../sockets/deadline.ts';
import { type OwnPorts, refuseOwnPorts, refuseOwnPortsViaProxy } from '../sockets/own-ports.ts';
import { openTcp, type TcpOptions } from '../sockets/tcp.ts';
import type { Intermediates } from '../trust/intermediates.ts';
import type { Trust } from '../trust/trust.ts';
import { LoopDetector } from './loop-detector.ts';
import { OriginTls, type TlsOptions } from './origin-tls.ts';

/** A dialer's configuration. The engine's comes from its settings, and the library's from its options. */
export interface Network {
  trust: Trust;
  router?: Router;
  lookup?: LookupFunction;
  /** Gives the address to dial in place of a destination's name, also through an upstream proxy. */
  dnsOverride?(endpoint: Endpoint): string | undefined;
  fixedAddresses?: TcpOptions['fixedAddresses'];
  family?: TcpOptions['family'];
  /** Gives the host and port to dial in place of a destination's, as curl's `--connect-to` does. */
  connectTo?(endpoint: Endpoint): Endpoint | undefined;
  /** Without it, an incomplete certificate chain is refused, as curl refuses it. */
  intermediates?: Intermediates;
  /** Answers for upstream proxies whose route has no login in it. */
  proxyAuthenticator?: Authenticator;
  apiPorts?: ReadonlySet<number>;
  logKeys?(socket: TLSSocket): void;
}

/** How one connection is dialled. `router`, `trust` and, on a direct route, `lookup` take the place of the network's. */
export interface DialOptions extends TlsOptions, Partial<Pick<Network, 'router' | 'trust' | 'lookup'>> {
  /** The client asked for a tunnel, so what follows may be anything, whatever the destination's scheme. */
  tunnel?: boolean;
  /** Milliseconds for connecting and the handshake together. */
  connectTimeout?: number;
}

/** Opens origin connections: DNS, TCP, a proxy's tunnel and TLS, each timed, with a failure that explains itself. */
export class Dialer {
  /** The ports that the proxy listens on. Dialling one on this computer would be a loop. */
  readonly ownPorts = new Set<number>();
  /** The origin connections that are open, by which one that is redirected back to the proxy is known. */
  readonly connections = new Set<LiveConnection>();
  readonly loops = new LoopDetector();
  readonly logKeys: (socket: TLSSocket) => void;
  readonly #own: OwnPorts;
  readonly #tcp: TcpOptions;
  readonly #logins: ProxyLogins;
  readonly #failOver = new FailOver();
  readonly #tls: OriginTls;

  constructor(
    readonly network: Network,
    private readonly recorder: Recorder,
  ) {
    this.logKeys = network.logKeys ?? (() => {});
    this.#own = { api: network.apiPorts ?? new Set(), proxy: this.ownPorts };
    this.#tcp = {
      lookup: network.lookup,
      fixedAddresses: network.fixedAddresses,
      family: network.family,
      guard: (addresses, port) => refuseOwnPorts(this.#own, addresses, port),
    };
    this.#tls = new OriginTls(this.logKeys, network.intermediates);
    this.#logins = new ProxyLogins(network.proxyAuthenticator);
  }

  /** A connection that is yet to be dialled. Closing it abandons the dial. */
  begin(destination: Destination): LiveConnection {
    const connection = new LiveConnection(this.recorder, 'origin');
    connection.record.authority = formatAuthority(destination);
    this.connections.add(connection);
    connection.onClose(() => this.connections.delete(connection));
    return connection;
  }

  /** The address that a DNS override sends an endpoint to, if one does. */
  overrideFor(endpoint: Endpoint): string | undefined {
    return this.network.dnsOverride?.(endpoint);
  }

  /** Opens a byte stream to the destination. */
  async connect(connection: LiveConnection, destination: Destination, options: DialOptions): Promise<void> {
    const { connectTimeout: limit = WAITS.connect, trust = this.network.trust } = options;
    this.loops.recognize(destination);
    const found = this.#routesTo(destination, options);
    const routes = found instanceof Promise ? await this.#limited(connection, destination, limit, found) : found;
    const address = this.overrideFor(destination);
    const moved = address ? { host: address } : this.network.connectTo?.(destination);
    const target = moved ? { ...destination, ...moved } : destination;
    if (address) connection.changes.push(`A DNS override sent ${destination.host} to ${address}.`);
    if (!routes || routes.every((route) => route === 'DIRECT')) {
      const tcp = options.lookup ? { ...this.#tcp, lookup: options.lookup } : this.#tcp;
      return this.#limited(connection, destination, limit, openTcp(connection, target, tcp));
    }
    await refuseOwnPortsViaProxy(this.#own, target, this.network.lookup);
    // A proxy that is given a plain request takes Host from its URL, so an overridden name needs a tunnel.
    const tunnel = Boolean(options.tunnel || moved);
    const context = { tcp: this.#tcp, logins: this.#logins, trust, tunnel };
    await this.#failOver.open(connection, target, routes, limit, context);
    this.loops.watch(connection, (probed) => {
      const probe = this.begin(probed);
      const taken = routes.filter((route) => formatRoute(route) === connection.record.route);
      return { connection: probe, connected: this.#failOver.open(probe, probed, taken, limit, context) };
    });
  }

  /** Adds TLS, and resolves only if the origin's certificate is accepted. */
  secure(connection: LiveConnection, destination: Destination, options: DialOptions): Promise<void> {
    const { trust = this.network.trust, connectTimeout } = options;
    return this.#tls.secure(connection, destination, options, {
      trust,
      limit: (handshake) => {
        const { dns, connect } = connection.record.timings;
        const spent = connectTimeout ? (dns?.[1] ?? 0) + (connect?.[1] ?? 0) : 0;
        return this.#limited(connection, destination, connectTimeout ?? WAITS.handshake, handshake, spent);
      },
      reconnect: () => {
        connection.restart();
        return this.connect(connection, destination, options);
      },
    });
  }

  #routesTo(destination: Destination, { router = this.network.router, tunnel }: DialOptions): ReturnType<Router> {
    const fail = (cause: unknown): never => {
      throw new ExchangeError('proxy-failed', 'tapline', messageOf(cause), { cause });
    };
    try {
      // What a tunnel will carry is not known yet, and is nearly always TLS.
      const found = router?.(tunnel && destination.port !== 80 ? { ...destination, scheme: 'https' } : destination);
      return found instanceof Promise ? found.catch(fail) : found;
    } catch (error) {
      return fail(error);
    }
  }

  #limited<Result>(
    connection: LiveConnection,
    destination: Destination,
    limit: number,
    step: Promise<Result>,
    spent = 0,
  ): Promise<Result> {
    const late = (): ExchangeError => {
      const { phase } = connection;
      const what = phase === 'dns' ? 'Resolving' : phase === 'tls' ? 'The TLS handshake with' : 'Connecting to';
      return new ExchangeError(
        'connect-timeout',
        'origin',
        `${what} ${nameOf(destination)} took more than ${seconds(limit)}.`,
        { phase },
      );
    };
    return withDeadline(connection, Math.max(limit - spent, 0), late, step);
  }
}

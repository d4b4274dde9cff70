import { isIP, type LookupFunction } from 'node:net';
import type { SecureContext, TLSSocket } from 'node:tls';
import { formatAuthority, type TlsFacts } from '../../../src-shared/model/index.ts';
import { messageOf } from '../../../src-shared/user-error.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import { WAITS } from '../../exchange/limits.ts';
import { LiveConnection } from '../../exchange/live-connection.ts';
import type { Recorder } from '../../exchange/recorder.ts';
import { type Destination, nameOf } from '../../exchange/request.ts';
import type { Authenticator } from '../auth/authenticator.ts';
import { FailOver } from '../routes/fail-over.ts';
import { ProxyLogins } from '../routes/logins.ts';
import type { Router } from '../routes/route.ts';
import { peerChain } from '../sockets/certificates.ts';
import { seconds, withDeadline } from '../sockets/deadline.ts';
import { guard, guardBeyondProxy, type OwnPorts } from '../sockets/own-ports.ts';
import { openTcp, type TcpOptions } from '../sockets/tcp.ts';
import { negotiated, startTls } from '../sockets/tls.ts';
import type { Trust } from '../trust/trust.ts';

const MAX_SESSIONS = 500;

/** What a dialer goes by. The engine's comes from its settings, and the library's from its options. */
export interface Network {
  trust: Trust;
  router?: Router;
  lookup?: LookupFunction;
  /** Answers for upstream proxies whose route has no login in it. */
  proxyAuthenticator?: Authenticator;
  apiPorts?: ReadonlySet<number>;
  logKeys?(socket: TLSSocket): void;
}

/** `router` and `trust` take the place of the network's. */
export interface DialOptions extends Partial<Pick<Network, 'router' | 'trust'>> {
  /** The protocols to offer in the TLS handshake. */
  alpn: readonly string[];
  /** The client asked for a tunnel, so what follows may be anything, whatever the destination's scheme. */
  tunnel?: boolean;
  /** Whether to resume an earlier TLS session, as the client tried to. */
  resume?: boolean;
  /** Milliseconds for connecting and the handshake together. */
  connectTimeout?: number;
}

/** A TLS session with the verdict on its certificate, which a resumed handshake does not show again. */
interface Session extends Pick<TlsFacts, 'chain' | 'trust'> {
  ticket: Buffer;
  context: SecureContext;
}

/** An HTTP/1 server that speaks before any request is saying that it has tired of waiting. */
const isUsable = ({ open, socket }: LiveConnection, { alpn }: TlsFacts): boolean =>
  open && !(alpn === 'http/1.1' && socket.readableLength > 0);

/** Opens origin connections: DNS, TCP, a proxy's tunnel and TLS, each timed, with a failure that explains itself. */
export class Dialer {
  /** The ports that the proxy listens on. Dialling one on this computer would be a loop. */
  readonly ownPorts = new Set<number>();
  readonly logKeys: (socket: TLSSocket) => void;
  readonly #own: OwnPorts;
  readonly #tcp: TcpOptions;
  readonly #logins: ProxyLogins;
  readonly #failOver = new FailOver();
  readonly #sessions = new Map<string, Session>();

  constructor(
    readonly network: Network,
    private readonly recorder: Recorder,
  ) {
    this.logKeys = network.logKeys ?? (() => {});
    this.#own = { api: network.apiPorts ?? new Set(), proxy: this.ownPorts };
    this.#tcp = { lookup: network.lookup, guard: (addresses, port) => guard(this.#own, addresses, port) };
    this.#logins = new ProxyLogins(network.proxyAuthenticator);
  }

  /** A connection that is yet to be dialled. Closing it abandons the dial. */
  begin(destination: Destination): LiveConnection {
    const connection = new LiveConnection(this.recorder, 'origin');
    connection.record.authority = formatAuthority(destination);
    return connection;
  }

  /** Opens a byte stream to the destination. */
  async connect(connection: LiveConnection, destination: Destination, options: DialOptions): Promise<void> {
    const { connectTimeout: limit = WAITS.connect, trust = this.network.trust, tunnel = false } = options;
    const found = this.#routesTo(destination, options);
    const routes = found instanceof Promise ? await this.#limited(connection, destination, limit, found) : found;
    if (!routes || routes.every((route) => route === 'DIRECT'))
      return this.#limited(connection, destination, limit, openTcp(connection, destination, this.#tcp));
    await guardBeyondProxy(this.#own, destination, this.network.lookup);
    await this.#failOver.open(connection, destination, routes, limit, {
      tcp: this.#tcp,
      logins: this.#logins,
      trust,
      tunnel,
    });
  }

  /** Adds TLS, and resolves only if the origin's certificate is accepted. */
  async secure(connection: LiveConnection, destination: Destination, options: DialOptions): Promise<void> {
    const host = destination.servername ?? destination.host;
    const key = `${host} ${connection.record.authority}`;
    const { port } = destination;
    const { trust = this.network.trust, connectTimeout } = options;
    const context = await trust.contexts.for({ host, port });
    const saved = options.resume ? this.#sessions.get(key) : undefined;
    const session = saved?.context === context ? saved : undefined;
    const facts: TlsFacts = { servername: isIP(host) ? undefined : host, alpnOffered: [...options.alpn] };
    connection.record.tls = facts;

    let ticket: Buffer | undefined;
    const remember = (): void => {
      if (!ticket || (facts.trust !== 'verified' && facts.trust !== 'insecure')) return;
      if (this.#sessions.size >= MAX_SESSIONS) this.#sessions.clear();
      this.#sessions.set(key, { ticket, context, chain: facts.chain, trust: facts.trust });
    };
    const prepare = (socket: TLSSocket): void => {
      this.logKeys(socket);
      socket.on('session', (issued) => {
        ticket = issued;
        remember();
      });
    };
    const handshake = {
      host,
      name: nameOf(destination),
      context,
      alpn: options.alpn,
      session: session?.ticket,
      prepare,
    };
    const step = connection.time('tls', () => startTls(connection, handshake));
    const { dns, connect } = connection.record.timings;
    const spent = connectTimeout ? (dns?.[1] ?? 0) + (connect?.[1] ?? 0) : 0;
    const socket = await this.#limited(connection, destination, connectTimeout ?? WAITS.handshake, step, spent);

    Object.assign(facts, negotiated(socket));
    if (facts.resumed && session) Object.assign(facts, { chain: session.chain, trust: session.trust });
    else {
      const chain = peerChain(socket);
      facts.chain = chain;
      facts.trust = socket.authorized
        ? 'verified'
        : await trust.judge(connection, { host, port, chain }, String(socket.authorizationError), () =>
            isUsable(connection, facts),
          );
    }
    remember();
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

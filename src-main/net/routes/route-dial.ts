import { formatAuthority } from '../../../src-shared/model/index.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { Destination } from '../../exchange/request.ts';
import type { Negotiation } from '../auth/negotiation.ts';
import { peerChain } from '../sockets/certificates.ts';
import { seconds, withDeadline } from '../sockets/deadline.ts';
import { openTcp, type TcpOptions } from '../sockets/tcp.ts';
import { startTls } from '../sockets/tls.ts';
import type { Trust } from '../trust/trust.ts';
import { httpConnect } from './connect.ts';
import { addressTo } from './forward.ts';
import { type Handshake, loginRefused, proxyName, Refusal } from './handshake.ts';
import type { ProxyLogins } from './logins.ts';
import type { Route, UpstreamProxy } from './route.ts';
import { RouteAttempt } from './route-attempt.ts';
import { socks4, socks5 } from './socks.ts';

const HANDSHAKES: Record<UpstreamProxy['type'], Handshake> = {
  PROXY: httpConnect,
  HTTPS: httpConnect,
  SOCKS5: socks5,
  SOCKS4: socks4,
};

export interface RouteOptions {
  tcp: TcpOptions;
  trust: Trust;
  logins: ProxyLogins;
  /** Whether a plain destination needs a tunnel too. */
  tunnel: boolean;
  /** Milliseconds to reach the first peer, and for each answer of a proxy. Waiting for a person is not counted. */
  reachLimit: number;
  answerLimit: number;
}

/** Dials a destination by one route. A failure leaves the connection open, so that another route can be tried. */
export class RouteDial {
  #attempt: RouteAttempt;

  constructor(
    private readonly connection: LiveConnection,
    private readonly destination: Destination,
    private readonly options: RouteOptions,
  ) {
    this.#attempt = new RouteAttempt(connection);
  }

  async open(route: Route): Promise<void> {
    try {
      if (route === 'DIRECT') await this.#reach(this.destination);
      else await this.#through(route);
      this.#attempt.commit();
    } catch (error) {
      this.#attempt.abandon();
      throw error;
    }
  }

  async #through(proxy: UpstreamProxy): Promise<void> {
    const { connection, destination, options } = this;
    await this.#reachProxy(proxy);
    const speaksHttp = HANDSHAKES[proxy.type] === httpConnect;
    if (speaksHttp && destination.scheme === 'http' && !options.tunnel) {
      if (proxy.type === 'HTTPS') await connection.time('tunnel', () => this.#secure(proxy));
      connection.addressRequest = addressTo(proxy, destination, options.logins);
    } else await connection.time('tunnel', () => this.#tunnel(proxy, options.logins.begin(proxy, destination)));
  }

  async #tunnel(proxy: UpstreamProxy, negotiation: Negotiation): Promise<void> {
    const { connection, destination } = this;
    for (;;) {
      if (proxy.type === 'HTTPS') await this.#secure(proxy);
      const asked = HANDSHAKES[proxy.type](this.#attempt.socket, proxy, destination, negotiation);
      const offers = await this.#limited(
        this.options.answerLimit,
        `Waiting for the upstream proxy ${formatAuthority(proxy)}`,
        asked,
      );
      if (!offers) return;
      // Many proxies close after a challenge, and none would wait for a person, so the answer has a socket of its own.
      this.#attempt.abandon();
      const closed = new AbortController();
      const stop = connection.onClose(() =>
        closed.abort(new ExchangeError('cancelled', 'tapline', 'The connection was closed.')),
      );
      const answered = await negotiation.answerChallenge(offers, closed.signal).finally(stop);
      if (!answered) throw loginRefused(proxy, negotiation.answer !== undefined, offers.length > 0);
      this.#attempt = new RouteAttempt(connection, false);
      await this.#reachProxy(proxy);
    }
  }

  #reach(endpoint: Destination | UpstreamProxy): Promise<void> {
    const step = openTcp(this.#attempt, endpoint, this.options.tcp);
    return this.#limited(this.options.reachLimit, `Connecting to ${formatAuthority(endpoint)}`, step);
  }

  async #reachProxy(proxy: UpstreamProxy): Promise<void> {
    try {
      await this.#reach(proxy);
    } catch (thrown) {
      const cause = ExchangeError.from(thrown);
      if (cause.code === 'cancelled' || cause.code === 'refused') throw cause;
      const hint = 'Check the upstream proxy in Settings, or in --upstream.';
      if (cause.code === 'loop')
        throw new ExchangeError('loop', 'tapline', `${proxyName(proxy)} is Tapline itself.`, { hint });
      const details = { hint, phase: cause.details.phase, cause };
      throw new ExchangeError(
        'proxy-failed',
        'origin',
        `The upstream proxy cannot be reached. ${cause.message}`,
        details,
      );
    }
  }

  async #secure(proxy: UpstreamProxy): Promise<void> {
    const { trust, answerLimit } = this.options;
    const name = `the upstream proxy ${formatAuthority(proxy)}`;
    const context = await trust.contexts.anonymous();
    const started = startTls(this.#attempt, { host: proxy.host, name, context, alpn: ['http/1.1'], prepare() {} });
    const socket = await this.#limited(answerLimit, `The TLS handshake with ${name}`, started);
    if (socket.authorized) return;
    const bad = { host: proxy.host, port: proxy.port, chain: peerChain(socket) };
    await trust
      .judge(this.connection, bad, String(socket.authorizationError), () => this.#attempt.open)
      .catch((thrown: unknown) => {
        const { code, side, message, details } = ExchangeError.from(thrown);
        throw new Refusal(code, side, message, details);
      });
  }

  #limited<Result>(limit: number, what: string, step: Promise<Result>): Promise<Result> {
    const { connection } = this;
    const late = (): ExchangeError =>
      new ExchangeError('connect-timeout', 'origin', `${what} took more than ${seconds(limit)}.`, {
        phase: connection.phase,
      });
    return withDeadline(connection, limit, late, step);
  }
}

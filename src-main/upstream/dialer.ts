import { isIP } from 'node:net';
import type { SecureContext, TLSSocket } from 'node:tls';
import { formatAuthority, type TlsFacts } from '../../src-shared/model/index.ts';
import type { Core } from '../engine/core.ts';
import { ExchangeError } from '../pipeline/exchange-error.ts';
import { WAITS } from '../pipeline/limits.ts';
import { LiveConnection } from '../pipeline/live-connection.ts';
import { type Destination, nameOf } from '../pipeline/request.ts';
import type { Recorder } from '../store/recorder.ts';
import { peerChain } from './certificates.ts';
import { seconds, withDeadline } from './deadline.ts';
import { createKeyLog } from './key-log.ts';
import { isOwnAddress } from './own-addresses.ts';
import { openTcp } from './tcp.ts';
import { negotiated, startTls } from './tls.ts';
import { TlsContexts } from './tls-contexts.ts';
import { certificateFailure } from './tls-failures.ts';

const MAX_SESSIONS = 500;

export interface DialOptions {
  /** The protocols to offer in the TLS handshake. */
  alpn: readonly string[];
  /** The client asked for a tunnel, so what follows may be anything, whatever the destination's scheme. */
  tunnel?: boolean;
  /** Whether to resume an earlier TLS session, as the client tried to. */
  resume?: boolean;
  /** Milliseconds for each of connecting and the handshake. */
  connectTimeout?: number;
}

/** A TLS session with the verdict on its certificate, which a resumed handshake does not show again. */
interface Session extends Pick<TlsFacts, 'chain' | 'trust'> {
  ticket: Buffer;
  context: SecureContext;
}

/** Opens origin connections: DNS, TCP and TLS, each timed, with a failure that explains itself. */
export class Dialer {
  /** The ports that the proxy listens on. Dialling one on this computer would be a loop. */
  readonly ownPorts = new Set<number>();
  readonly logKeys: (socket: TLSSocket) => void;
  readonly #contexts: TlsContexts;
  readonly #sessions = new Map<string, Session>();

  constructor(
    private readonly core: Core,
    private readonly recorder: Recorder,
  ) {
    this.#contexts = new TlsContexts(core);
    this.logKeys = createKeyLog(core);
  }

  /** A connection that is yet to be dialled. Closing it abandons the dial. */
  begin(destination: Destination): LiveConnection {
    const connection = new LiveConnection(this.recorder, 'origin');
    connection.record.authority = formatAuthority(destination);
    return connection;
  }

  /** Opens a byte stream to the destination. */
  connect(connection: LiveConnection, destination: Destination, options: DialOptions): Promise<void> {
    const step = openTcp(connection, destination, {
      lookup: this.core.options.lookup,
      guard: (...target) => this.#guard(...target),
    });
    return this.#limited(connection, destination, options.connectTimeout ?? WAITS.connect, step);
  }

  /** Adds TLS, and resolves only if the origin's certificate is accepted. */
  async secure(connection: LiveConnection, destination: Destination, options: DialOptions): Promise<void> {
    const host = destination.servername ?? destination.host;
    const key = `${host} ${connection.record.authority}`;
    const context = this.#contexts.for({ host, port: destination.port });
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
    const socket = await this.#limited(connection, destination, options.connectTimeout ?? WAITS.handshake, step);

    Object.assign(facts, negotiated(socket));
    if (facts.resumed && session) Object.assign(facts, { chain: session.chain, trust: session.trust });
    else {
      facts.chain = peerChain(socket);
      if (socket.authorized) facts.trust = 'verified';
      else if (this.core.options.insecure) facts.trust = 'insecure';
      else throw certificateFailure(String(socket.authorizationError), host, facts.chain);
    }
    remember();
  }

  #limited<Result>(
    connection: LiveConnection,
    destination: Destination,
    limit: number,
    step: Promise<Result>,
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
    return withDeadline(connection, limit, late, step);
  }

  #guard(addresses: readonly string[], port: number): void {
    const api = this.core.apiPorts.has(port);
    if ((!api && !this.ownPorts.has(port)) || !addresses.some(isOwnAddress)) return;
    if (api) throw new ExchangeError('refused', 'tapline', "Tapline's own API cannot be reached through its proxy.");
    throw new ExchangeError(
      'loop',
      'tapline',
      `This request would loop: port ${port} on this computer is Tapline's own proxy.`,
      {
        hint: 'Ask for the server that you mean to reach, and give this address only as the proxy.',
      },
    );
  }
}

import { isIP } from 'node:net';
import type { SecureContext, TLSSocket } from 'node:tls';
import type { CertificateFacts, Note, TlsFacts } from '../../../src-shared/model/index.ts';
import { messageOf } from '../../../src-shared/user-error.ts';
import { keepRecent } from '../../base/keep-recent.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import { type Destination, nameOf } from '../../exchange/request.ts';
import type { ClientHello } from '../../wire/tls/client-hello.ts';
import { peerChain, sentFingerprints } from '../sockets/certificates.ts';
import { negotiated, startTls } from '../sockets/tls.ts';
import { ISSUER_UNKNOWN } from '../sockets/tls-failures.ts';
import type { Intermediate, Intermediates } from '../trust/intermediates.ts';
import type { Trust } from '../trust/trust.ts';

const MAX_ORIGINS = 500;
/** How many missing certificates are fetched for one chain. */
const MAX_FETCHED = 2;

export interface TlsOptions {
  /** The protocols to offer. */
  alpn: readonly string[];
  /** The hello of the client that this connection is for. The origin gets its offer, and a session if it resumed one. */
  hello?: ClientHello;
}

/** What the dialer lends to one handshake. */
export interface TlsDialling {
  trust: Trust;
  /** Applies the time limit to a handshake. */
  limit(handshake: Promise<TLSSocket>): Promise<TLSSocket>;
  /** Replaces the connection's socket with a new one to the same place. */
  reconnect(): Promise<void>;
}

/** A TLS session with the verdict on its certificate, which a resumed handshake does not show again. */
interface Session extends Pick<TlsFacts, 'chain' | 'trust'> {
  ticket: Buffer;
  secureContext: SecureContext;
  notes: Note[];
}

/** An HTTP/1 server that speaks before any request is reporting that it has timed out. */
const isUsable = ({ open, socket }: LiveConnection, { alpn }: TlsFacts): boolean =>
  open && !(alpn === 'http/1.1' && socket.readableLength > 0);

/** The warnings for fetched certificates that a verified chain needed, and that the origin still does not send. */
function missingNotes(socket: TLSSocket, chain: CertificateFacts[], fetched: Intermediate[]): Note[] {
  const sent = sentFingerprints(socket);
  return fetched.flatMap(({ certificate, url }) => {
    const used = chain.find(({ fingerprint }) => fingerprint === certificate.fingerprint256);
    if (!used || sent.includes(used.fingerprint)) return [];
    const message = `The origin does not send its intermediate certificate "${used.subject}". Tapline fetched it from ${url}, as browsers do. Android and Dart clients do not, and would fail here without Tapline.`;
    return { code: 'missing-intermediate', message };
  });
}

/** The TLS step of dialling an origin: the handshake, session resumption, and the verdict on the certificate. */
export class OriginTls {
  readonly #sessions = new Map<string, Session>();
  /** The certificates that each origin's chain has been seen to lack. */
  readonly #fetched = new Map<string, Intermediate[]>();

  constructor(
    private readonly logKeys: (socket: TLSSocket) => void,
    private readonly intermediates: Intermediates | undefined,
  ) {}

  /** Resolves only if the origin's certificate is accepted. `fresh` holds what was fetched during this dial. */
  async secure(
    connection: LiveConnection,
    destination: Destination,
    options: TlsOptions,
    dialling: TlsDialling,
    fresh: Intermediate[] = [],
  ): Promise<void> {
    const { alpn, hello } = options;
    const { trust } = dialling;
    const host = destination.servername ?? destination.host;
    const { port } = destination;
    const key = `${host} ${connection.record.authority}`;
    const fetched = fresh.length ? fresh : this.#fetched.get(key);
    const pems = fetched?.map(({ certificate }) => certificate.toString());
    const { secureContext, offer, mirrored } = await trust.contexts.for({ host, port }, hello, pems);
    const saved = hello?.resuming ? this.#sessions.get(key) : undefined;
    const session = saved?.secureContext === secureContext ? saved : undefined;
    const facts: TlsFacts = { servername: isIP(host) ? undefined : host, alpnOffered: [...alpn], offer, mirrored };
    connection.record.tls = facts;

    let ticket: Buffer | undefined;
    const remember = (): void => {
      if (!ticket || (facts.trust !== 'verified' && facts.trust !== 'insecure')) return;
      const { chain, trust } = facts;
      keepRecent(this.#sessions, key, { ticket, secureContext, chain, trust, notes: connection.notes }, MAX_ORIGINS);
    };
    const prepare = (socket: TLSSocket): void => {
      this.logKeys(socket);
      socket.on('session', (issued) => {
        ticket = issued;
        remember();
      });
    };
    const offers = mirrored && hello && offer ? { client: hello.offer, sent: offer } : undefined;
    const handshake = {
      host,
      name: nameOf(destination),
      context: secureContext,
      alpn,
      session: session?.ticket,
      offers,
      prepare,
    };
    const socket = await dialling.limit(connection.time('tls', () => startTls(connection, handshake)));

    Object.assign(facts, negotiated(socket));
    if (facts.resumed && session) {
      Object.assign(facts, { chain: session.chain, trust: session.trust });
      connection.notes.push(...session.notes);
      return remember();
    }
    const chain = peerChain(socket);
    facts.chain = chain;
    if (socket.authorized) {
      facts.trust = 'verified';
      if (fetched) connection.notes.push(...missingNotes(socket, chain, fetched));
      if (fresh.length) keepRecent(this.#fetched, key, fresh, MAX_ORIGINS);
      return remember();
    }
    if (fetched && !fresh.length) {
      // The origin's chain has changed since, so what was fetched for it no longer applies.
      this.#fetched.delete(key);
      await dialling.reconnect();
      return this.secure(connection, destination, options, dialling);
    }
    const reason = String(socket.authorizationError);
    const presented = { host, port, chain };
    if (ISSUER_UNKNOWN.includes(reason) && fresh.length < MAX_FETCHED && !trust.accepts(presented)) {
      const issuer = await this.#issuerOf(connection, chain);
      if (issuer && !connection.closed) {
        // Only a handshake can have the TLS library verify a chain, so the origin is dialled again.
        await dialling.reconnect();
        return this.secure(connection, destination, options, dialling, [...fresh, issuer]);
      }
    }
    facts.trust = await trust.judge(connection, presented, reason, () => isUsable(connection, facts));
    remember();
  }

  async #issuerOf(connection: LiveConnection, chain: CertificateFacts[]): Promise<Intermediate | undefined> {
    const last = chain.at(-1);
    try {
      return last && (await this.intermediates?.issuerOf(last));
    } catch (error) {
      const message = `The origin's certificate chain is incomplete. ${messageOf(error)}`;
      connection.notes.push({ code: 'missing-intermediate', message });
      return undefined;
    }
  }
}

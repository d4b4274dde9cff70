import { isIP } from 'node:net';
import { connect, type SecureContext, type TLSSocket } from 'node:tls';
import type { TlsFacts } from '../../../src-shared/model/index.ts';
import { checkName, readLeafOnly } from './certificates.ts';
import type { SocketOwner } from './socket-owner.ts';
import { handshakeFailure, type MirroredOffers } from './tls-failures.ts';

export interface Handshake {
  /** The name or address that the certificate must be for. */
  host: string;
  /** What failures call the peer. */
  name: string;
  context: SecureContext;
  alpn: readonly string[];
  session?: Buffer;
  /** Set where the context mirrors a client's offer, so that a refusal can be explained. */
  offers?: MirroredOffers;
  /** Sees the socket before the handshake begins. */
  prepare(socket: TLSSocket): void;
}

/** The version, cipher and protocol that a finished handshake agreed, on either side. */
export function negotiated(socket: TLSSocket): TlsFacts {
  const cipher = socket.getCipher();
  return {
    version: socket.getProtocol() ?? undefined,
    cipher: cipher?.standardName ?? cipher?.name,
    alpn: socket.alpnProtocol || undefined,
    resumed: socket.isSessionReused(),
  };
}

/** Runs a client handshake and accepts any certificate. The caller must check `authorized` before it writes a byte. */
export function startTls(
  connection: SocketOwner,
  { host, name, context, alpn, session, offers, prepare }: Handshake,
): Promise<TLSSocket> {
  return new Promise((resolve, reject) => {
    const fail = (error: unknown): void => reject(handshakeFailure(error, name, offers));
    const closed = (): void => fail(connection.error ?? { code: 'ECONNRESET' });
    if (!connection.open) return closed();
    const socket: TLSSocket = connect({
      socket: connection.socket,
      host,
      servername: isIP(host) ? undefined : host.replace(/\.$/, ''),
      secureContext: context,
      ALPNProtocols: alpn.length ? [...alpn] : undefined,
      session,
      rejectUnauthorized: false,
      checkServerIdentity: (asked, leaf) => checkName(socket, asked, leaf),
    });
    readLeafOnly(socket);
    connection.adopt(socket);
    prepare(socket);
    socket.once('error', fail).once('close', closed);
    socket.once('secureConnect', () => resolve(socket.off('error', fail).off('close', closed)));
  });
}

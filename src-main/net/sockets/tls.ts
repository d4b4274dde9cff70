import { isIP } from 'node:net';
import { connect, type SecureContext, type TLSSocket } from 'node:tls';
import type { TlsFacts } from '../../../src-shared/model/index.ts';
import { checkName } from './certificates.ts';
import type { SocketOwner } from './socket-owner.ts';
import { handshakeFailure } from './tls-failures.ts';

export interface Handshake {
  /** The name or address that the certificate must be for. */
  host: string;
  /** For messages. */
  name: string;
  context: SecureContext;
  alpn: readonly string[];
  session?: Buffer;
  /** Sees the socket before the handshake begins. */
  prepare(socket: TLSSocket): void;
}

/** The facts of a handshake that has finished, on either side. */
export function negotiated(socket: TLSSocket): TlsFacts {
  const cipher = socket.getCipher();
  return {
    version: socket.getProtocol() ?? undefined,
    cipher: cipher?.standardName ?? cipher?.name,
    alpn: socket.alpnProtocol || undefined,
    resumed: socket.isSessionReused(),
  };
}

/** Shakes hands over a connection, whatever its certificate. The caller must judge that before it writes a byte. */
export function startTls(
  connection: SocketOwner,
  { host, name, context, alpn, session, prepare }: Handshake,
): Promise<TLSSocket> {
  return new Promise((resolve, reject) => {
    const fail = (error: unknown): void => reject(handshakeFailure(error, name));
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
    connection.adopt(socket);
    prepare(socket);
    socket.once('error', fail).once('close', closed);
    socket.once('secureConnect', () => resolve(socket.off('error', fail).off('close', closed)));
  });
}

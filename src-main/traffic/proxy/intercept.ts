import { type SecureContext, TLSSocket } from 'node:tls';
import { WAITS } from '../../exchange/limits.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { Dial } from '../../net/origins/dial.ts';
import { negotiated } from '../../net/sockets/tls.ts';
import type { ClientHello } from '../../wire/tls/client-hello.ts';

/** The protocol to agree with a client: the origin's choice, or with no origin to mirror, the best that it offered. */
export async function chooseProtocol({ alpn }: ClientHello, dial: Dial | undefined): Promise<string | undefined> {
  if (dial && alpn.length) {
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([
      dial.settled,
      new Promise((resolve) => {
        timer = setTimeout(resolve, WAITS.mirror);
      }),
    ]);
    clearTimeout(timer);
    if (!dial.pending && !dial.error) return dial.connection.record.tls?.alpn;
  }
  // RFC 9113 section 3.2: `h2c` is never agreed over TLS.
  return ['h2', 'http/1.1'].find((name) => alpn.includes(name)) ?? alpn.find((name) => name !== 'h2c');
}

export interface Interception {
  context: SecureContext;
  protocol: string | undefined;
  /** Sees the socket before the handshake begins. */
  prepare(socket: TLSSocket): void;
}

/** Answers the hello that waits on a client's socket. Rejects with the socket's error if the handshake fails. */
export function acceptTls(client: LiveConnection, { context, protocol, prepare }: Interception): Promise<void> {
  return client.time(
    'tls',
    () =>
      new Promise<void>((resolve, reject) => {
        const socket = new TLSSocket(client.socket, {
          isServer: true,
          secureContext: context,
          ALPNProtocols: protocol ? [protocol] : undefined,
        });
        const timer = setTimeout(() => fail(new Error('it did not finish in time')), WAITS.handshake);
        const closed = (): void => fail(client.error ?? new Error('it closed the connection'));
        const fail = (error: Error): void => {
          clearTimeout(timer);
          reject(error);
        };
        client.adopt(socket);
        prepare(socket);
        const stopWatching = client.onClose(closed);
        socket.once('end', closed).once('error', fail);
        // Outside a `tls.Server`, errors after the handshake come only under this name, and nothing else acts on them.
        socket.on('_tlsError', (error: Error) => {
          client.noteError(error);
          socket.destroy();
        });
        socket.once('secure', () => {
          clearTimeout(timer);
          stopWatching();
          socket.off('end', closed);
          client.record.tls = { ...client.record.tls, ...negotiated(socket) };
          resolve();
        });
      }),
  );
}

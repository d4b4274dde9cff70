import { once } from 'node:events';
import { createServer as createHttp2Server, createSecureServer, type SecureServerOptions } from 'node:http2';
import { createServer, type Server } from 'node:net';
import { networkInterfaces } from 'node:os';
import { createServer as createTlsServer, type TlsOptions } from 'node:tls';
import { onTestFinished } from 'vitest';
import { trusted } from '../../../../certs/index.ts';
import { Peer } from './peer.ts';

export const OK = 'HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok';

/** Listens on loopback until the test ends, and resolves with the port. */
export async function listening(server: Server, host = '127.0.0.1') {
  const sockets = new Set();
  server.on('connection', (socket) => {
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
  });
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  await once(server.listen(0, host), 'listening');
  return server.address().port as number;
}

/** An origin whose connections the test plays by hand: `const peer = await origin.accept()`. */
export async function rawOrigin({ tls, host }: { tls?: TlsOptions | true; host?: string } = {}) {
  const arrived: Peer[] = [];
  let next = 0;
  const take = (socket) => {
    arrived.push(new Peer(socket));
    server.emit('peer');
  };
  const server = tls
    ? createTlsServer(
        { ...trusted(), ALPNProtocols: ['http/1.1'], allowHalfOpen: true, ...(tls === true ? {} : tls) },
        take,
      )
    : createServer({ allowHalfOpen: true, noDelay: true }, take);
  const port = await listening(server, host);
  return {
    port,
    server,
    /** Every connection so far. */
    arrived,
    async accept() {
      const index = next++;
      while (index >= arrived.length) await once(server, 'peer');
      return arrived[index];
    },
    /** Answers every request on every connection. */
    answerAll(reply = OK) {
      server.on('peer', async () => {
        const peer = arrived.at(-1);
        while (await peer.message().catch(() => '')) peer.send(reply);
      });
      return this;
    },
  };
}

/** An HTTP/2 origin, with TLS unless `cleartext`. */
export async function http2Origin(
  onStream,
  { cleartext, ...options }: SecureServerOptions & { cleartext?: boolean } = {},
) {
  const settings = { maxSessionMemory: 1000, ...options };
  const server = cleartext ? createHttp2Server(settings) : createSecureServer({ ...trusted(), ...settings });
  server.on('stream', (stream, headers, _flags, raw) =>
    onStream(
      stream.on('error', () => {}),
      headers,
      raw,
    ),
  );
  return { server, port: await listening(server) };
}

/** A port that nothing listens on. */
export async function closedPort() {
  const server = createServer();
  const port = await listening(server);
  await once(server.close(), 'close');
  return port;
}

export const hasIpv6 = Object.values(networkInterfaces()).some((addresses) =>
  addresses?.some(({ address }) => address === '::1'),
);

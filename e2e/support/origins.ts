import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import { createSecureServer } from 'node:http2';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo, Server, Socket } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { type TestCertificate, trusted } from '../../certs/index.ts';

export interface OriginOptions {
  /** `h2`, the default, is TLS with both HTTP/2 and HTTP/1.1. `https` is TLS with HTTP/1.1 alone. */
  protocol?: 'h2' | 'https' | 'http';
  certificate?: TestCertificate;
}

export interface Origin {
  /** As `https://localhost:1234`. */
  url: string;
  port: number;
  server: Server;
  close(): void;
}

/** Answers with the request's method, path and body as JSON. `/status/404` sets the status, and `?delay=200` waits. */
const echo: RequestListener = async (request, response) => {
  const { pathname, searchParams } = new URL(request.url ?? '', 'http://origin');
  const body = (await buffer(request).catch(() => '')).toString();
  setTimeout(
    () => {
      response.writeHead(Number(/^\/status\/(\d+)/.exec(pathname)?.[1] ?? 200), { 'content-type': 'application/json' });
      response.end(JSON.stringify({ method: request.method, path: pathname, body }));
    },
    Number(searchParams.get('delay')),
  );
};

/** A server on loopback, with a certificate that the tests' Tapline trusts. */
export async function startOrigin(
  handler = echo,
  { protocol = 'h2', certificate = trusted() }: OriginOptions = {},
): Promise<Origin> {
  const { key, cert } = certificate;
  const server: Server = {
    h2: () => createSecureServer({ key, cert, allowHTTP1: true }).on('request', handler),
    https: () => createTlsServer({ key, cert }, handler),
    http: () => createServer(handler),
  }[protocol]();
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('close', () => sockets.delete(socket))));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  return {
    url: `${protocol === 'http' ? 'http' : 'https'}://localhost:${port}`,
    port,
    server,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

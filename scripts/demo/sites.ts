import { once } from 'node:events';
import { createServer, type IncomingMessage, type OutgoingHttpHeaders, type ServerResponse } from 'node:http';
import { createSecureServer } from 'node:http2';
import { type AddressInfo, createServer as createTcpServer, type Server, type Socket } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { createSecureContext, createServer as createTlsServer, type TlsOptions } from 'node:tls';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { type WebSocket, WebSocketServer } from 'ws';
import { type TestCertificate, trusted } from '../../certs/index.ts';

export interface Reply {
  status?: number;
  headers?: OutgoingHttpHeaders;
  /** An object is sent as JSON. */
  body?: string | Buffer | object;
  type?: string;
  encoding?: 'gzip' | 'br';
  /** Milliseconds before the head, and between the body's two halves. */
  wait?: number;
  receive?: number;
}

/** Gives a reply, or nothing if it has answered by itself. */
export type Route = (request: IncomingMessage, body: Buffer, response: ServerResponse) => Reply | undefined;

export interface Site {
  /** Ends in `.test`. */
  host: string;
  /** Without TLS. */
  plain?: boolean;
  certificate?(host: string): TestCertificate;
  /** By method and path, as `GET /v1/cart`. */
  routes?: Record<string, Reply | Route>;
  webSocket?(socket: WebSocket): void;
  /** Speaks for itself in place of routes, inside TLS if it has a `certificate`. */
  raw?(socket: Socket): void;
  dnsMs?: number;
  connectMs?: number;
  tlsMs?: number;
}

const NOT_FOUND: Reply = { status: 404, body: { error: 'not_found', message: 'There is nothing at this path.' } };

async function send(response: ServerResponse, reply: Reply): Promise<void> {
  const { status = 200, body = '', encoding, wait = 25 + Math.random() * 40, receive = 0 } = reply;
  const isJson = typeof body === 'object' && !Buffer.isBuffer(body);
  const plain = Buffer.from(isJson ? JSON.stringify(body) : body);
  const bytes = encoding === 'br' ? brotliCompressSync(plain) : encoding ? gzipSync(plain) : plain;
  const type = reply.type ?? (isJson ? 'application/json; charset=utf-8' : undefined);
  await sleep(wait);
  response.writeHead(status, {
    ...(type && { 'Content-Type': type }),
    ...(encoding && { 'Content-Encoding': encoding }),
    ...(status !== 204 && status !== 304 && { 'Content-Length': bytes.length }),
    ...reply.headers,
  });
  const half = receive > 0 ? bytes.length >> 1 : 0;
  if (half > 0) {
    response.write(bytes.subarray(0, half));
    await sleep(receive);
  }
  response.end(bytes.subarray(half));
}

function serverFor({ host, plain, raw, routes = {}, webSocket, certificate, tlsMs = 30 }: Site): Server {
  if (raw) return certificate ? createTlsServer(certificate(host), raw) : createTcpServer(raw);
  async function handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const route = routes[`${request.method} ${request.url?.split('?')[0]}`] ?? NOT_FOUND;
    const body = await buffer(request);
    const reply = typeof route === 'function' ? route(request, body, response) : route;
    if (reply) await send(response, reply);
  }
  const secure = (): Server => {
    const { key, cert } = (certificate ?? trusted)(host);
    const context = createSecureContext({ key, cert });
    const SNICallback: TlsOptions['SNICallback'] = (_name, done) => setTimeout(done, tlsMs, null, context);
    return createSecureServer({ key, cert, SNICallback, allowHTTP1: true });
  };
  const server: Server = plain ? createServer() : secure();
  server.on('request', (request, response) => handle(request, response).catch(() => response.destroy()));
  if (webSocket) {
    const sockets = new WebSocketServer({ noServer: true, perMessageDeflate: true });
    server.on('upgrade', (request, socket, head) => sockets.handleUpgrade(request, socket, head, webSocket));
  }
  return server;
}

export interface OpenSite {
  /** What `network.cjs` needs to know of it. */
  entry: { host: string; port: number; dnsMs: number; connectMs: number };
  close(): void;
}

export async function openSite(site: Site): Promise<OpenSite> {
  const { host, dnsMs = 24, connectMs = 18 } = site;
  const server = serverFor(site);
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket)).on('error', () => socket.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    entry: { host, port: (server.address() as AddressInfo).port, dnsMs, connectMs },
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

import { once } from 'node:events';
import { Agent, type IncomingHttpHeaders, type IncomingMessage, request } from 'node:http';
import { type ClientHttp2Session, connect as connectHttp2 } from 'node:http2';
import { connect, type Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { connect as connectTls } from 'node:tls';
import { WebSocket } from 'ws';

export interface DeviceOptions {
  /** Its loopback address, where the system has more than one. */
  address?: string;
  userAgent: string;
  http2?: boolean;
  /** Opens a connection for every request, as an app does that makes a client each time. */
  fresh?: boolean;
}

export interface Fetch {
  method?: string;
  headers?: Record<string, string>;
  /** An object is sent as JSON. */
  body?: string | Buffer | object;
}

interface Answer<Body> {
  status: number;
  headers: IncomingHttpHeaders;
  body: Body;
}

/** macOS has only 127.0.0.1. */
const HAS_LOOPBACK_RANGE = process.platform !== 'darwin';

/** A client that sends everything through the proxy and trusts its CA. */
export class Device {
  readonly #sockets = new Set<Socket>();
  readonly #agents = new Map<string, Agent>();
  readonly #sessions = new Map<string, Promise<ClientHttp2Session>>();

  constructor(
    private readonly proxy: { port: number; ca: string },
    private readonly options: DeviceOptions,
  ) {}

  async fetch(url: string, init?: Fetch): Promise<Answer<Buffer>> {
    const answer = await this.stream(url, init);
    return { ...answer, body: await buffer(answer.body) };
  }

  /** Resolves at the response's head. */
  async stream(
    address: string,
    { body, method = body ? 'POST' : 'GET', ...init }: Fetch = {},
  ): Promise<Answer<Readable>> {
    const url = new URL(address);
    const isJson = typeof body === 'object' && !Buffer.isBuffer(body);
    const bytes = body === undefined ? undefined : Buffer.from(isJson ? JSON.stringify(body) : body);
    const headers = {
      'user-agent': this.options.userAgent,
      ...(isJson && { 'content-type': 'application/json; charset=utf-8' }),
      ...(bytes && { 'content-length': String(bytes.length) }),
      ...init.headers,
    };
    const secure = url.protocol === 'https:';
    const path = secure ? url.pathname + url.search : url.href;
    if (secure && this.options.http2) {
      const stream = (await this.#session(url)).request({ ':method': method, ':path': path, ...headers });
      const [head] = await once(stream.on('error', () => {}).end(bytes), 'response');
      return { status: head[':status'], headers: head, body: stream };
    }
    const sent = request({ agent: this.#agent(url), method, path, headers: { host: url.host, ...headers } });
    const [response]: IncomingMessage[] = await once(sent.on('error', () => {}).end(bytes), 'response');
    if (!response) throw new Error(`${address} gave no response.`);
    const { socket } = response;
    if (this.options.fresh) response.on('end', () => socket.end());
    return { status: response.statusCode ?? 0, headers: response.headers, body: response.on('error', () => {}) };
  }

  async webSocket(address: string, protocol?: string): Promise<WebSocket> {
    const socket = await this.tls(new URL(address));
    const headers = { 'user-agent': this.options.userAgent };
    const webSocket = new WebSocket(address, protocol, { createConnection: () => socket, headers }).on(
      'error',
      () => {},
    );
    await once(webSocket, 'open');
    return webSocket;
  }

  close(): void {
    for (const socket of this.#sockets) socket.destroy();
  }

  #dial(): Socket {
    const localAddress = HAS_LOOPBACK_RANGE ? this.options.address : undefined;
    const socket = connect({ host: '127.0.0.1', port: this.proxy.port, localAddress, noDelay: true });
    this.#sockets.add(socket);
    return socket.on('close', () => this.#sockets.delete(socket)).on('error', () => {});
  }

  /** A tunnel to `host:port`, with no TLS. */
  async tcp(path: string): Promise<Socket> {
    const headers = { host: path, 'user-agent': this.options.userAgent };
    const [, socket] = await once(
      request({ createConnection: () => this.#dial(), method: 'CONNECT', path, headers }).end(),
      'connect',
    );
    return socket;
  }

  async tls({ hostname, port }: URL, ALPNProtocols?: string[]): Promise<Socket> {
    const socket = await this.tcp(`${hostname}:${port || 443}`);
    const secure = connectTls({ socket, servername: hostname, ca: this.proxy.ca, ALPNProtocols }).on('error', () => {});
    await once(secure, 'secureConnect');
    return secure;
  }

  #agent(url: URL): Agent {
    const known = this.#agents.get(url.origin);
    if (known && !this.options.fresh) return known;
    const agent = Object.assign(new Agent({ keepAlive: true, maxSockets: 4 }), {
      createConnection: (_options: unknown, done: (error: Error | null, socket?: Socket) => void) => {
        if (url.protocol === 'http:') return this.#dial();
        this.tls(url).then((socket) => done(null, socket), done);
        return undefined;
      },
    });
    this.#agents.set(url.origin, agent);
    return agent;
  }

  #session(url: URL): Promise<ClientHttp2Session> {
    const session =
      this.#sessions.get(url.origin) ??
      this.tls(url, ['h2', 'http/1.1']).then((socket) =>
        connectHttp2(url.origin, { createConnection: () => socket }).on('error', () => {}),
      );
    this.#sessions.set(url.origin, session);
    return session;
  }
}

import { Agent, createServer, type IncomingMessage, type Server } from 'node:http';
import { connect, type Socket } from 'node:net';
import { createProxyServer, type ServerOptions } from 'http-proxy';
import type { LiveConnection } from '../../../exchange/live-connection.ts';
import type { Transport } from '../../../exchange/transport.ts';
import { MAX_HEAD_BYTES } from '../../../wire/http1/parser.ts';
import { WebSocketUpgradesOnly } from '../../../wire/http1/websocket-upgrades.ts';
import type { Clients } from '../clients.ts';
import { Listener, LOOPBACK } from '../listener.ts';
import type { Relay } from '../relay.ts';
import { sniff } from '../sniff.ts';
import { serveExact } from './exact.ts';
import type { Target } from './target.ts';

const CHANGES =
  ' In site mode it also normalises the path and headers, and rewrites redirects and cookies after they are recorded.';

const UNREADABLE = 'HTTP/1.1 400 Bad Request\r\nConnection: close\r\nContent-Length: 0\r\n\r\n';

const SERVER_OPTIONS = { maxHeaderSize: MAX_HEAD_BYTES, requestTimeout: 0, IncomingMessage: WebSocketUpgradesOnly };

/** A URL under `from` as the same one under `to`. */
function rebased(url: string, from: string, to: string): string {
  const under = url.toLowerCase().startsWith(from.toLowerCase()) && /^($|[/?#])/.test(url.slice(from.length));
  return under ? to + url.slice(from.length) : url;
}

/** A browser drops a `Secure` cookie that came over plain HTTP, and a `SameSite=None` one that is not `Secure`. */
const forPlainHttp = (cookie: string): string =>
  /^__(Secure|Host)-/i.test(cookie) ? cookie : cookie.replace(/;\s*(secure|samesite=none)\s*(?=;|$)/gi, '');

/**
 * Site mode: http-proxy answers the browser, and reaches the pipeline through an exact listener on loopback. Each
 * browser connection has one connection to that, so it keeps its own origin connection and its address in the capture.
 */
export class SiteMode {
  readonly #inner: Listener;
  readonly #server: Server;
  readonly #visits = new WeakMap<Transport, { client: LiveConnection; agent: Agent }>();
  /** Browser connections, by the port from which each reaches the inner listener. */
  readonly #callers = new Map<number | undefined, LiveConnection>();
  readonly #origin: string;

  constructor(
    relay: Relay,
    clients: Clients,
    private readonly target: Target,
  ) {
    this.#origin = `${target.destination.scheme}://${target.authority}`;
    this.#inner = new Listener(relay, 0, (socket) =>
      clients.accept(socket, 'reverse', async (inner) => {
        const opening = await sniff(inner, []);
        const caller = this.#callers.get(inner.record.remote?.port);
        if (!caller) return inner.reset('tapline');
        Object.assign(inner.record, { remote: caller.record.remote, local: caller.record.local });
        serveExact(relay, inner, target, opening, CHANGES);
      }),
    );
    const proxy = createProxyServer({ cookieDomainRewrite: '', preserveHeaderKeyCase: true });
    proxy.on('error', (_, request) => request.socket.destroy());
    proxy.on('proxyRes', (response, request) => {
      this.#rewrite(response, request);
      // http-proxy would leave the browser waiting for the rest of a body that was cut.
      response.on('error', () => request.socket.destroy());
    });
    const forward = (request: IncomingMessage, send: (options: ServerOptions) => void): void => {
      try {
        send(this.#optionsFor(request));
      } catch {
        // http-proxy throws on a target that `URL` cannot read.
        request.socket.end(UNREADABLE);
      }
    };
    this.#server = createServer(SERVER_OPTIONS, (request, response) => {
      // http-proxy carries no upgrade but WebSocket, so the site must not be offered one.
      if (request.headers.upgrade)
        for (const name of ['upgrade', 'connection', 'http2-settings']) delete request.headers[name];
      forward(request, (options) => proxy.web(request, response, options));
    });
    this.#server.on('upgrade', (request, socket, head) =>
      forward(request, (options) => proxy.ws(request, socket, head, options)),
    );
  }

  async open(): Promise<this> {
    await this.#inner.open(false);
    return this;
  }

  /** Serves an HTTP/1 connection, of which `taken` has been read. */
  serve(client: LiveConnection, taken: Buffer): void {
    const createConnection = (): Socket => {
      const socket = connect({ host: LOOPBACK, port: this.#inner.port, noDelay: true }, () => {
        const port = socket.localPort;
        this.#callers.set(port, client);
        socket.on('close', () => this.#callers.delete(port));
      });
      return socket;
    };
    const agent = Object.assign(new Agent({ keepAlive: true, maxSockets: 1 }), { createConnection });
    client.onClose(() => agent.destroy());
    this.#visits.set(client.socket, { client, agent });
    client.socket.unshift(taken);
    this.#server.emit('connection', client.socket);
    client.socket.resume();
  }

  close(): void {
    this.#inner.close();
  }

  /** The listener as the browser knows it. */
  #front({ socket, headers }: IncomingMessage): string {
    return `${this.#visits.get(socket)?.client.record.tls ? 'https' : 'http'}://${headers.host}`;
  }

  /** A site that guards against forged requests wants to see itself in `Origin` and `Referer`. */
  #optionsFor(request: IncomingMessage): ServerOptions {
    const { origin, referer } = request.headers;
    const front = this.#front(request);
    const headers = {
      ...(origin && { origin: rebased(origin, front, this.#origin) }),
      ...(referer && { referer: rebased(referer, front, this.#origin + this.target.base) }),
    };
    const cookiePathRewrite = this.target.base ? '/' : undefined;
    return { target: this.#inner.url, agent: this.#visits.get(request.socket)?.agent, headers, cookiePathRewrite };
  }

  /** http-proxy's own rewriting of `Location` misses 303, and makes a loop of a redirect from `http` to `https`. */
  #rewrite({ headers }: IncomingMessage, request: IncomingMessage): void {
    const front = this.#front(request);
    const { base, destination } = this.target;
    if (headers.location) {
      const location = headers.location.replace(/^\/\//, `${destination.scheme}://`);
      headers.location = rebased(base ? rebased(location, base, front) : location, this.#origin + base, front);
    }
    if (front.startsWith('http:')) headers['set-cookie'] &&= headers['set-cookie'].map(forPlainHttp);
  }
}

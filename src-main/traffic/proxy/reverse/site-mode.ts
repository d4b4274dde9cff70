import { Agent, createServer, type IncomingMessage, type Server } from 'node:http';
import { connect, type Socket } from 'node:net';
import { createProxyServer, type ServerOptions } from 'http-proxy';
import { codeOf } from '../../../../src-shared/user-error.ts';
import { ExchangeError } from '../../../exchange/exchange-error.ts';
import type { LiveConnection } from '../../../exchange/live-connection.ts';
import { LiveExchange } from '../../../exchange/live-exchange.ts';
import type { Transport } from '../../../exchange/transport.ts';
import { excerpt } from '../../../wire/http1/fields.ts';
import { MAX_HEAD_BYTES } from '../../../wire/http1/parser.ts';
import { WebSocketUpgradesOnly } from '../../../wire/http1/websocket-upgrades.ts';
import type { Clients } from '../clients.ts';
import { errorPage } from '../error-page.ts';
import { reply } from '../http1-reply.ts';
import { Listener, LOOPBACK } from '../listener.ts';
import type { Relay } from '../relay.ts';
import { sniff } from '../sniff.ts';
import { serveExact } from './exact.ts';
import type { Target } from './target.ts';

const CHANGES =
  ' In site mode it also normalises the path and headers, and rewrites redirects and cookies after they are recorded.';

const STRICTER = 'Site mode is stricter than a plain reverse listener, which passes such requests as they are.';

const SERVER_OPTIONS = {
  maxHeaderSize: MAX_HEAD_BYTES,
  requestTimeout: 0,
  requireHostHeader: false,
  IncomingMessage: WebSocketUpgradesOnly,
};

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
    private readonly relay: Relay,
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
      if (request.httpVersion === '1.1' && request.headers.host === undefined) {
        this.#refuse(request.socket, 'it has no Host header', request);
        return;
      }
      try {
        send(this.#optionsFor(request));
      } catch {
        // http-proxy throws on a target that `URL` cannot read.
        this.#refuse(request.socket, `${excerpt(request.url ?? '')} is not a valid URL`, request);
      }
    };
    this.#server = createServer(SERVER_OPTIONS, (request, response) => {
      // http-proxy carries no upgrade but WebSocket, so the site must not be offered one.
      if (request.headers.upgrade)
        for (const name of ['upgrade', 'connection', 'http2-settings']) delete request.headers[name];
      forward(request, (options) => proxy.web(request, response, options));
    });
    this.#server.on('clientError', (error: Error & { reason?: string }, socket: Transport) => {
      const code = codeOf(error);
      if (code === 'HPE_HEADER_OVERFLOW') this.#refuse(socket, 'its head is over 1 MB', undefined, 431);
      else if (code?.startsWith('HPE_')) this.#refuse(socket, `it is not strict HTTP (${error.reason ?? code})`);
      else socket.destroy();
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

  /** Answers a request that Node or http-proxy will not take, and gives it a row. */
  #refuse(socket: Transport, cause: string, asked?: IncomingMessage, status = 400): void {
    const visit = this.#visits.get(socket);
    if (!visit || !socket.writable) return;
    const { client, agent } = visit;
    // An answer now would land in the middle of an earlier request's.
    if (Object.keys(agent.sockets).length > 0 && !asked) {
      client.reset('tapline');
      return;
    }
    const code = status === 431 ? 'head-too-large' : 'bad-request';
    const details = { hint: STRICTER, status, headers: [['Connection', 'close']] } as const;
    const error = new ExchangeError(code, 'client', `Site mode cannot take this request: ${cause}.`, details);
    const { authority, destination } = this.target;
    const line = {
      method: asked?.method ?? '',
      target: asked?.url ?? '',
      version: asked ? `HTTP/${asked.httpVersion}` : '',
    };
    const request = { ...line, scheme: destination.scheme, authority, headers: [] };
    const live = new LiveExchange(this.relay.recorder, { request, source: 'proxy', client });
    live.fail(error);
    reply(client, request, live, errorPage(error), () => client.close('tapline'));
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

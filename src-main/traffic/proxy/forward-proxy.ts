import {
  type Endpoint,
  editHead,
  formatAuthority,
  headerValue,
  parseAuthority,
  type RequestHead,
  withoutHeaders,
} from '../../../src-shared/model/index.ts';
import { ExchangeError } from '../../exchange/exchange-error.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import { destinationOf } from '../../exchange/request.ts';
import { isThisComputer } from '../../net/sockets/client-addresses.ts';
import { excerpt } from '../../wire/http1/fields.ts';
import { toOriginForm } from '../../wire/http1/origin-form.ts';
import { SOCKS5, socksReply } from '../../wire/socks5/handshake.ts';
import type { ClientHello } from '../../wire/tls/client-hello.ts';
import { recordHandshake, standInConnect } from './handshake-failure.ts';
import { Http1Server } from './http1-server.ts';
import { serveHttp2 } from './http2-server.ts';
import type { Ingress, Route, Takeover } from './ingress.ts';
import { isOwnSite, OWN_HOST, OWN_SITE } from './own-site.ts';
import { PRELOAD_HEADER, relayForPreload } from './preloaded.ts';
import { poolFor, type Relay } from './relay.ts';
import { sniff } from './sniff.ts';
import { negotiateSocks5 } from './socks5.ts';
import type { Redirections } from './transparent.ts';
import { serveTunnel } from './tunnel.ts';

export const ESTABLISHED = 'HTTP/1.1 200 Connection Established\r\n\r\n';

const SOCKS4 = 4;
const SOCKS4_REJECTED = Buffer.from([0, 0x5b, 0, 0, 0, 0, 0, 0]);

function checkPassword({ devices: { admission } }: Relay, client: LiveConnection, { headers }: RequestHead): void {
  if (!admission.needsPassword(client.address)) return;
  const token = /^basic +(\S+)/i.exec(headerValue(headers, 'proxy-authorization') ?? '')?.[1];
  const pair = Buffer.from(token ?? '', 'base64').toString();
  if (admission.isPassword(pair.slice(pair.indexOf(':') + 1))) return;
  throw new ExchangeError('refused', 'tapline', `The client gave ${token ? 'the wrong' : 'no'} proxy password.`, {
    hint: "It is on Tapline's Devices page, and goes with any user name.",
    status: 407,
    headers: [['Proxy-Authenticate', 'Basic realm="Tapline"']],
  });
}

function route(relay: Relay, client: LiveConnection, sent: RequestHead, absolute: boolean): Route {
  if (!absolute) {
    if (sent.target[0] === '/') return { head: sent, destination: OWN_SITE };
    const message = `Tapline cannot fetch ${excerpt(sent.target)}: it is not an HTTP URL.`;
    throw new ExchangeError('bad-request', 'client', message);
  }
  if (sent.pseudo && sent.method === 'CONNECT') {
    throw new ExchangeError('bad-request', 'client', 'Tapline does not open tunnels over HTTP/2.', {
      hint: 'Have the client speak HTTP/1.1 or SOCKS5 to its proxy.',
    });
  }
  const destination = destinationOf(sent);
  if (client.uses === 1) relay.devices.activity.see(client, sent, 'connected');
  if (isOwnSite(client, destination)) return { head: sent, destination: { ...destination, host: OWN_HOST } };
  checkPassword(relay, client, sent);
  if (sent.pseudo)
    return { head: { ...sent, headers: withoutHeaders(sent.headers, 'proxy-authorization') }, destination };
  const head = toOriginForm(sent);
  if (headerValue(head.headers, 'host') !== undefined) return { head, destination };
  return {
    head: editHead(head),
    destination,
    change: 'A Host header was added, since the request named its host only in its URL.',
  };
}

function openTunnel(relay: Relay, client: LiveConnection, head: RequestHead, target: Endpoint, taken: Buffer[]): void {
  relay.devices.activity.see(client, head, 'connected');
  const reached = isOwnSite(client, target) ? { ...target, host: OWN_HOST } : target;
  serveTunnel(relay, client, head, reached, taken).catch(() => client.reset('tapline'));
}

function connect(relay: Relay, client: LiveConnection, head: RequestHead): Takeover {
  const target = parseAuthority(head.authority, 443);
  if (!target)
    throw new ExchangeError('bad-request', 'client', `CONNECT needs a host and port, not ${excerpt(head.authority)}.`);
  if (!isOwnSite(client, target)) checkPassword(relay, client, head);
  client.record.userAgent = headerValue(head.headers, 'user-agent');
  const mode = headerValue(head.headers, PRELOAD_HEADER);
  if (mode && isThisComputer(client.address)) {
    return (taken) =>
      void relayForPreload(relay, mode, head, target)
        .then((chosen) => openTunnel(chosen, client, head, target, taken))
        .catch(() => client.reset('tapline'));
  }
  return (taken) => {
    client.socket.write(ESTABLISHED);
    openTunnel(relay, client, head, target, taken);
  };
}

/** Ends a connection that never came to a request, with a row that says why. */
function turnAway(relay: Relay, client: LiveConnection, error: ExchangeError, authority = OWN_HOST): void {
  recordHandshake(relay, client, standInConnect(authority), error);
  client.close('tapline');
}

async function serveSocks5(relay: Relay, client: LiveConnection, first: Buffer): Promise<void> {
  const { admission } = relay.devices;
  const check = admission.needsPassword(client.address) ? admission.isPassword.bind(admission) : undefined;
  const asked = await negotiateSocks5(client, first, check);
  if (!asked) return client.close('client');
  if ('fault' in asked) return turnAway(relay, client, new ExchangeError(asked.code, 'client', asked.fault));
  client.socket.write(socksReply('granted'));
  openTunnel(relay, client, standInConnect(formatAuthority(asked.target), 'SOCKS5'), asked.target, [asked.rest]);
}

/** Serves TLS that was redirected here as a tunnel to port 443 of the server that its hello names. */
function serveRedirectedTls(
  relay: Relay,
  client: LiveConnection,
  redirections: Redirections,
  hello: ClientHello,
  taken: Buffer,
): void {
  const target = parseAuthority(hello.servername ?? '', 443);
  try {
    if (!target) {
      throw new ExchangeError(
        'bad-request',
        'client',
        'A redirected TLS connection named no server, so it cannot be routed.',
        {
          hint: 'A client that dials an IP address sends no SNI. Give it a host name, a proxy setting or a reverse listener.',
        },
      );
    }
    redirections.admit(client, target);
  } catch (error) {
    turnAway(relay, client, ExchangeError.from(error), target?.host);
    return;
  }
  openTunnel(relay, client, standInConnect(formatAuthority(target)), target, [taken]);
}

/** The route of a plain request that was redirected here, unchanged, to the server that its Host names. */
function redirectedRoute(
  relay: Relay,
  client: LiveConnection,
  redirections: Redirections,
  head: RequestHead,
): Route | undefined {
  const target = head.target[0] === '/' || head.target === '*' ? redirections.targetOf(client, head) : undefined;
  if (!target) return undefined;
  redirections.admit(client, target);
  if (client.uses === 1) relay.devices.activity.see(client, head, 'connected');
  return { head, destination: { scheme: 'http', ...target } };
}

/** Serves an admitted client's connection to the proxy's port. With `redirections`, it may have meant another server. */
export async function serveProxyClient(
  relay: Relay,
  client: LiveConnection,
  redirections?: Redirections,
): Promise<void> {
  const { protocol, taken } = await sniff(client, []);
  if (protocol.name === 'none') return client.close('client');
  if (protocol.name === 'tls') {
    if (redirections) return serveRedirectedTls(relay, client, redirections, protocol.hello, taken);
    const hint =
      "Give the proxy's address with http://, for HTTPS traffic too. Redirected traffic needs --transparent.";
    const error = new ExchangeError('bad-request', 'client', 'The client spoke TLS to the proxy port itself.', {
      hint,
    });
    return turnAway(relay, client, error, protocol.hello.servername);
  }
  if (taken[0] === SOCKS5) return serveSocks5(relay, client, taken);
  if (taken[0] === SOCKS4) {
    client.socket.write(SOCKS4_REJECTED);
    const hint = 'Set it to SOCKS5, or to an HTTP proxy.';
    return turnAway(relay, client, new ExchangeError('bad-request', 'client', 'The client spoke SOCKS4.', { hint }));
  }
  const ingress: Ingress = {
    scheme: 'http',
    authority: '',
    origins: poolFor(relay, client, { alpn: ['http/1.1'], cleartextHttp2: protocol.name === 'http2' }),
    route: ({ head, absolute }) =>
      (redirections && (!absolute || head.pseudo) && redirectedRoute(relay, client, redirections, head)) ||
      route(relay, client, head, absolute),
    connect: (head) => connect(relay, client, head),
  };
  if (protocol.name === 'http2') serveHttp2(relay, client, ingress, taken);
  else new Http1Server(relay, client, ingress, [taken]);
}

import { headerValue, parseAuthority, type RequestHead, withoutHeaders } from '../../src-shared/model/index.ts';
import { excerpt } from '../http1/fields.ts';
import { toOriginForm } from '../http1/origin-form.ts';
import { ExchangeError } from '../pipeline/exchange-error.ts';
import type { LiveConnection } from '../pipeline/live-connection.ts';
import { destinationOf } from '../pipeline/request.ts';
import type { Entrance, Route, Takeover } from './entrance.ts';
import { recordHandshake } from './handshake-failure.ts';
import { Http1Server } from './http1-server.ts';
import { serveHttp2 } from './http2-server.ts';
import { OWN_HOST } from './own-site.ts';
import { poolFor, type Relay } from './relay.ts';
import { sniff } from './sniff.ts';
import { serveTunnel } from './tunnel.ts';

const ESTABLISHED = 'HTTP/1.1 200 Connection Established\r\n\r\n';

const route: Entrance['route'] = ({ head: sent, absolute }): Route => {
  if (!absolute) {
    if (sent.target[0] !== '/')
      throw new ExchangeError(
        'bad-request',
        'client',
        `Tapline cannot fetch ${excerpt(sent.target)}: it is not an HTTP URL.`,
      );
    return { head: sent, destination: { scheme: 'http', host: OWN_HOST, port: 80 } };
  }
  const destination = destinationOf(sent);
  if (sent.pseudo)
    return { head: { ...sent, headers: withoutHeaders(sent.headers, 'proxy-authorization') }, destination };
  const head = toOriginForm(sent);
  if (headerValue(head.headers, 'host') !== undefined) return { head, destination };
  return {
    head: { ...head, raw: undefined },
    destination,
    change: 'A Host header was added, since the request named its host only in its URL.',
  };
};

function connect(relay: Relay, client: LiveConnection, head: RequestHead): Takeover {
  const target = parseAuthority(head.authority, 443);
  if (!target)
    throw new ExchangeError('bad-request', 'client', `CONNECT needs a host and port, not ${excerpt(head.authority)}.`);
  client.record.userAgent = headerValue(head.headers, 'user-agent');
  return (taken) => {
    client.socket.write(ESTABLISHED);
    serveTunnel(relay, client, head, target, taken).catch(() => client.reset('tapline'));
  };
}

function refuseTls(relay: Relay, client: LiveConnection, authority: string): void {
  const head: RequestHead = { method: 'CONNECT', scheme: 'https', authority, target: '', version: '', headers: [] };
  const hint = "Give the proxy's address with http://, for HTTPS traffic too.";
  recordHandshake(
    relay,
    client,
    head,
    new ExchangeError('bad-request', 'client', 'The client spoke TLS to the proxy port itself.', { hint }),
  );
  client.close('tapline');
}

/** Serves a connection to the proxy's port. */
export async function serveProxyClient(relay: Relay, client: LiveConnection): Promise<void> {
  const { protocol, taken } = await sniff(client, []);
  if (protocol.name === 'none') return client.close('client');
  if (protocol.name === 'tls') return refuseTls(relay, client, protocol.hello.servername ?? OWN_HOST);
  const origins = poolFor(relay, client, { alpn: ['http/1.1'], cleartextHttp2: protocol.name === 'http2' });
  const entrance: Entrance = {
    scheme: 'http',
    authority: '',
    origins,
    route,
    connect: (head) => connect(relay, client, head),
  };
  if (protocol.name === 'http2') serveHttp2(relay, client, entrance, taken);
  else new Http1Server(relay, client, entrance, [taken]);
}

import { formatAuthority, urlOf } from '../../../../src-shared/model/index.ts';
import { ExchangeError } from '../../../exchange/exchange-error.ts';
import type { LiveConnection } from '../../../exchange/live-connection.ts';
import { excerpt } from '../../../wire/http1/fields.ts';
import { toOriginForm } from '../../../wire/http1/origin-form.ts';
import { handshakeFailed, standInConnect } from '../handshake-failure.ts';
import { Http1Server } from '../http1-server.ts';
import { serveHttp2 } from '../http2-server.ts';
import type { Ingress } from '../ingress.ts';
import { acceptTls } from '../intercept.ts';
import { LOOPBACK } from '../listener.ts';
import { poolFor, type Relay } from '../relay.ts';
import { type Opening, sniff } from '../sniff.ts';
import { readdress, type Target } from './target.ts';

/** Finds a reverse listener's client's protocol. One that was given an `https` base URL is first shown a certificate from the CA. */
export async function openingOf(relay: Relay, client: LiveConnection): Promise<Opening> {
  const opening = await sniff(client, []);
  if (opening.protocol.name !== 'tls') return opening;
  const { servername, alpn } = opening.protocol.hello;
  const host = servername ?? client.record.local?.host ?? LOOPBACK;
  const protocol = ['http/1.1', 'h2'].find((name) => alpn.includes(name));
  client.record.tls = { servername, alpnOffered: alpn };
  client.socket.unshift(opening.taken);
  try {
    await acceptTls(client, { context: relay.authority.contextFor(host), protocol, prepare: relay.dialer.logKeys });
  } catch (error) {
    if (client.record.closedBy !== 'tapline')
      handshakeFailed(
        relay,
        client,
        standInConnect(formatAuthority({ host, port: client.record.local?.port ?? 443 })),
        error,
      );
    throw error;
  }
  return sniff(client, []);
}

/** Has each request recorded as it went to the target, so that filters, rules and replays see the real server. */
export function recordingAsSent(relay: Relay): Relay {
  return {
    ...relay,
    pipeline(request) {
      Object.assign(request.live.exchange, { request: request.head, url: urlOf(request.head), forwarded: undefined });
      return relay.pipeline(request);
    },
  };
}

/** Relays every request of a connection to the target, whatever host it names. `more` tells of other changes. */
export function serveExact(relay: Relay, client: LiveConnection, target: Target, opening: Opening, more = ''): void {
  const { protocol, taken } = opening;
  if (protocol.name === 'none') {
    client.close('client');
    return;
  }
  const { destination, authority, base } = target;
  const http2 = protocol.name === 'http2';
  const ingress: Ingress = {
    scheme: destination.scheme,
    authority: '',
    origins: poolFor(relay, client, { alpn: http2 ? ['h2', 'http/1.1'] : ['http/1.1'], cleartextHttp2: http2 }),
    route({ head, absolute }) {
      if (head.method === 'CONNECT')
        throw new ExchangeError('bad-request', 'client', `This port leads only to ${authority}, and is not a proxy.`);
      const path = base && `, and put ${base} before the path`;
      return {
        head: readdress(absolute && !http2 ? toOriginForm(head) : head, target),
        destination,
        change: `A reverse listener changed Host from ${excerpt(head.authority)}${path}.${more}`,
      };
    },
  };
  if (http2) serveHttp2(relay, client, ingress, taken);
  else new Http1Server(relay, client, ingress, [taken]);
}

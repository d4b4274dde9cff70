import { urlOf } from '../../../../src-shared/model/index.ts';
import { ExchangeError } from '../../../exchange/exchange-error.ts';
import type { LiveConnection } from '../../../exchange/live-connection.ts';
import type { Origins } from '../../../exchange/request.ts';
import { tlsReason } from '../../../net/sockets/tls-failures.ts';
import { excerpt } from '../../../wire/http1/fields.ts';
import { toOriginForm } from '../../../wire/http1/origin-form.ts';
import { Http1Server } from '../http1-server.ts';
import { serveHttp2 } from '../http2-server.ts';
import type { Ingress } from '../ingress.ts';
import { poolFor, type Relay } from '../relay.ts';
import type { ReverseOpening } from './opening.ts';
import { readdress, type Target } from './target.ts';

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

/** The target is offered the client's protocol. If it refuses HTTP/1.1 in its handshake, requests are translated. */
function originsFor(relay: Relay, client: LiveConnection, target: Target, opening: ReverseOpening): Origins {
  const { hello, dial } = opening;
  const http2 = opening.protocol.name === 'http2';
  const pool = poolFor(relay, client, {
    alpn: http2 ? ['h2', 'http/1.1'] : ['http/1.1'],
    cleartextHttp2: http2,
    hello,
  });
  if (dial) pool.offer(target.destination, dial);
  if (http2) return pool;
  let translating: Origins | undefined;
  return {
    async send(request) {
      if (translating) return translating.send(request);
      try {
        return await pool.send(request);
      } catch (error) {
        if (!tlsReason(ExchangeError.from(error).cause).includes('no application protocol')) throw error;
        translating = poolFor(relay, client, { alpn: ['h2'], hello });
        return translating.send(request);
      }
    },
  };
}

/** Relays every request of a connection to the target, whatever host it names. `more` tells of other changes. */
export function serveExact(
  relay: Relay,
  client: LiveConnection,
  target: Target,
  opening: ReverseOpening,
  more = '',
): void {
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
    origins: originsFor(relay, client, target, opening),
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

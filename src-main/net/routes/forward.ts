import { headerValue, type RequestHead } from '../../../src-shared/model/index.ts';
import type { LiveExchange } from '../../exchange/live-exchange.ts';
import { type Destination, nameOf, type Stage } from '../../exchange/request.ts';
import type { Negotiation } from '../auth/negotiation.ts';
import { Resender } from '../auth/resend.ts';
import { loginRefused } from './handshake.ts';
import type { ProxyLogins } from './logins.ts';
import { proxyOrigin, type UpstreamProxy } from './route.ts';

/** The upstream proxy and the authentication state of each plain request. Setting an entry before a retry continues that state. */
export const forwardings = new WeakMap<LiveExchange, { proxy: UpstreamProxy; negotiation: Negotiation }>();

/**
 * Addresses plain requests to a proxy (RFC 9112 section 3.2.2). Its credentials are added here, on the way into its
 * socket, so that they are never recorded and can reach nobody else.
 */
export function addressTo(proxy: UpstreamProxy, destination: Destination, logins: ProxyLogins) {
  const origin = `http://${nameOf(destination)}`;
  return (head: RequestHead, live: LiveExchange): RequestHead => {
    const earlier = forwardings.get(live)?.negotiation;
    let negotiation: Negotiation | undefined;
    // A request that brings its own login is left to get the proxy's verdict on it.
    if (headerValue(head.headers, 'proxy-authorization') === undefined) {
      negotiation = earlier?.target.origin === proxyOrigin(proxy) ? earlier : logins.begin(proxy, destination);
      forwardings.set(live, { proxy, negotiation });
    }
    const target = head.target === '*' ? origin : origin + head.target;
    const authorization = negotiation?.authorization(head.method, target);
    const field = authorization ? `Proxy-Authorization: ${authorization}\r\n` : '';
    const raw = head.raw?.replace(
      /^(\S+[ \t]+)(?:\*|(?:[a-z]+:\/\/[^/?# \t]*)?)([^\n]*\n)/i,
      (_, method: string, rest: string) => method + origin + rest + field,
    );
    const headers = authorization ? [...head.headers, ['Proxy-Authorization', authorization] as const] : head.headers;
    return { ...head, target, headers, raw };
  };
}

/**
 * Answers an upstream proxy's 407 to a proxied plain request, within its exchange: the client knows nothing of that
 * proxy. Tapline's own requests answer for themselves, each try as a row.
 */
export function proxyChallengeStage(routed: () => boolean): Stage {
  const negotiate: Stage = async (request, next) => {
    const { live } = request;
    const resender = new Resender(request, next);
    try {
      for (;;) {
        const response = await resender.send();
        const forwarding = forwardings.get(live);
        const offers = forwarding?.negotiation.offersIn(response.head);
        if (!forwarding || !offers) return response;
        const { proxy, negotiation } = forwarding;
        await resender.drop(response);
        if (!(await negotiation.answerChallenge(offers, live.signal)))
          throw loginRefused(proxy, negotiation.answer !== undefined, offers.length > 0);
        await negotiation.hashBody(resender.upload);
        live.note({
          code: 'proxy-challenged',
          message: 'The upstream proxy answered 407, so the request was sent again.',
        });
      }
    } finally {
      resender.release();
    }
  };
  return (request, next) => {
    const { source, kind } = request.live.exchange;
    const plain = request.destination.scheme === 'http' && source === 'proxy' && kind !== 'tunnel';
    return plain && routed() ? negotiate(request, next) : next(request);
  };
}

import { type Change, editHead, headerTokens, withHeader } from '../../../src-shared/model/index.ts';
import { CONTINUE, type Stage } from '../../exchange/request.ts';
import type { Authenticator } from './authenticator.ts';
import { Negotiation, targetOf } from './negotiation.ts';
import { Resender } from './resend.ts';

/**
 * A stage that answers an origin's Basic and Digest challenges within one exchange, and marks it as changed by `rule`.
 * Keep the authenticator between requests: it is what lets later ones authenticate up front.
 */
export function authenticateStage(authenticator: Authenticator, rule?: Change['rule']): Stage {
  return async (request, next) => {
    const { head, destination, live } = request;
    if (live.exchange.kind === 'tunnel') return next(request);
    const negotiation = new Negotiation(authenticator, targetOf(destination, head.target));
    const resender = new Resender(request, next);
    const waits = headerTokens(head.headers, 'expect').includes('100-continue');
    try {
      for (;;) {
        if (waits && negotiation.answer?.nonce?.qop === 'auth-int' && !live.exchange.interim) live.interim(CONTINUE);
        await negotiation.hashBody(resender.upload);
        const authorization = negotiation.authorization(head.method, head.target);
        let sent = head;
        if (authorization) {
          const headers = withHeader(head.headers, 'Authorization', authorization);
          sent = editHead(head, { headers });
          live.exchange.forwarded = sent;
          live.change(`Added ${authorization.split(' ', 1)[0]} credentials.`, rule);
        }
        const response = await resender.send(sent);
        const offers = negotiation.offersIn(response.head);
        if (!offers || !(await negotiation.answerChallenge(offers, live.signal))) return response;
        await resender.drop(response);
        live.note({ code: 'challenged', message: 'The origin answered 401, so the request was sent again.' });
      }
    } finally {
      resender.release();
    }
  };
}

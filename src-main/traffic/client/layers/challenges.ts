import { headerValue, onWire, readable, withHeader, withoutHeaders } from '../../../../src-shared/model/index.ts';
import type { Auth } from '../../../../src-shared/request-options.ts';
import { drain } from '../../../exchange/drain.ts';
import { Authenticator } from '../../../net/auth/authenticator.ts';
import { parseChallenges } from '../../../net/auth/challenges.ts';
import { basicAuthorization } from '../../../net/auth/credentials.ts';
import { Negotiation, originOf, targetOf } from '../../../net/auth/negotiation.ts';
import { knownOffer } from '../../../net/auth/offers.ts';
import { checkOneLine } from '../checks.ts';
import { type Outgoing, type Reply, type Send, withHeaders } from '../outgoing.ts';

const MAX_LOGINS = 100;

async function negotiate(
  negotiation: Negotiation,
  outgoing: Outgoing,
  signal: AbortSignal,
  send: Send,
): Promise<Reply> {
  const { method, target, headers } = outgoing.head;
  const spent = headerValue(headers, 'authorization') !== undefined;
  const bare = spent ? withHeaders(outgoing, withoutHeaders(headers, 'authorization')) : outgoing;
  for (;;) {
    await negotiation.hashBody(outgoing.upload);
    const value = negotiation.authorization(method, target);
    const reply = await send(value ? withHeaders(outgoing, withHeader(headers, 'Authorization', value)) : bare);
    const offers = negotiation.offersIn(reply.head);
    if (!offers || !(await negotiation.answerChallenge(offers, signal))) return reply;
    await drain(reply.body);
    await reply.ended;
  }
}

/** A client's authentication to origins, which lasts from one request to the next. */
export class Challenges {
  readonly #byLogin = new Map<string, Authenticator>();

  /** `auto` has the stored credentials, and knows whom to ask. */
  constructor(private readonly auto: Authenticator | undefined) {}

  /** Credentials in `auth` are for the origin of `first` alone, wherever redirects lead. */
  layer(auth: Auth, first: Outgoing, signal: AbortSignal, send: Send): Send {
    if (auth.type === 'none') return send;
    if (auth.type === 'bearer') checkOneLine(auth.token, 'The token');
    else if (auth.type !== 'auto') checkOneLine(auth.username, 'The user name');
    const home = originOf(first.destination);
    const own = auth.type === 'digest' || auth.type === 'any' ? this.#authenticator(auth, first) : undefined;

    return (outgoing) => {
      const { headers, target: path } = outgoing.head;
      const target = targetOf(outgoing.destination, path);
      const stated = headerValue(headers, 'authorization');
      const [written] = parseChallenges(stated ? [stated] : []);
      // A header that the user wrote is sent as it is, but a Digest answer is good for one request only.
      if (stated !== undefined && written?.scheme !== 'digest') return send(outgoing);
      if (target.origin === home && (auth.type === 'basic' || auth.type === 'bearer')) {
        const value = auth.type === 'basic' ? basicAuthorization(auth) : onWire(`Bearer ${auth.token}`);
        return send(withHeaders(outgoing, withHeader(headers, 'Authorization', value)));
      }
      const authenticator = (target.origin === home && own) || this.auto;
      if (!authenticator) return send(outgoing);
      const username = written?.params.has('userhash') ? undefined : written?.params.get('username');
      const negotiation = new Negotiation(authenticator, { ...target, username: username && readable(username) });
      return negotiate(negotiation, outgoing, signal, send);
    };
  }

  #authenticator(auth: Extract<Auth, { type: 'digest' | 'any' }>, { destination, head }: Outgoing): Authenticator {
    const key = JSON.stringify([auth, originOf(destination)]);
    let authenticator = this.#byLogin.get(key);
    if (!authenticator) {
      authenticator = Authenticator.of(auth, auth.type === 'digest' ? ['digest'] : undefined);
      if (auth.type === 'digest' && auth.challenge)
        authenticator.learn(targetOf(destination, head.target), knownOffer(auth.challenge), auth);
      if (this.#byLogin.size >= MAX_LOGINS) this.#byLogin.clear();
      this.#byLogin.set(key, authenticator);
    }
    return authenticator;
  }
}

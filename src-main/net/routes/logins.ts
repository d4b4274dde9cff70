import { type Endpoint, formatAuthority } from '../../../src-shared/model/index.ts';
import { keepRecent } from '../../base/keep-recent.ts';
import { Authenticator } from '../auth/authenticator.ts';
import { Negotiation } from '../auth/negotiation.ts';
import { proxyOrigin, type UpstreamProxy } from './route.ts';

const MAX_LOGINS = 100;

/** Authentication to upstream proxies, which lasts from one connection to the next. */
export class ProxyLogins {
  readonly #written = new Map<string, Authenticator>();

  /** `others` answers for a proxy whose route has no login in it. */
  constructor(private readonly others = new Authenticator({})) {}

  begin(proxy: UpstreamProxy, destination: Endpoint): Negotiation {
    const target = { origin: proxyOrigin(proxy), path: '/', proxy: true };
    if (!proxy.login) return new Negotiation(this.others, target, formatAuthority(destination));
    const key = JSON.stringify([target.origin, proxy.login]);
    let authenticator = this.#written.get(key);
    if (!authenticator) {
      authenticator = Authenticator.of(proxy.login);
      // As in curl and Dart, a login in the route is sent as Basic until the proxy asks for Digest.
      authenticator.learn(target, { scheme: 'basic', realm: undefined }, proxy.login);
      keepRecent(this.#written, key, authenticator, MAX_LOGINS);
    }
    return new Negotiation(authenticator, target, formatAuthority(destination));
  }
}

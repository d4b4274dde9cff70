import type { AuthScheme, CredentialRequest, CredentialSource, Credentials } from './credentials.ts';
import { sameCredentials } from './credentials.ts';
import type { DigestNonce } from './digest.ts';
import { LoginAttempts } from './login-attempts.ts';
import type { Offer } from './offers.ts';
import { ProtectionSpaces } from './protection-spaces.ts';
import { SharedPrompts } from './shared-prompts.ts';

/** The origin and path that credentials are looked up for. */
export type Target = Pick<CredentialRequest, 'origin' | 'path' | 'proxy' | 'username'>;

/** A challenge with the credentials that answer it. */
export interface Answer extends Pick<Offer, 'scheme' | 'realm' | 'nonce'> {
  credentials: Credentials;
}

/** Finds credentials for challenges, and remembers where they apply. `Negotiation` uses it for one request. */
export class Authenticator {
  /** Used for proxies only. An origin's 401 may concern one path, and is often what the user is debugging. */
  readonly proxyAttempts = new LoginAttempts();
  readonly #spaces = new ProtectionSpaces();
  readonly #prompts = new SharedPrompts<Credentials | undefined>();
  /** Stored credentials that were refused, which then give way to ones that were asked for. */
  readonly #refused = new WeakSet<Credentials>();

  constructor(
    private readonly source: CredentialSource,
    readonly schemes: readonly AuthScheme[] = ['digest', 'basic'],
  ) {}

  /** An authenticator with only these credentials. */
  static of(credentials: Credentials, schemes?: readonly AuthScheme[]): Authenticator {
    return new Authenticator({ stored: () => credentials }, schemes);
  }

  /** The answer to send before any challenge, where an earlier one covers the target. */
  upFront(target: Target): Answer | undefined {
    const space = this.#spaces.covering(target.origin, target.path);
    if (!space) return undefined;
    const { scheme, realm, nonces } = space;
    const [credentials = space.credentials] = this.#known(target, space);
    return { scheme, realm, nonce: nonces[0], credentials };
  }

  /** The strongest offer that credentials are at hand for, leaving out those `tried`, or else the result of asking. */
  async answer(
    target: Target,
    offers: Offer[],
    tried: Credentials[],
    signal: AbortSignal,
  ): Promise<Answer | undefined> {
    const untried = (credentials: Credentials): boolean => !tried.some((other) => sameCredentials(other, credentials));
    for (const offer of offers) {
      const credentials = this.#known(target, offer).find(untried);
      if (credentials) return this.learn(target, offer, credentials);
    }
    const [offer] = offers;
    const { ask } = this.source;
    if (!offer || !ask) return undefined;
    const request = this.#request(target, offer, tried.at(-1));
    const key = JSON.stringify([request.origin, request.realm, request.scheme]);
    const credentials = await this.#prompts.ask(key, signal, async (withdrawn) => {
      const given = await ask(request, withdrawn);
      if (given) this.proxyAttempts.reset(target.origin, given);
      return given;
    });
    return credentials && untried(credentials) ? this.learn(target, offer, credentials) : undefined;
  }

  /** Remembers that these credentials answer this offer, for the folder of the target's path. */
  learn({ origin, path }: Target, offer: Offer, credentials: Credentials): Answer {
    const { scheme, realm, domain } = offer;
    const paths = [path.slice(0, path.lastIndexOf('/') + 1) || '/', ...(domain ?? [])];
    const wholeOrigin = scheme === 'digest' && !domain;
    const nonce = this.#spaces.learn({ origin, realm, scheme, credentials, paths, wholeOrigin }, offer.nonce);
    return { scheme, realm, nonce, credentials };
  }

  /** Remembers the `nextnonce` that a server has named. */
  advance({ origin }: Target, { realm, scheme }: Answer, nonce: DigestNonce): void {
    const space = this.#spaces.named(origin, realm, scheme);
    if (space) this.#spaces.learn(space, nonce);
  }

  accept({ credentials }: Answer, status: number): void {
    this.source.accepted?.(credentials, status);
  }

  refuse({ origin }: Target, { realm, credentials }: Answer): void {
    this.#refused.add(credentials);
    // Credentials that were given with no realm are all there is to send, so they stay.
    if (realm === undefined) return;
    this.#spaces.forget(
      (space) => space.origin === origin && space.realm === realm && sameCredentials(space.credentials, credentials),
    );
  }

  /** Drops what was learnt of an origin, as when its stored credentials change. */
  forget(origin: string): void {
    this.#spaces.forget((space) => space.origin === origin);
  }

  #known(target: Target, offer: Pick<Offer, 'scheme' | 'realm'>): Credentials[] {
    const stored = this.source.stored?.(this.#request(target, offer));
    const learnt = this.#spaces.named(target.origin, offer.realm, offer.scheme)?.credentials;
    const ordered = stored && this.#refused.has(stored) ? [learnt, stored] : [stored, learnt];
    return ordered.filter((credentials) => credentials !== undefined);
  }

  #request(target: Target, offer: Pick<Offer, 'scheme' | 'realm'>, refused?: Credentials): CredentialRequest {
    const username = refused?.username ?? target.username;
    return { ...target, scheme: offer.scheme, realm: offer.realm ?? '', username, refused: refused !== undefined };
  }
}

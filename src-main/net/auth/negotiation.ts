import { createHash } from 'node:crypto';
import { type ByteString, headerValues, type ResponseHead } from '../../../src-shared/model/index.ts';
import { parseRequestUrl } from '../../../src-shared/request-url.ts';
import { type Destination, destinationOf, nameOf } from '../../exchange/request.ts';
import { piecesIn, type Upload } from '../../exchange/upload/upload.ts';
import type { Answer, Authenticator, Target } from './authenticator.ts';
import { parseParams } from './challenges.ts';
import { basicAuthorization, type Credentials } from './credentials.ts';
import type { LoginAttempts } from './login-attempts.ts';
import { type Offer, offersIn } from './offers.ts';

const MAX_CHALLENGES = 10;
const MAX_STALE = 3;

const ORIGIN = { status: 401, challenge: 'www-authenticate', info: 'authentication-info' };
const PROXY = { status: 407, challenge: 'proxy-authenticate', info: 'proxy-authentication-info' };

/** A destination as `https://host:port`, the form under which credentials are kept. */
export const originOf = (destination: Destination): string =>
  `${destination.scheme}://${nameOf(destination).toLowerCase()}`;

export const originOfUrl = (url: string): string => originOf(destinationOf(parseRequestUrl(url)));

export function targetOf(destination: Destination, requestTarget: ByteString): Target {
  return { origin: originOf(destination), path: requestTarget.split('?', 1)[0] ?? '/', proxy: false };
}

/** The authentication of one request, to one server or proxy, over as many attempts as it takes. */
export class Negotiation {
  #answer: Answer | undefined;
  #bodyHash: { algorithm: string; hex: string } | undefined;
  readonly #tried: Credentials[] = [];
  #challenges = 0;
  #stale = 0;

  constructor(
    private readonly authenticator: Authenticator,
    readonly target: Target,
    /** For a proxy, the `host:port` that it is asked to reach. */
    readonly destination = '',
  ) {
    const answer = authenticator.upFront(target);
    if (answer && this.#attempts?.admit(this, answer.credentials) !== false) this.#answer = answer;
  }

  /** The scheme and credentials that the next attempt will use. */
  get answer(): Answer | undefined {
    return this.#answer;
  }

  /** Reads the body through, if the next answer must cover it (`auth-int`). */
  async hashBody(upload: Upload | undefined): Promise<void> {
    const nonce = this.#answer?.nonce;
    if (nonce?.qop !== 'auth-int' || !upload || this.#bodyHash?.algorithm === nonce.hash) return;
    const hash = createHash(nonce.hash);
    for await (const piece of piecesIn(upload)) hash.update(piece);
    this.#bodyHash = { algorithm: nonce.hash, hex: hash.digest('hex') };
  }

  /** The `Authorization` value for the next attempt, or nothing before there are credentials. */
  authorization(method: string, uri: ByteString): ByteString | undefined {
    if (!this.#answer) return undefined;
    const { nonce, credentials } = this.#answer;
    return (
      nonce?.answer(credentials, { method, uri, bodyHash: this.#bodyHash?.hex }) ?? basicAuthorization(credentials)
    );
  }

  /** Takes the response to an attempt. If it is a challenge, gives those of its offers that could be answered. */
  offersIn({ status, headers }: ResponseHead): Offer[] | undefined {
    const { authenticator, target } = this;
    const names = target.proxy ? PROXY : ORIGIN;
    if (status === names.status) {
      const offers = offersIn(headerValues(headers, names.challenge));
      return offers.filter(({ scheme }) => authenticator.schemes.includes(scheme));
    }
    this.accepted(status);
    const sent = this.#answer;
    const next = sent?.nonce && parseParams(headerValues(headers, names.info)).get('nextnonce');
    if (sent?.nonce && next) authenticator.advance(target, sent, sent.nonce.followedBy(next));
    return undefined;
  }

  /** Notes that the last attempt was not challenged. */
  accepted(status = 200): void {
    if (!this.#answer) return;
    this.#attempts?.accepted(this, this.#answer.credentials);
    this.authenticator.accept(this.#answer, status);
  }

  /** Finds an answer to a challenge, and says whether there is one to try. */
  async answerChallenge(offers: Offer[], signal: AbortSignal): Promise<boolean> {
    const { authenticator, target } = this;
    const sent = this.#answer;
    if (++this.#challenges > MAX_CHALLENGES) return false;
    const again = offers.find(({ scheme, realm }) => scheme === sent?.scheme && realm === (sent.realm ?? realm));
    if (sent && again) {
      // An answer given up front may fail for a forgotten nonce, a count out of order or a body that it did not cover,
      // and not every server then says `stale`.
      const { nonce } = sent;
      const doubtful = nonce && (nonce.value !== again.nonce?.value || nonce.uses > 1);
      if (again.stale || (doubtful && this.#challenges === 1)) {
        this.#answer = authenticator.learn(target, again, sent.credentials);
        return ++this.#stale <= MAX_STALE;
      }
      this.#tried.push(sent.credentials);
      authenticator.refuse(target, sent);
      this.#attempts?.refused(this, sent.credentials);
    }
    for (;;) {
      const answer = await authenticator.answer(target, offers, this.#tried, signal);
      if (!answer) return false;
      this.#answer = answer;
      if ((await this.#attempts?.admitInTurn(this, answer.credentials, signal)) !== false) return true;
      this.#tried.push(answer.credentials);
      authenticator.refuse(target, answer);
    }
  }

  get #attempts(): LoginAttempts | undefined {
    return this.target.proxy ? this.authenticator.proxyAttempts : undefined;
  }
}

import { getDomain } from 'tldts';
import { type ByteString, type Exchange, hostOf } from '../../../../src-shared/model/index.ts';
import { type Carried, mapCarried } from '../../../capture/values/carried.ts';
import { givenValues, isCookie } from '../../../capture/values/given.ts';
import type { RequestText, ResponseText } from '../../../capture/values/message-text.ts';
import { isPeculiar, isRandom, roleOf, wordsIn } from '../../../capture/values/shapes.ts';
import { ValueSet } from '../../../capture/values/value-set.ts';

export type CredentialKind = 'token' | 'session cookie' | 'password';

export interface Credential {
  kind: CredentialKind;
  /** The site that it belongs to. */
  site: string;
  /** How sure that is: a field named it (1), a header sent it as a login (2), or a response gave it (3). */
  certainty: number;
  /** OAuth issued it, for use at a site that need not be the issuer's. */
  oauth?: 'access' | 'identity';
}

const PASSWORD = /(?:^| )(?:password|passwd|pwd|passphrase)$/;
const TOKEN =
  /^(?:x )?(?:(?:access|refresh|id|auth|session|bearer|api|private|user) ?token|token|jwt|j?session ?id|phpsessid)$/;
const LOGIN_HEADER = /^(?:authorization|(?:x-)?(?:api-?key|(?:auth|access|session|api|private)-token))$/i;
/** Those that protect a form or count visitors are meant to be seen by scripts and other sites. */
const NOT_A_SESSION = /[cx]srf|nonce|verification|^_(?!_(?:host|secure)-|\w+_session$)/i;

/** A host's registrable domain by the public suffix list. An address, or a name of one label, is its own site. */
export const siteOf = (host: string): string => getDomain(host, { allowPrivateDomains: true }) ?? host;

const spaced = (name: string): string => wordsIn(name).join(' ');
const couldBeToken = (value: ByteString): boolean => isRandom(value) || (isPeculiar(value) && /[a-z]/i.test(value));
const isSession = (name: string, value: ByteString): boolean =>
  roleOf(name) === 'token' && !NOT_A_SESSION.test(name) && couldBeToken(value);

/** What a request's value is, going by its name. */
export function kindOf({ kind, name, value, place }: Carried): CredentialKind | undefined {
  if (kind === 'segment' || kind === 'part' || /^(?:referer|proxy-authorization) /i.test(place)) return undefined;
  if (kind === 'cookie') return isSession(name, value) ? 'session cookie' : undefined;
  if (PASSWORD.test(spaced(name))) return /^(?:true|false|[01]|\*+|REDACTED.*)$/.test(value) ? undefined : 'password';
  if (!couldBeToken(value)) return undefined;
  if (kind === 'header') return LOGIN_HEADER.test(name) ? 'token' : undefined;
  // Analytics and public widgets have a `token` or a `session_id` too, which opens nothing.
  const isVague = /^(?:token|session ?id)$/.test(spaced(name));
  return TOKEN.test(spaced(name)) && (!isVague || (kind === 'query' && name === 'token' && isRandom(value)))
    ? 'token'
    : undefined;
}

/** The tokens, session cookies and passwords of a capture, and the site that each belongs to. */
export class Credentials {
  readonly values = new ValueSet();
  readonly #byNumber = new Map<number, Credential>();
  /** Whether any was named, even one too short to be followed. */
  any = false;

  get(number: number): Credential | undefined {
    return this.#byNumber.get(number);
  }

  learn(exchange: Exchange, request: RequestText, response: ResponseText): void {
    const site = siteOf(hostOf(exchange.request));
    mapCarried(request, (carried) => {
      const kind = kindOf(carried);
      const isLogin = carried.kind === 'header' || carried.kind === 'cookie';
      if (kind) this.#add(carried.value, { kind, site, certainty: isLogin ? 2 : 1 });
      return undefined;
    });
    const given = givenValues(response);
    const isOauth =
      /\bgrant_type\b/.test(request.body + request.target) ||
      given.some(({ name }) => /^(?:token_type|id_token|idToken)$/.test(name));
    for (const one of given) {
      const { name, value, source } = one;
      if (isCookie(one)) {
        if (isSession(name, value)) this.#add(value, { kind: 'session cookie', site, certainty: 3 });
        continue;
      }
      // What a GET hands out under a vague name may be a public key for another site's service.
      const isVague = exchange.request.method === 'GET' && /^(?:token|session ?id)$/.test(spaced(name));
      const inUrl = source.includes(' | query ') && !source.startsWith('body.*');
      if (
        !TOKEN.test(spaced(name)) ||
        !couldBeToken(value) ||
        isVague ||
        (inUrl && !/^(?:access|id)_token$/.test(name))
      )
        continue;
      const use = /^id/.test(name) ? 'identity' : /^access/.test(name) ? 'access' : undefined;
      this.#add(value, { kind: 'token', site, certainty: 3, oauth: isOauth || inUrl ? use : undefined });
    }
  }

  #add(value: ByteString, credential: Credential): void {
    this.any = true;
    // A password that is a plain word turns up elsewhere by chance.
    const number = /^[A-Za-z][a-z]{0,11}$|^\d{1,11}$/.test(value) ? undefined : this.values.add(value);
    if (!number) return;
    const known = this.#byNumber.get(number);
    // A response that repeats what a client already logs in with has not issued it.
    if (!known || (credential.certainty > known.certainty && known.certainty < 2))
      this.#byNumber.set(number, known?.kind === 'password' ? known : credential);
  }
}

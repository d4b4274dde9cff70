import { type ByteString, onWire, readable, splitUrl } from '../../../src-shared/model/index.ts';
import type { KnownChallenge } from '../../../src-shared/request-options.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { type Challenge, parseChallenges } from './challenges.ts';
import type { AuthScheme } from './credentials.ts';
import { DigestNonce } from './digest.ts';

/** A challenge that can be answered. */
export interface Offer {
  scheme: AuthScheme;
  /** Absent where it is assumed, before any challenge. */
  realm: string | undefined;
  nonce?: DigestNonce;
  /** The password was right, and the nonce too old. */
  stale?: boolean;
  /** The paths that a Digest challenge says it covers. */
  domain?: string[];
}

function offerOf(challenge: Challenge): Offer[] {
  const { scheme, params } = challenge;
  const realm = readable(params.get('realm') ?? '');
  if (scheme === 'basic') return [{ scheme, realm }];
  const nonce = DigestNonce.from(challenge);
  if (!nonce) return [];
  const uris = params.get('domain')?.match(/\S+/g);
  const domain = uris?.map((uri) => splitUrl(uri)?.target ?? uri);
  return [{ scheme: 'digest', realm, nonce, stale: params.get('stale')?.toLowerCase() === 'true', domain }];
}

/** The Basic and Digest challenges in the values of a header, strongest first. */
export function offersIn(values: readonly ByteString[]): Offer[] {
  const strength = ({ nonce }: Offer): number => nonce?.strength ?? 0;
  return parseChallenges(values)
    .flatMap(offerOf)
    .sort((a, b) => strength(b) - strength(a));
}

export function knownOffer(known: KnownChallenge): Offer {
  const fields = Object.entries({ ...known, qop: known.qop ?? 'auth' });
  const params = new Map(fields.flatMap(([name, value]) => (value ? [[name, onWire(value)] as const] : [])));
  const [offer] = offerOf({ scheme: 'digest', params });
  if (offer) return offer;
  throw new UserError(
    "Digest's algorithm must be MD5, SHA-256 or SHA-512-256, with or without -sess, and its qop auth or auth-int.",
  );
}

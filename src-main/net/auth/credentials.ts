import type { CredentialRequest, StoredCredentials } from '../../../src-shared/api/client.ts';

export type { CredentialRequest };

export interface Credentials {
  username: string;
  password: string;
}

export type AuthScheme = CredentialRequest['scheme'];

export interface CredentialSource {
  stored?(request: CredentialRequest): Credentials | undefined;
  /** Called once however many requests wait. `signal` is aborted when the last of them has left. */
  ask?(request: CredentialRequest, signal: AbortSignal): Credentials | undefined | Promise<Credentials | undefined>;
  /** Hears that a request with these credentials got a response other than a challenge. */
  accepted?(credentials: Credentials, status: number): void;
}

export const sameCredentials = (a: Credentials, b: Credentials): boolean =>
  a.username === b.username && a.password === b.password;

export const basicAuthorization = ({ username, password }: Credentials): string =>
  `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;

/** Whether a path lies at or under a prefix, by whole segments. */
export const isUnder = (path: string, prefix: string): boolean =>
  path === prefix || path.startsWith(prefix.endsWith('/') ? prefix : `${prefix}/`);

/** The entry for a challenge: the one with the longest path, and of those the one that names the realm. */
export function bestFor(
  entries: readonly StoredCredentials[],
  request: CredentialRequest,
): StoredCredentials | undefined {
  return entries
    .filter(
      ({ origin, proxy, path }) => origin === request.origin && proxy === request.proxy && isUnder(request.path, path),
    )
    .filter(
      ({ realm, digestOnly }) => (!realm || realm === request.realm) && (!digestOnly || request.scheme === 'digest'),
    )
    .sort((a, b) => b.path.length - a.path.length || b.realm.length - a.realm.length)[0];
}

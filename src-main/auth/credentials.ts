export interface Credentials {
  username: string;
  password: string;
}

export type AuthScheme = 'basic' | 'digest';

/** What a server or a proxy wants credentials for. */
export interface CredentialRequest {
  /** As `https://example.com:8443`. A proxy's names the proxy. */
  origin: string;
  path: string;
  realm: string;
  scheme: AuthScheme;
  proxy: boolean;
  /** The user name that was just refused, or that a replayed request had. */
  username?: string;
  /** Credentials have been tried for this request, and were wrong. */
  refused: boolean;
}

export interface CredentialSource {
  stored?(request: CredentialRequest): Credentials | undefined;
  /** Called once however many requests wait. `signal` is aborted when the last of them has left. */
  ask?(request: CredentialRequest, signal: AbortSignal): Credentials | undefined | Promise<Credentials | undefined>;
}

export const sameCredentials = (a: Credentials, b: Credentials): boolean =>
  a.username === b.username && a.password === b.password;

export const basicAuthorization = ({ username, password }: Credentials): string =>
  `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;

/** Whether a path lies at or under a prefix, by whole segments. */
export const isUnder = (path: string, prefix: string): boolean =>
  path === prefix || path.startsWith(prefix.endsWith('/') ? prefix : `${prefix}/`);

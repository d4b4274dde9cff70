import { type Endpoint, formatAuthority, parseAuthority } from '../../../src-shared/model/index.ts';
import { parseLogin } from '../../../src-shared/request-url.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Destination } from '../../exchange/request.ts';
import type { Credentials } from '../auth/credentials.ts';

export interface UpstreamProxy extends Endpoint {
  type: 'PROXY' | 'HTTPS' | 'SOCKS5' | 'SOCKS4';
  login?: Credentials;
}

export type Route = UpstreamProxy | 'DIRECT';

/** Gives the routes to try for a destination, in order, or nothing for a direct connection. */
export type Router = (destination: Destination) => Route[] | Promise<Route[] | undefined> | undefined;

const KINDS: { type: UpstreamProxy['type']; port: number; keywords: string[]; schemes: [string, ...string[]] }[] = [
  { type: 'PROXY', port: 80, keywords: ['PROXY', 'HTTP'], schemes: ['http'] },
  { type: 'HTTPS', port: 443, keywords: ['HTTPS'], schemes: ['https'] },
  { type: 'SOCKS5', port: 1080, keywords: ['SOCKS5'], schemes: ['socks5', 'socks5h', 'socks'] },
  { type: 'SOCKS4', port: 1080, keywords: ['SOCKS4', 'SOCKS'], schemes: ['socks4', 'socks4a'] },
];

const ENTRY = /^(?:([a-z\d]+)\s+|([a-z\d]+):\/\/)?(?:(.*)@)?([^\s@/=,*?#]+)\/?$/is;

const entriesOf = (spec: string): string[] =>
  // A semicolon in a URL's password does not end it.
  /^\w+:\/\/[^\s/]*@[^\s;]*$/.test(spec) ? [spec] : spec.split(';').flatMap((entry) => entry.trim() || []);

/** A PAC string or a URL with its user names and passwords removed. */
export const withoutLogins = (spec: string): string =>
  entriesOf(spec)
    .map((entry) => entry.replace(/^(\w+:\/\/|\w+\s+|(?=[^\\/]*:[^\\/])).*@/s, '$1'))
    .join('; ');

function parseRoute(entry: string): Route | undefined {
  if (/^DIRECT$/i.test(entry)) return 'DIRECT';
  const [, keyword, scheme, userinfo, authority = ''] = ENTRY.exec(entry) ?? [];
  const kind = KINDS.find(({ keywords, schemes }) =>
    keyword ? keywords.includes(keyword.toUpperCase()) : schemes.includes(scheme?.toLowerCase() ?? 'http'),
  );
  // With neither a keyword nor a scheme, only a port tells a proxy from a stray word.
  const endpoint = kind && parseAuthority(authority, keyword || scheme ? kind.port : 0);
  if (!kind || !endpoint) return undefined;
  if (!userinfo) return { type: kind.type, ...endpoint };
  // Dart's `PROXY user:password@host:port` is not percent-encoded, as a URL is.
  const [username = '', ...password] = userinfo.split(':');
  const login = keyword ? { username, password: password.join(':') } : parseLogin(userinfo);
  return { type: kind.type, ...endpoint, login };
}

/**
 * Reads a PAC string such as `PROXY host:3128; DIRECT`, or a proxy URL. An empty one is direct. `lenient` passes
 * over entries of unknown kinds, as long as one is left, since PAC files are written for many clients.
 */
export function parseRoutes(spec: string, lenient = false): Route[] {
  const entries = entriesOf(spec);
  const routes = entries.flatMap((entry) => parseRoute(entry) ?? []);
  if (entries.length === 0) return ['DIRECT'];
  if (routes.length === entries.length || (lenient && routes.length)) return routes;
  const bad = withoutLogins(entries.find((entry) => !parseRoute(entry)) ?? '').slice(0, 100);
  if (/^(?:https?|ftp|socks)=/i.test(bad))
    throw new UserError(
      `"${bad}" names a proxy for one scheme, as Windows does. Give one for all, as ${bad.replace(/.*?=/, '')}, or use a PAC file.`,
      'bad-proxy',
    );
  throw new UserError(
    `"${bad}" is not a proxy. Write PROXY, HTTPS or SOCKS5 and then host:port, or DIRECT, or a URL such as http://host:3128.`,
    'bad-proxy',
  );
}

/** A route as a PAC entry, with no password. */
export const formatRoute = (route: Route): string =>
  route === 'DIRECT' ? route : `${route.type} ${formatAuthority(route)}`;

/** A proxy as `scheme://host:port`, the key of its stored credentials. */
export function proxyOrigin(proxy: UpstreamProxy): string {
  const kind = KINDS.find(({ type }) => type === proxy.type);
  return `${kind?.schemes[0]}://${formatAuthority(proxy, kind?.port).toLowerCase()}`;
}

/** `proxyOrigin` for a proxy as it was typed. */
export function proxyOriginOf(spec: string): string {
  const [route] = parseRoutes(spec);
  if (!route || route === 'DIRECT') throw new UserError('Give the address of the proxy, such as http://host:3128.');
  return proxyOrigin(route);
}

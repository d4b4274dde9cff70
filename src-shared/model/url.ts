import { readable } from './byte-string.ts';
import type { RequestHead, Scheme } from './head.ts';

export const DEFAULT_PORT: Record<Scheme, number> = { http: 80, https: 443 };

export interface Endpoint {
  /** A name or an address. An IPv6 address has no brackets. */
  host: string;
  port: number;
}

const AUTHORITY = /^(?:.*@)?(?:\[([^\]]+)\]|([^:[\]\s/]+))(?::(\d{0,5}))?$/;
const ABSOLUTE = /^(https?|wss?):\/\/([^/?#]*)(.*)$/is;

/** Reads `host`, `host:port` or `[::1]:port`, or gives nothing if it is none of them. */
export function parseAuthority(authority: string, defaultPort: number): Endpoint | undefined {
  const match = AUTHORITY.exec(authority);
  const host = match?.[1] ?? match?.[2];
  const port = match?.[3] ? Number(match[3]) : defaultPort;
  return host && port > 0 && port < 65536 ? { host, port } : undefined;
}

export function formatAuthority({ host, port }: Endpoint, defaultPort?: number): string {
  const name = host.includes(':') ? `[${host}]` : host;
  return port === defaultPort ? name : `${name}:${port}`;
}

type Address = Pick<RequestHead, 'scheme' | 'authority' | 'target'>;

/** Splits an absolute URL and, unlike `URL`, changes nothing in it. `ws` and `wss` read as `http` and `https`. */
export function splitUrl(url: string): Address | undefined {
  const match = ABSOLUTE.exec(url);
  if (!match) return undefined;
  const [, scheme = '', authority = '', rest = ''] = match;
  return {
    scheme: /^(https|wss)$/i.test(scheme) ? 'https' : 'http',
    authority,
    target: rest.startsWith('/') ? rest : `/${rest}`,
  };
}

/** The host in lower case, without its port. */
export function hostOf({ authority }: Pick<RequestHead, 'authority'>): string {
  const text = readable(authority);
  return (parseAuthority(text, 1)?.host ?? text).toLowerCase();
}

/** The URL as readable text, without a default port. */
export function urlOf({ scheme, authority, target }: Address): string {
  // A request for a scheme that is not HTTP's keeps its whole URL as its target.
  if (target[0] !== '/' && /^[a-z][\w+.-]*:\/\//i.test(target)) return readable(target);
  const implied = scheme === 'https' ? ':443' : ':80';
  const shown = authority.endsWith(implied) ? authority.slice(0, -implied.length) : authority;
  return readable(`${scheme}://${shown}${target === '*' ? '' : target}`);
}

import { canonicalDomain, defaultPath, domainMatch, getPublicSuffix, parse, pathMatch } from 'tough-cookie';
import { type Cookie, type CookieKey, cookie as cookieSchema } from '../../../../src-shared/cookie.ts';
import { type ByteString, hostOf, onWire, readable, splitUrl } from '../../../../src-shared/model/index.ts';
import { describeIssues } from '../../../../src-shared/schema-issues.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { isLoopback } from '../../../net/sockets/own-addresses.ts';

/** RFC 6265 section 6.1 asks for no less, and browsers allow no more. */
const MAX_BYTES = 4096;
const MAX_PER_DOMAIN = 180;
const MAX_COOKIES = 3000;
const LATEST = 8.64e15;

/** What identifies a cookie in a jar. */
export const keyOf = ({ domain, path, name }: CookieKey): string => JSON.stringify([domain, path, name]);
const isLive = ({ expires }: Cookie): boolean => expires === undefined || expires > Date.now();

function placeOf(url: string): { host: string; path: string; secure: boolean } {
  const { scheme, authority = '', target = '/' } = splitUrl(url) ?? {};
  const host = hostOf({ authority });
  const local = isLoopback(host) || /(?:^|\.)localhost$/.test(host);
  return { host, path: target.split('?', 1)[0] ?? '/', secure: scheme === 'https' || local };
}

/** RFC 6265 section 5.3. Gives nothing for a cookie that this URL may not set. */
function cookieFrom(url: string, header: ByteString): Cookie | undefined {
  const { host, path, secure } = placeOf(url);
  const parsed = parse(readable(header));
  if (!parsed || parsed.key.length + parsed.value.length > MAX_BYTES || (parsed.secure && !secure)) return undefined;
  const domain = canonicalDomain(parsed.domain);
  const registrable = domain && getPublicSuffix(domain, { allowSpecialUseDomain: true, ignoreError: true });
  if (domain && domain !== host && !(registrable && domainMatch(host, domain))) return undefined;
  if (/^__(?:secure|host)-/i.test(parsed.key) && !parsed.secure) return undefined;
  if (/^__host-/i.test(parsed.key) && (domain || parsed.path !== '/')) return undefined;
  const expires = parsed.expiryTime(new Date()) ?? Number.POSITIVE_INFINITY;
  return cookieSchema.safeParse({
    name: parsed.key,
    value: parsed.value,
    domain: domain || host,
    subdomains: Boolean(registrable),
    path: parsed.path ?? defaultPath(path),
    expires: expires === Number.POSITIVE_INFINITY ? undefined : Math.min(Math.max(expires, 0), LATEST),
    secure: parsed.secure,
    httpOnly: parsed.httpOnly,
  }).data;
}

/** Cookies, kept and matched as RFC 6265 says. `SameSite` means nothing outside a browser. */
export class CookieJar {
  /** Oldest first. */
  readonly #cookies = new Map<string, Cookie>();

  constructor(
    cookies: readonly Cookie[] = [],
    private readonly onChange: () => void = () => {},
  ) {
    for (const cookie of cookies) this.#cookies.set(keyOf(cookie), cookie);
  }

  list(): Cookie[] {
    return [...this.#cookies.values()].filter(isLive);
  }

  /** Adds a cookie, or replaces the one with its name, domain and path. */
  set(cookie: Pick<Cookie, 'name' | 'value' | 'domain'> & Partial<Cookie>): void {
    const checked = cookieSchema.safeParse(cookie);
    if (!checked.success) throw new UserError(`That cookie cannot be used: ${describeIssues(checked.error)}.`);
    this.#keep(checked.data);
    this.onChange();
  }

  remove(cookie: CookieKey): void {
    if (this.#cookies.delete(keyOf(cookie))) this.onChange();
  }

  clear(): void {
    this.#cookies.clear();
    this.onChange();
  }

  /** The `name=value` pairs to send to a URL, those with longer paths first. */
  pairsFor(url: string): ByteString[] {
    const { host, path, secure } = placeOf(url);
    return this.list()
      .filter((cookie) => cookie.domain === host || (cookie.subdomains && domainMatch(host, cookie.domain, false)))
      .filter((cookie) => pathMatch(path, cookie.path) && (secure || !cookie.secure))
      .sort((a, b) => b.path.length - a.path.length)
      .map(({ name, value }) => onWire(`${name}=${value}`));
  }

  /** Takes the values of a response's `Set-Cookie` headers. */
  receive(url: string, headers: readonly ByteString[]): void {
    const cookies = headers.slice(0, MAX_PER_DOMAIN).flatMap((header) => cookieFrom(url, header) ?? []);
    for (const cookie of cookies) this.#keep(cookie);
    if (cookies.length) this.onChange();
  }

  #keep(cookie: Cookie): void {
    if (!isLive(cookie)) {
      this.#cookies.delete(keyOf(cookie));
      return;
    }
    this.#cookies.set(keyOf(cookie), cookie);
    const all = [...this.#cookies.values()];
    const siblings = all.filter(({ domain }) => domain === cookie.domain);
    const crowded = siblings.length > MAX_PER_DOMAIN ? siblings : all.length > MAX_COOKIES ? all : [];
    const evicted = crowded.find((each) => !isLive(each)) ?? crowded[0];
    if (evicted) this.#cookies.delete(keyOf(evicted));
  }
}

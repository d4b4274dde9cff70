import { type ByteString, DEFAULT_PORT, onWire, parseAuthority, type RequestHead, readable } from './model/index.ts';
import { UserError } from './user-error.ts';

export interface RequestUrl extends Pick<RequestHead, 'scheme' | 'authority' | 'target'> {
  /** From `user:password@`. */
  login?: { username: string; password: string };
}

const PARTS = /^(?:([a-z][a-z\d+.-]*):\/\/)?(?:([^/?#]*)@)?([^/?#]*)([^#]*)/i;

/** Undoes percent-encoding, and leaves a stray `%` as it is. */
export const bytesOfPercent = (text: ByteString): ByteString =>
  text.includes('%')
    ? text.replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)))
    : text;

/** `bytesOfPercent`, from typed text to readable text. */
export const percentDecoded = (text: string): string => readable(bytesOfPercent(onWire(text)));

/** Percent-encodes each byte that `unsafe` matches. By default those are the ones that a request line cannot hold. */
export const percentEncoded = (bytes: ByteString, unsafe = /[^!-~]/g): string =>
  bytes.replace(unsafe, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);

/** Reads `user:password`, as it stands in a URL. */
export function parseLogin(userinfo: string): { username: string; password: string } {
  const [username = '', ...rest] = userinfo.split(':');
  return { username: percentDecoded(username), password: percentDecoded(rest.join(':')) };
}

function asciiAuthority(typed: string, scheme: RequestUrl['scheme']): string {
  try {
    const { hostname, port } = new URL(`${scheme}://${typed}`);
    const authority = port ? `${hostname}:${port}` : hostname;
    if (!/[\\\s]/.test(typed) && parseAuthority(authority, DEFAULT_PORT[scheme])) return authority;
  } catch {
    // Said below.
  }
  throw new UserError(typed ? `"${typed}" in the URL is not a host and port.` : 'The URL has no host.', 'bad-url');
}

/**
 * Reads a typed URL, which is `http` unless it says otherwise. Unlike `URL` it leaves the path and query as they are
 * written, and encodes only spaces and what is not ASCII.
 */
export function parseRequestUrl(url: string): RequestUrl {
  if (/[\r\n\0]/.test(url)) throw new UserError('The URL holds a line break or a NUL.', 'bad-url');
  const [, name = 'http', userinfo, authority = '', rest = ''] = PARTS.exec(url.trim()) ?? [];
  const scheme = name.toLowerCase();
  if (scheme !== 'http' && scheme !== 'https')
    throw new UserError(`The URL must start with http:// or https://, not ${name}://.`, 'bad-scheme');
  return {
    scheme,
    authority: asciiAuthority(authority, scheme),
    target: percentEncoded(onWire(rest.startsWith('/') ? rest : `/${rest}`)),
    login: userinfo ? parseLogin(userinfo) : undefined,
  };
}

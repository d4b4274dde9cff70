import { DEFAULT_PORT, editHead, type RequestHead, withHeader } from '../../../../src-shared/model/index.ts';
import type { ReverseListener } from '../../../../src-shared/settings/devices.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import type { Destination } from '../../../exchange/request.ts';

const HOST_FIELD = /(\nhost[ \t]*:[ \t]*)[^\r\n]*/gi;

/** Where a reverse listener sends its requests. */
export interface Target {
  destination: Destination;
  authority: string;
  /** The path that goes before each request's, with no slash at its end. */
  base: string;
}

export function readTarget(text: string): Target {
  const refuse = (why: string): UserError => new UserError(`A reverse listener cannot go to "${text}": ${why}.`);
  if (!/^(http|ws)s?:\/\//i.test(text)) throw refuse('it must start with http:// or https://');
  let url: URL;
  try {
    url = new URL(text);
  } catch {
    throw refuse('it is not a URL');
  }
  if (url.username || url.password || url.search || url.hash) throw refuse('a base URL has no user, query or fragment');
  const scheme = /^(https|wss):/.test(url.protocol) ? 'https' : 'http';
  const port = url.port ? Number(url.port) : DEFAULT_PORT[scheme];
  if (port === 0) throw refuse('no server has port 0');
  return {
    destination: { scheme, host: url.hostname.replace(/^\[|\]$/g, ''), port },
    authority: url.host,
    base: url.pathname.replace(/\/+$/, ''),
  };
}

/** Reads the value of `--reverse`: `PORT=URL`, or `PORT=site:URL` for site mode. */
export function readReverseFlag(flag: string): ReverseListener {
  const [, port, site, target] = /^(\d{1,5})=(site:)?(.+)$/.exec(flag) ?? [];
  if (!target || Number(port) > 65535)
    throw new UserError(`--reverse takes PORT=URL, such as 9000=https://api.example.com, not "${flag}".`);
  return { port: Number(port), target, site: site !== undefined };
}

/** A request in origin form, as its target gets it: with another Host, under the base path, and otherwise as it came. */
export function readdress(head: RequestHead, { destination, authority, base }: Target): RequestHead {
  const prefix = head.target.startsWith('/') ? base : '';
  const hasHost = head.headers.some(([name]) => name.toLowerCase() === 'host');
  const raw = head.raw?.replace(/^\S+[ \t]+/, (start) => start + prefix);
  return editHead(head, {
    scheme: destination.scheme,
    authority,
    target: prefix + head.target,
    headers: hasHost ? withHeader(head.headers, 'Host', authority) : head.headers,
    // A head with no raw form is given a Host when it is written.
    raw: hasHost ? raw?.replace(HOST_FIELD, (_, name: string) => name + authority) : undefined,
  });
}

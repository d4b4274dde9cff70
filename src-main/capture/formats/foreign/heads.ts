import {
  type Header,
  headerValue,
  onWire,
  type RequestHead,
  type ResponseHead,
  splitUrl,
  urlOf,
} from '../../../../src-shared/model/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { isFields, listOf, textOf } from '../input/loose.ts';

/** An HTTP version in its standard spelling, or an empty string if it is not one. */
export function httpVersion(value: unknown): string {
  const text = textOf(value)?.trim() ?? '';
  const [, major, minor] = /^(?:http\/?|h)?(\d)(?:\.(\d))?(?:c|-\w+|\+quic.*)?$/i.exec(text) ?? [];
  if (text.toLowerCase().includes('quic')) return 'HTTP/3';
  if (!major) return /^spdy\/[\d.]+$/i.test(text) ? text.toUpperCase() : '';
  return Number(major) >= 2 ? `HTTP/${major}` : `HTTP/${major}.${minor ?? 1}`;
}

function pairsOf(item: unknown): [unknown, unknown][] {
  if (Array.isArray(item)) return [[item[0], item[1]]];
  if (typeof item === 'string') return [[/^:?[^:]*/.exec(item)?.[0], item.replace(/^:?[^:]*:?\s*/, '')]];
  if (!isFields(item)) return [];
  return 'name' in item ? [[item.name, item.value]] : Object.entries(item);
}

/** Headers as a list of `{name, value}`, of pairs or of lines, or as a map. Browsers join repeats with line breaks. */
export function foreignHeaders(value: unknown): Header[] {
  const headers: Header[] = [];
  for (const item of listOf(value)) {
    for (const [key, values] of pairsOf(item)) {
      const name = onWire(textOf(key) ?? '');
      if (!name) continue;
      for (const one of Array.isArray(values) ? values : [values]) {
        for (const line of (textOf(one) ?? '').split(/\r?\n(?![ \t]|$)/)) headers.push([name, onWire(line)]);
      }
    }
  }
  return headers;
}

const isPseudo = ([name]: Header): boolean => name.startsWith(':');

export function splitPseudo(all: Header[]): Pick<RequestHead, 'headers' | 'pseudo'> {
  if (!all.some(isPseudo)) return { headers: all };
  return { headers: all.filter((header) => !isPseudo(header)), pseudo: all.filter(isPseudo) };
}

type Address = Pick<RequestHead, 'scheme' | 'authority' | 'target'>;

/** Where a request went. `url` may be absolute, a CONNECT's `host:port`, a bare path, or of another kind such as `data:`. */
export function locate(method: string, url: string, headers: readonly Header[]): { address: Address; url: string } {
  const wire = onWire(url);
  const absolute = splitUrl(wire);
  let address: Address;
  if (method === 'CONNECT' && !headerValue(headers, ':protocol')) {
    const authority = absolute?.authority ?? wire;
    address = { scheme: authority.endsWith(':80') ? 'http' : 'https', authority, target: '' };
  } else if (absolute) address = absolute;
  else if (/^[a-z][a-z\d+.-]*:(?!\d+(\/|$))/i.test(url)) {
    return { address: { scheme: 'http', authority: '', target: wire }, url };
  } else if (wire.startsWith('/') || wire === '*') {
    const authority = headerValue(headers, ':authority') ?? headerValue(headers, 'host') ?? '';
    const referer = splitUrl(headerValue(headers, 'referer') ?? '');
    const secure =
      headerValue(headers, ':scheme') === 'https' ||
      authority.endsWith(':443') ||
      (referer?.scheme === 'https' && referer.authority === authority);
    address = { scheme: secure ? 'https' : 'http', authority, target: wire };
  } else {
    const guessed = wire && splitUrl(`http://${wire}`);
    if (!guessed) throw new UserError('it has no URL');
    address = guessed;
  }
  return { address, url: urlOf(address) };
}

export function foreignRequest(
  method: unknown,
  url: unknown,
  version: unknown,
  headers: Header[],
): { request: RequestHead; url: string } {
  const name = textOf(method)?.trim() || headerValue(headers, ':method') || 'GET';
  const located = locate(name, textOf(url)?.trim() ?? '', headers);
  const request = { method: name, ...located.address, version: httpVersion(version), ...splitPseudo(headers) };
  return { request, url: located.url };
}

/** The head of an imported response, or `undefined` if its status says that none came. */
export function foreignResponse(
  status: unknown,
  reason: unknown,
  version: unknown,
  headers: Header[],
): ResponseHead | undefined {
  const code = Number.parseInt(textOf(status) ?? '', 10);
  if (!(code > 0 && code < 100_000)) return undefined;
  return { status: code, reason: onWire(textOf(reason) ?? ''), version: httpVersion(version), ...splitPseudo(headers) };
}

import { percentDecode } from '../../src-shared/form-fields.ts';
import { GRPC_STATUSES } from '../../src-shared/grpc-status.ts';
import { type Header, headerValue, headerValues, readable } from '../../src-shared/model/index.ts';

type Field = [name: string, value: string, note?: string];

/** What a value means, where that cannot be read from it. */
function explain(name: string, value: string): string | undefined {
  if (name === 'grpc-status') return GRPC_STATUSES[Number.parseInt(value, 10)];
  if (name === 'grpc-message' && value.includes('%')) return percentDecode(value);
  return undefined;
}

export function fieldsOf(headers: readonly Header[] = []): Field[] {
  return headers.map(([name, value]) => [readable(name), readable(value), explain(name.toLowerCase(), value)]);
}

/** A cookie with no `=` has an empty name (RFC 6265bis, section 5.6). */
function splitCookie(pair: string): Field {
  const at = pair.indexOf('=');
  return [pair.slice(0, Math.max(0, at)).trim(), pair.slice(at + 1).trim()];
}

/** The cookies in a request's Cookie headers, of which HTTP/2 may send several. */
export function cookiesSent(headers: readonly Header[]): Field[] {
  const pairs = headerValues(headers, 'cookie').flatMap((value) => readable(value).split(';'));
  return pairs.filter((pair) => pair.trim()).map(splitCookie);
}

/** The cookies in a response's Set-Cookie headers, each with its attributes as a note. */
export function cookiesSet(headers: readonly Header[]): Field[] {
  return headerValues(headers, 'set-cookie').map((line) => {
    const [pair = '', ...attributes] = readable(line).split(';');
    const [name, value] = splitCookie(pair);
    return [name, value, attributes.flatMap((attribute) => attribute.trim() || []).join(' · ')];
  });
}

/** What the origin says it spent its time on (W3C Server Timing). */
export function serverTimings(headers: readonly Header[]): { name: string; duration?: number }[] {
  if (headerValue(headers, 'server-timing') === undefined) return [];
  const list = readable(headerValues(headers, 'server-timing').join(','));
  return (list.match(/(?:[^,"]|"[^"]*"?)+/g) ?? []).map((metric) => {
    const [, quoted, bare] = /;\s*desc\s*=\s*(?:"([^"]*)"|([^;]*))/i.exec(metric) ?? [];
    const duration = Number.parseFloat(/;\s*dur\s*=\s*"?([\d.]+)/i.exec(metric)?.[1] ?? '');
    const name = quoted ?? bare ?? metric.split(';', 1)[0] ?? '';
    return { name: name.trim(), duration: Number.isNaN(duration) ? undefined : duration };
  });
}

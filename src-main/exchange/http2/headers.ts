import type { OutgoingHttpHeaders } from 'node:http2';
import { type Header, headerTokens } from '../../../src-shared/model/index.ts';
import { excerpt, isToken } from '../../wire/http1/fields.ts';

/** Fields that describe an HTTP/1 connection, and that HTTP/2 forbids (RFC 9113 section 8.2.2). */
const CONNECTION_FIELDS = new Set([
  'connection',
  'keep-alive',
  'proxy-connection',
  'transfer-encoding',
  'upgrade',
  'http2-settings',
]);

/** Fields that `node:http2` refuses to send twice. */
const SINGLE_VALUED = new Set(
  `access-control-allow-credentials access-control-max-age access-control-request-method age authorization
  content-encoding content-language content-length content-location content-md5 content-range content-type date dnt
  etag expires from host if-match if-modified-since if-none-match if-range if-unmodified-since last-modified location
  max-forwards proxy-authorization range referer retry-after tk upgrade-insecure-requests user-agent
  x-content-type-options`.split(/\s+/),
);

const UNSENDABLE = /[^\t -~\x80-\xff]|^[ \t]|[ \t]$/;

/** Parts the `rawHeaders` of `node:http2` into pseudo-headers and the rest, each in wire order. */
export function splitRawHeaders(raw: readonly string[]): { pseudo: Header[]; headers: Header[] } {
  const pseudo: Header[] = [];
  const headers: Header[] = [];
  for (let i = 0; i < raw.length; i += 2) {
    const name = raw[i] ?? '';
    (name[0] === ':' ? pseudo : headers).push([name, raw[i + 1] ?? '']);
  }
  return { pseudo, headers };
}

/** Adds fields to `block` in the nearest form that `node:http2` sends, and tells `changed` of each difference. */
export function addFields(
  block: OutgoingHttpHeaders,
  headers: readonly Header[],
  changed: (message: string) => void,
): OutgoingHttpHeaders {
  const hopByHop = headerTokens(headers, 'connection');
  let previous = '';
  for (const [spelled, given] of headers) {
    const name = spelled.toLowerCase();
    let value = given;
    if (name === 'te') {
      if (!/\btrailers\b/i.test(value)) continue;
      value = 'trailers';
    } else if (CONNECTION_FIELDS.has(name) || hopByHop.includes(name)) continue;
    if (!isToken(name) || name === '__proto__') {
      changed(`The header ${excerpt(spelled)} was left out, since HTTP/2 cannot carry its name.`);
      continue;
    }
    if (UNSENDABLE.test(value)) {
      value = value.replace(/[^\t -~\x80-\xff]/g, ' ').replace(/^[ \t]+|(?<![ \t])[ \t]+$/g, '');
      changed(`Control characters or outer spaces in ${name} were left out, since HTTP/2 cannot carry them.`);
    }
    const earlier = Object.hasOwn(block, name) ? block[name] : undefined;
    if (earlier === undefined) block[name] = name === 'content-length' ? value.replace(/\s*,.*/, '') : value;
    else if (SINGLE_VALUED.has(name) || name === 'te') {
      const same = earlier === value || name === 'content-length';
      if (!same) block[name] = `${earlier}, ${value}`;
      changed(`The repeated ${name} header was sent ${same ? 'once' : 'as one, with its values joined'} over HTTP/2.`);
    } else {
      if (Array.isArray(earlier)) earlier.push(value);
      else block[name] = [String(earlier), value];
      if (previous !== name) changed(`The repeats of ${name} were sent next to each other over HTTP/2.`);
    }
    previous = name;
  }
  return block;
}

import { type ByteString, readable } from '../model/index.ts';
import { percentEncoded } from '../request-url.ts';
import { urlEncoded } from './data.ts';
import type { Reading } from './reading.ts';

const PARTS = /^((?:[a-z][a-z\d+.-]*:\/\/)?[^/?#]*)([^?#]*)(\?[^#]*)?/is;
const PATTERN = /(?<!\\)(?:\{[^{},]*,[^{}]*\}|\[(?:\d+-\d+|[a-z]-[a-z])(?::\d+)?\])/i;

/** RFC 3986, section 5.2.4. */
function withoutDotSegments(path: string): string {
  const kept: string[] = [];
  const segments = path.split('/').slice(1);
  for (const [index, segment] of segments.entries()) {
    if (segment === '..') kept.pop();
    if (segment !== '.' && segment !== '..') kept.push(segment);
    else if (index === segments.length - 1) kept.push('');
  }
  return kept.map((segment) => `/${segment}`).join('');
}

/** What `--url-query` adds to every URL. */
export function urlQuery(reading: Reading): ByteString[] {
  return reading.options
    .all('url-query')
    .map(({ value }) => (value.startsWith('+') ? value.slice(1) : urlEncoded(value, reading)));
}

/** The URL that curl would ask for. `upload` is the file of `-T`, whose name completes a path that has none. */
export function curlUrl(typed: ByteString, added: ByteString[], upload: string | undefined, reading: Reading): string {
  const { options, note } = reading;
  const globs = !options.isOn('globoff');
  const pattern = globs && PATTERN.exec(typed)?.[0];
  if (pattern)
    note(`curl would send a request for each value of ${readable(pattern)}. It is left in the URL as it is.`);
  const url = readable(globs ? typed.replace(/\\([[\]{}])/g, '$1') : typed);
  const [, origin = '', written = '', own = ''] = PARTS.exec(url) ?? [];
  let path = options.isOn('path-as-is') ? written : withoutDotSegments(written);
  if (upload && upload !== '-' && /^$|\/$/.test(path))
    path = (path || '/') + encodeURIComponent(upload.replace(/^.*[\\/]/, ''));
  const extra = percentEncoded(added.filter(Boolean).join('&'));
  const query = extra ? `${own || '?'}${/^$|[?&]$/.test(own) ? '' : '&'}${extra}` : own;
  return (origin.includes('://') ? origin : `http://${origin}`) + path + query;
}

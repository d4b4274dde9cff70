import { METHODS } from 'node:http';
import { splitRequestLine } from '../../wire/http1/parse-head.ts';
import { MAX_HEAD_BYTES } from '../../wire/http1/parser.ts';
import { type ClientHello, readClientHello } from '../../wire/tls/client-hello.ts';

export type Protocol = { name: 'tls'; hello: ClientHello } | { name: 'http1' | 'http2' | 'other' };

/** Not yet known. The rest is `expected` when the bytes so far are unlikely to be anything but HTTP or TLS. */
export type Undecided = { name: 'undecided'; expected: boolean };

const HTTP2_PREFACE = 'PRI * HTTP/2.0\r\n';
const FIRST_LINE = /^[\r\n]{0,16}([^\n]*)(\n?)/;
const LINE_SO_FAR = /^(?:[!-~]{0,64}$|[!-~]{1,64}[ \t][\t\r -\xff]*$)/;

/** What a stream is, from the first bytes that its client sent. */
export function recognize(bytes: Buffer): Protocol | Undecided {
  const hello = readClientHello(bytes);
  if (hello === 'incomplete') return { name: 'undecided', expected: bytes.length > 5 };
  if (hello !== 'other') return { name: 'tls', hello };

  const feed = bytes.indexOf(0x0a, 16);
  const text = bytes.toString('latin1', 0, feed < 0 ? bytes.length : feed + 1);
  if (text.startsWith(HTTP2_PREFACE)) return { name: 'http2' };
  const [, line = '', ended] = FIRST_LINE.exec(text) ?? [];
  if (ended) return { name: splitRequestLine(line) ? 'http1' : 'other' };
  if (!LINE_SO_FAR.test(line)) return { name: 'other' };
  const expected = /^\S+ (?:\/|https?:)/.test(line) && METHODS.includes(line.slice(0, line.indexOf(' ')));
  // The parser refuses a head this long, and says why.
  if (bytes.length > MAX_HEAD_BYTES) return { name: expected ? 'http1' : 'other' };
  return { name: 'undecided', expected };
}

import {
  type ByteString,
  type Header,
  headerValue,
  isNamed,
  onWire,
  type RequestHead,
  readable,
  urlOf,
  withHeader,
  withoutHeaders,
} from '../model/index.ts';
import type { RequestSettings } from '../request-options.ts';
import { percentEncoded } from '../request-url.ts';

export interface SnippetPart {
  name: string;
  /** The content is `file`, or else this. */
  value: string;
  file?: string;
  filename?: string;
  contentType?: string;
}

/** The argument of a code writer, which is never sent. Files stay on disk, and the code reads them. */
export interface SnippetRequest {
  head: RequestHead;
  body?: { bytes: ByteString } | { file: string } | { parts: SnippetPart[] };
  /** Credentials that wait for a challenge, and so are not among the headers. */
  login?: { type: 'digest' | 'any'; username: string; password: string };
  settings: RequestSettings;
}

/** The text that bytes spell, if they are UTF-8. */
export function textOf(bytes: ByteString): string | undefined {
  const text = readable(bytes);
  return onWire(text) === bytes ? text : undefined;
}

export const asciiUrl = (head: RequestHead): string => urlOf({ ...head, target: percentEncoded(head.target) });

/** The headers that a client must be told: not those that it works out from the URL and the body. */
export function statedHeaders({ head, body }: SnippetRequest): Header[] {
  const implied = (header: Header): boolean =>
    (isNamed(header, 'host') && header[1] === head.authority) ||
    (isNamed(header, 'content-length') && body !== undefined) ||
    (isNamed(header, 'content-type') && body !== undefined && 'parts' in body);
  // An imported file can hold any name and value, and curl reads a file for a header that starts with `@`.
  return head.headers
    .filter((header) => /^[\w!#$%&'*+.^`|~-]+$/.test(header[0]) && !implied(header))
    .map(([name, value]) => [name, value.replace(/[\r\n\0]+/g, ' ')]);
}

/** For a library that takes a map and runs the connection itself: repeats are joined, as RFC 9110 section 5.3 allows. */
export function headerMap(request: SnippetRequest): Header[] {
  const own = ['connection', 'keep-alive', 'transfer-encoding', 'content-length', 'upgrade', 'expect'];
  // Left to itself, each library asks for the codings that it can undo.
  if (/br|zstd/.test(headerValue(request.head.headers, 'accept-encoding') ?? '')) own.push('accept-encoding');
  return withoutHeaders(statedHeaders(request), ...own).reduce((joined: Header[], [name, value]) => {
    const before = headerValue(joined, name.toLowerCase());
    const separator = name.toLowerCase() === 'cookie' ? '; ' : ', ';
    return withHeader(joined, name, before === undefined ? value : before + separator + value);
  }, []);
}

export const loginComment = ({ login }: SnippetRequest, library: string): string | false =>
  login !== undefined && `// This request answers a challenge with a password, which ${library} cannot do by itself.`;

export const lines = (...all: (string | false | undefined)[]): string =>
  `${all.filter((line) => typeof line === 'string').join('\n')}\n`;

import {
  type Header,
  headerValue,
  type Note,
  type RequestHead,
  type ResponseHead,
} from '../../../src-shared/model/index.ts';
import { addNote, excerpt } from '../http1/fields.ts';

/** Fields that describe an HTTP/1 connection, and that HTTP/2 forbids (RFC 9113 section 8.2.2). */
export const CONNECTION_FIELDS: ReadonlySet<string> = new Set([
  'connection',
  'keep-alive',
  'proxy-connection',
  'transfer-encoding',
  'upgrade',
  'http2-settings',
]);

const REQUEST_PSEUDO = [':method', ':scheme', ':authority', ':path', ':protocol'];
const RESPONSE_PSEUDO = [':status'];
const COLON = 58;
const PLAIN_NAME = /^[!#$%&'*+.^_`|~a-z0-9-]+$/;
export const ODD_VALUE = /[^\t -~\x80-\xff]|^[ \t]|[ \t]$/;

/** Parts the leading pseudo-headers from the rest. One that comes later keeps its place among the other fields. */
function split(fields: readonly Header[]): { pseudo: Header[]; headers: Header[] } {
  let count = 0;
  while (fields[count]?.[0].charCodeAt(0) === COLON) count++;
  return { pseudo: fields.slice(0, count), headers: fields.slice(count) };
}

function exactly(fields: readonly Header[], name: string): string | undefined {
  for (const field of fields) if (field[0] === name) return field[1];
  return undefined;
}

/** `fallback` stands in for what the request does not say. */
export function requestHeadOf(
  fields: readonly Header[],
  fallback: Pick<RequestHead, 'scheme' | 'authority'>,
): RequestHead {
  const { pseudo, headers } = split(fields);
  const scheme = exactly(fields, ':scheme');
  return {
    method: exactly(fields, ':method') ?? '',
    scheme: scheme === 'https' || scheme === 'http' ? scheme : fallback.scheme,
    authority: exactly(fields, ':authority') ?? headerValue(headers, 'host') ?? fallback.authority,
    target: exactly(fields, ':path') ?? '',
    version: 'HTTP/2',
    headers,
    pseudo,
  };
}

/** A status that is missing or is not a number reads as 0. */
export function responseHeadOf(fields: readonly Header[]): ResponseHead {
  const { pseudo, headers } = split(fields);
  const status = Number(/^\d{1,9}/.exec(exactly(fields, ':status') ?? '')?.[0] ?? 0);
  return { version: 'HTTP/2', status, reason: '', headers, pseudo };
}

/** Notes what RFC 9113 section 8.2 forbids in fields. They pass all the same, for their receiver to judge. */
export function noteOddFields(headers: readonly Header[], notes: Note[]): void {
  for (const [name, value] of headers) {
    if (PLAIN_NAME.test(name)) {
      if (CONNECTION_FIELDS.has(name) || (name === 'te' && value.toLowerCase() !== 'trailers'))
        addNote(notes, 'connection-field', `The ${excerpt(name)} field belongs to HTTP/1, and HTTP/2 forbids it.`);
    } else if (name[0] === ':')
      addNote(notes, 'odd-pseudo-header', `The pseudo-header ${excerpt(name)} is out of its place.`);
    else if (PLAIN_NAME.test(name.toLowerCase()))
      addNote(notes, 'upper-case-name', `The field name ${excerpt(name)} has capitals, which HTTP/2 forbids.`);
    else addNote(notes, 'bad-header-name', `The field name ${excerpt(name)} has characters that HTTP does not allow.`);
    if (ODD_VALUE.test(value))
      addNote(notes, 'odd-value', `The value of ${excerpt(name)} has control characters or outer white space.`);
  }
}

/** What is odd about a head that arrived over HTTP/2 (RFC 9113 sections 8.2 and 8.3). */
export function oddities(head: RequestHead | ResponseHead): Note[] {
  const notes: Note[] = [];
  const odd = (message: string): void => addNote(notes, 'odd-pseudo-header', message);
  const { pseudo = [] } = head;
  const known = 'status' in head ? RESPONSE_PSEUDO : REQUEST_PSEUDO;
  let seen = 0;
  for (const [name] of pseudo) {
    const place = known.indexOf(name);
    if (place < 0 || seen & (1 << place)) odd(`The pseudo-header ${excerpt(name)} is unknown or repeated.`);
    else seen |= 1 << place;
  }
  if ('status' in head) {
    const status = exactly(pseudo, ':status') ?? '';
    if (status.length !== 3 || head.status < 100 || head.status > 599)
      addNote(notes, 'odd-status', `The status is ${excerpt(status)}.`);
  } else if (!head.method || (head.method !== 'CONNECT' && (!head.target || !exactly(pseudo, ':scheme'))))
    odd('The request lacks one of :method, :scheme and :path.');
  else if (/[^!-~\x80-\xff]/.test(head.target)) odd('The path has spaces or control characters.');
  noteOddFields(head.headers, notes);
  return notes;
}

import {
  type ByteString,
  editHead,
  headerValue,
  type Note,
  type RequestHead,
  type ResponseHead,
  type Scheme,
  splitUrl,
} from '../../../src-shared/model/index.ts';
import { addNote, excerpt, parseFields } from './fields.ts';
import { chooseFraming, type Framing, isBodiless, switchesProtocol } from './framing.ts';

export interface ParsedHead<Head> {
  /** As it arrived. */
  head: Head;
  framing: Framing;
  /** What was odd about it. */
  notes: Note[];
  /** Where its framing was ambiguous: the head to forward instead. The connection must not be used again. */
  settled?: Head;
}

export interface ParsedRequest extends ParsedHead<RequestHead> {
  /** Whether its target was a whole URL, as it is in a request to a proxy. */
  absolute: boolean;
  /** Why its body cannot be read, in a sentence. */
  fault?: string;
}

const VERSION = /^HTTP\/\d(?:\.\d)?$/i;
const METHOD = /^[!-~]+[ \t]/;
const STATUS_LINE = /^(HTTP(?:\/[\d.]*)?|ICY)[ \t]*[ \t](\d{3})(?!\d)[ \t]?(.*)$/is;
const PLAIN_STATUS_LINE = /^HTTP\/1\.[01] \d{3}(?: |$)/;

function startLine(raw: ByteString): { line: string; next: number } {
  const feed = raw.indexOf('\n');
  const end = feed < 0 ? raw.length : feed;
  return { line: raw.slice(0, raw.charCodeAt(end - 1) === 0x0d ? end - 1 : end), next: end + 1 };
}

/** The three parts of a request line. The target may hold spaces, as some clients send it. */
export function splitRequestLine(line: ByteString): [method: string, target: string, version: string] | undefined {
  const method = METHOD.exec(line)?.[0].slice(0, -1);
  if (!method) return undefined;
  const whole = line.trimEnd();
  const last = Math.max(whole.lastIndexOf(' '), whole.lastIndexOf('\t'));
  const version = whole.slice(last + 1);
  let [start, end] = [method.length, last];
  while (start < end && whole.charCodeAt(start) <= 0x20) start++;
  while (end > start && whole.charCodeAt(end - 1) <= 0x20) end--;
  return start < end && VERSION.test(version) ? [method, whole.slice(start, end), version] : undefined;
}

/** Reads a request's head, or gives nothing if it is not HTTP. `scheme` and `authority` stand in where it names none. */
export function parseRequestHead(raw: ByteString, scheme: Scheme, authority = ''): ParsedRequest | undefined {
  const { line, next } = startLine(raw);
  const parts = splitRequestLine(line);
  if (!parts) return undefined;
  const [method, target, version] = parts;
  const notes: Note[] = [];
  if (line.length !== method.length + target.length + version.length + 2 || target.includes(' ')) {
    addNote(notes, 'odd-start-line', `The request line has extra spaces: ${excerpt(line)}.`);
  }
  const fields = parseFields(raw, next, notes);
  const { headers } = fields;
  const url = target[0] === '/' ? undefined : splitUrl(target);
  const head: RequestHead = { method, scheme, authority, target, version, headers, raw };
  if (url) Object.assign(head, url);
  else if (method === 'CONNECT') Object.assign(head, { authority: target, target: '' });
  else head.authority = headerValue(headers, 'host') || authority;

  const { framing, settled } = chooseFraming(fields, notes);
  return {
    head,
    notes,
    absolute: url !== undefined,
    framing: framing === 'unknown' || framing === 'unstated' ? 0 : framing,
    settled: settled && editHead(head, { headers: settled }),
    fault:
      framing === 'unknown' ? `The request's body has no end that can be found. ${notes.at(-1)?.message}` : undefined,
  };
}

/** Reads the head of the response to `method`, or gives nothing if it is not HTTP. An empty one is HTTP/0.9. */
export function parseResponseHead(raw: ByteString, method: string): ParsedHead<ResponseHead> | undefined {
  const notes: Note[] = [];
  if (raw === '') {
    addNote(notes, 'no-head', 'The reply has no status line or headers, as in HTTP/0.9.');
    return { head: { version: 'HTTP/0.9', status: 200, reason: '', headers: [], raw }, framing: 'close', notes };
  }
  const { line, next } = startLine(raw);
  const [, version, code, reason = ''] = STATUS_LINE.exec(line) ?? [];
  const status = Number(code);
  if (!version || status < 100) return undefined;
  if (!PLAIN_STATUS_LINE.test(line)) addNote(notes, 'odd-start-line', `The status line is ${excerpt(line)}.`);
  const fields = parseFields(raw, next, notes);
  const head: ResponseHead = { version, status, reason, headers: fields.headers, raw };
  if (isBodiless(method, status) || switchesProtocol(method, status)) return { head, framing: 0, notes };

  const { framing, settled } = chooseFraming(fields, notes);
  return {
    head,
    notes,
    framing: framing === 'unknown' || framing === 'unstated' ? 'close' : framing,
    settled: settled && editHead(head, { headers: settled }),
  };
}

import type { ByteString, Header, Note } from '../../../src-shared/model/index.ts';

export interface Fields {
  headers: readonly Header[];
  /** A field that frames the body is written so that two readers could disagree about whether it is there. */
  doubtful: boolean;
}

const FRAMING_NAME = /^(?:content-length|transfer-encoding)$/i;
const HIDDEN_FRAMING = /[\r\0]\s*(?:content-length|transfer-encoding)/i;
const TOKEN = /^[!#$%&'*+.^_`|~\w-]+$/;
const STRAY = /[\r\0]/;

export const isToken = (text: string): boolean => TOKEN.test(text);

const isBlank = (code: number): boolean => code === 0x20 || code === 0x09;

/** `String.trim` would also take U+00A0, which here is the last byte of a UTF-8 character such as "à". */
function trimmed(text: string, from: number, to: number): string {
  let start = from;
  let end = to;
  while (start < end && isBlank(text.charCodeAt(start))) start++;
  while (end > start && isBlank(text.charCodeAt(end - 1))) end--;
  return text.slice(start, end);
}

/** Adds a note, unless one of its kind is there already. */
export function addNote(notes: Note[], code: string, message: string): void {
  if (!notes.some((note) => note.code === code)) notes.push({ code, message });
}

/** The start of some wire text, quoted and printable, for a message. */
export function excerpt(text: ByteString): string {
  const shown = text
    .slice(0, 40)
    .replace(/[^ -~]/g, (byte) => `\\x${byte.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return `"${shown}${text.length > 40 ? '…' : ''}"`;
}

/** Reads the field lines of a head or of trailers, from `start` to the blank line, as leniently as browsers do. */
export function parseFields(raw: ByteString, start: number, notes: Note[]): Fields {
  const headers: Header[] = [];
  let doubtful = false;
  for (let at = start, next = start; at < raw.length; at = next) {
    const feed = raw.indexOf('\n', at);
    let end = feed < 0 ? raw.length : feed;
    next = end + 1;
    if (end > at && raw.charCodeAt(end - 1) === 0x0d) end--;
    else if (feed >= 0) addNote(notes, 'bare-lf', 'Lines end in LF alone, not CRLF.');
    if (end === at) break;

    const line = raw.slice(at, end);
    if (STRAY.test(line)) {
      addNote(notes, 'control-character', `A header line holds a stray CR or NUL: ${excerpt(line)}.`);
      doubtful ||= HIDDEN_FRAMING.test(line);
    }
    const previous = headers.at(-1);
    if (previous && isBlank(line.charCodeAt(0))) {
      addNote(notes, 'folded-header', `The ${excerpt(previous[0])} header is folded over several lines.`);
      const more = trimmed(line, 0, line.length);
      headers[headers.length - 1] = [previous[0], previous[1] && more ? `${previous[1]} ${more}` : previous[1] + more];
      doubtful ||= FRAMING_NAME.test(previous[0]) || HIDDEN_FRAMING.test(`\r${more}`);
      continue;
    }
    const colon = line.indexOf(':');
    const name = trimmed(line, 0, Math.max(colon, 0));
    if (!name) {
      addNote(notes, 'not-a-header', `A line of the head is not a header: ${excerpt(line)}.`);
      continue;
    }
    if (name.length !== colon) {
      addNote(notes, 'space-around-name', `The ${excerpt(name)} header has white space around its name.`);
      doubtful ||= FRAMING_NAME.test(name);
    } else if (!TOKEN.test(name)) {
      addNote(notes, 'bad-header-name', `The header name ${excerpt(name)} has characters that HTTP does not allow.`);
      doubtful ||= FRAMING_NAME.test(name.replace(/[^\w-]/g, ''));
    }
    headers.push([name, trimmed(line, colon + 1, line.length)]);
  }
  return { headers, doubtful };
}

import {
  type Header,
  headerTokens,
  headerValues,
  type Note,
  withHeader,
  withoutHeaders,
} from '../../../src-shared/model/index.ts';
import { addNote, excerpt, type Fields, isToken } from './fields.ts';

/** How a body ends: after so many bytes (0 for no body), at its last chunk, or when the connection closes. */
export type Framing = number | 'chunked' | 'close';

export interface FramingChoice {
  /** `unknown` where the head claims a body and gives no usable way to find its end. */
  framing: Framing | 'unknown' | 'unstated';
  /** Where the head could be read in two ways: its fields, with only the framing that was chosen. */
  settled?: Header[];
}

const LENGTH = /^\d{1,15}$/;

function statedLength(values: string[], notes: Note[]): { length?: number; plain: boolean } {
  const [only = ''] = values;
  if (values.length === 1 && LENGTH.test(only)) return { length: Number(only), plain: true };
  const parts = values.flatMap((value) => value.split(',')).map((part) => part.trim());
  const lengths = parts
    .map((part) => part.replace(/^\+/, ''))
    .filter((part) => LENGTH.test(part))
    .map(Number);
  const plain = parts.every((part) => LENGTH.test(part)) && new Set(lengths).size === 1;
  if (plain) addNote(notes, 'repeated-length', 'Content-Length is given more than once.');
  else addNote(notes, 'bad-length', `Content-Length is not one number: ${excerpt(values.join(', '))}.`);
  // Of several, curl takes the last.
  return { length: lengths.at(-1), plain };
}

/** Decides a body's framing by RFC 9112 section 6.3, and by what browsers do where that says to give up. */
export function chooseFraming({ headers, doubtful }: Fields, notes: Note[]): FramingChoice {
  const codings = headerTokens(headers, 'transfer-encoding');
  const lengths = headerValues(headers, 'content-length');
  const settle = (fields: readonly Header[]): Header[] => fields.filter(([name]) => isToken(name));

  if (codings.includes('chunked')) {
    const plain = codings.indexOf('chunked') === codings.length - 1;
    if (lengths.length) addNote(notes, 'length-and-chunks', 'Both Content-Length and Transfer-Encoding are given.');
    if (!plain) addNote(notes, 'odd-coding', `Transfer-Encoding is ${excerpt(codings.join(', '))}.`);
    if (plain && !doubtful && !lengths.length) return { framing: 'chunked' };
    const coding = [...codings.filter((name) => name !== 'chunked' && name !== 'identity'), 'chunked'].join(', ');
    return {
      framing: 'chunked',
      settled: settle(withHeader(withoutHeaders(headers, 'content-length'), 'Transfer-Encoding', coding)),
    };
  }
  const coded = codings.some((name) => name !== 'identity');
  if (codings.length)
    addNote(notes, 'odd-coding', `Transfer-Encoding is ${excerpt(codings.join(', '))}, with no chunks.`);
  if (!lengths.length)
    return { framing: coded ? 'unknown' : 'unstated', settled: doubtful ? settle(headers) : undefined };

  const { length, plain } = statedLength(lengths, notes);
  if (length === undefined) return { framing: 'unknown', settled: settle(withoutHeaders(headers, 'content-length')) };
  if (plain && !doubtful && !coded) return { framing: length };
  return {
    framing: length,
    settled: settle(withHeader(withoutHeaders(headers, 'transfer-encoding'), 'Content-Length', String(length))),
  };
}

/** Whether a response has no body whatever its headers say. */
export const isBodiless = (method: string, status: number): boolean =>
  method === 'HEAD' || status < 200 || status === 204 || status === 304;

/** Whether what follows a response's head is no longer HTTP. */
export const switchesProtocol = (method: string, status: number): boolean =>
  status === 101 || (method === 'CONNECT' && status >= 200 && status < 300);

/** Whether the sender of a head will use its connection again (RFC 9112 section 9.3). */
export function isPersistent({ version, headers }: { version: string; headers: readonly Header[] }): boolean {
  const options = headerTokens(headers, 'connection');
  if (options.includes('close')) return false;
  return /^HTTP\/(?:1\.[1-9]|[2-9])/i.test(version) || options.includes('keep-alive');
}

import type { ByteString } from '../../../src-shared/model/index.ts';
import { type BodyEvents, ChunkedReader } from './chunked.ts';
import { excerpt } from './fields.ts';
import type { Framing } from './framing.ts';

export const MAX_HEAD_BYTES = 1024 * 1024;

export interface ParserEvents extends BodyEvents {
  /** A whole head. The answer says how its body is framed, or is nothing to stop the parser for good. */
  head(raw: ByteString): Framing | undefined;
}

/** Blank lines before a request (RFC 9112 section 2.2); before a reply, also the padding and the byte-order mark that devices leave. */
const PADDING = { request: new Set([0x0d, 0x0a]), response: new Set([0x0d, 0x0a, 0x20, 0x09, 0x00, 0xef, 0xbb, 0xbf]) };
const MAX_PADDING = 1024;
const DOCUMENT_START = new Set(Buffer.from('<{['));
const NOTHING = Buffer.alloc(0);

/**
 * Splits one direction of an HTTP/1 connection into messages. It does no I/O and never throws, holds at most one
 * head, and gives the same events however the bytes are divided.
 */
export class MessageParser {
  #body: Framing | ChunkedReader | 'head' | 'stopped' = 'head';
  #head = '';
  #padding = 0;
  /** How much of a blank line has been seen: 1 after LF, 2 after LF CR. */
  #blank = 0;

  constructor(
    private readonly role: 'request' | 'response',
    private readonly events: ParserEvents,
  ) {}

  /** The part of a head that has arrived. */
  get partialHead(): ByteString {
    return this.#head;
  }

  /** Reads up to the end of one message, and returns the bytes that follow it. */
  push(bytes: Buffer): Buffer {
    let at = 0;
    if (this.#body === 'head') {
      at = this.#readHead(bytes);
      if (at < 0) return NOTHING;
    }
    const body = this.#body;
    if (body instanceof ChunkedReader) {
      at = body.push(bytes, at);
      if (at < 0) return NOTHING;
      this.#body = 'head';
    } else if (body === 'close') {
      if (at < bytes.length) this.events.data(at ? bytes.subarray(at) : bytes);
      return NOTHING;
    } else if (typeof body === 'number') {
      const end = Math.min(bytes.length, at + body);
      this.#body = body - (end - at) || 'head';
      if (end > at) this.events.data(end - at === bytes.length ? bytes : bytes.subarray(at, end));
      if (this.#body === 'head') this.events.end();
      at = end;
    }
    return at < bytes.length ? bytes.subarray(at) : NOTHING;
  }

  /** The peer closed. Says whether that left no message unfinished. */
  close(): boolean {
    if (this.#body === 'head' && this.role === 'response' && this.#head.endsWith('\n')) {
      this.events.note({
        code: 'unfinished-head',
        message: 'The connection closed before the blank line that ends the head.',
      });
      this.#endHead();
    }
    const body = this.#body;
    this.#body = 'stopped';
    if (body instanceof ChunkedReader) return body.close();
    if (body !== 'close' && body !== 0) return body === 'head' && !this.#head;
    this.events.end();
    return true;
  }

  /** Returns where the head ended, or -1 if it goes on or has failed. */
  #readHead(bytes: Buffer): number {
    let start = 0;
    if (!this.#head) {
      while (start < bytes.length && PADDING[this.role].has(bytes[start] ?? 0)) start++;
      this.#padding += start;
      if (this.#padding > MAX_PADDING) return this.#fail('it is nothing but blank lines or padding');
      if (start === bytes.length) return -1;
      if (this.#padding && this.role === 'response') {
        this.events.note({
          code: 'leading-bytes',
          message: 'Blank lines or padding came before the status line, and were left out.',
        });
      }
      if (this.role === 'response' && DOCUMENT_START.has(bytes[start] ?? 0)) {
        this.#endHead();
        return start;
      }
    }
    const end = this.#findBlankLine(bytes, start);
    const known = this.#head.length;
    const stop = Math.min(end < 0 ? bytes.length : end, start + MAX_HEAD_BYTES + 1 - known);
    this.#head += bytes.toString('latin1', start, stop);
    if (known < 4 && !this.#mayBeHttp()) return this.#fail(`it begins with ${excerpt(this.#head)}, which is not HTTP`);
    if (this.#head.length > MAX_HEAD_BYTES) return this.#fail('its head is larger than 1 MB', true);
    if (end >= 0) this.#endHead();
    return end;
  }

  #findBlankLine(bytes: Buffer, start: number): number {
    for (let at = start; at < bytes.length; at++) {
      if (this.#blank === 0) {
        at = bytes.indexOf(0x0a, at);
        if (at < 0) break;
        this.#blank = 1;
      } else if (bytes[at] === 0x0a) return at + 1;
      else this.#blank = this.#blank === 1 && bytes[at] === 0x0d ? 2 : 0;
    }
    return -1;
  }

  /** Refuses another protocol by its first bytes, since a blank line may never come. */
  #mayBeHttp(): boolean {
    if (this.role === 'request') return /^[!-~]/.test(this.#head);
    const start = this.#head.slice(0, 4).toUpperCase();
    return 'HTTP'.startsWith(start) || 'ICY '.startsWith(start);
  }

  #endHead(): void {
    const raw = this.#head;
    this.#head = '';
    this.#padding = 0;
    this.#blank = 0;
    const framing = this.events.head(raw) ?? 'stopped';
    this.#body =
      framing === 'chunked' ? new ChunkedReader(this.events, MAX_HEAD_BYTES, this.role === 'response') : framing;
  }

  #fail(cause: string, tooLarge?: boolean): -1 {
    this.#body = 'stopped';
    this.events.fail(cause, tooLarge);
    return -1;
  }
}

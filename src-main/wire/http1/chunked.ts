import type { ByteString, Header, Note } from '../../../src-shared/model/index.ts';
import { excerpt, parseFields } from './fields.ts';

/** The size line that opened a chunk, so that a writer can keep the sender's chunk boundaries and extensions. */
export interface ChunkStart {
  line: ByteString;
  size: number;
}

/** Opens a body that announced chunks and has none. It passes as it came, until the connection closes. */
export const UNFRAMED: ChunkStart = { line: '', size: Number.POSITIVE_INFINITY };

export interface BodyEvents {
  data(bytes: Buffer, opens?: ChunkStart): void;
  /** `ending` is the last chunk and the trailers as they came, if they need no mending. */
  end(trailers?: readonly Header[], ending?: ByteString): void;
  note(note: Note): void;
  /** The message cannot be read any further. `cause` is a clause such as "a chunk size is…". */
  fail(cause: string, tooLarge?: boolean): void;
}

const MAX_SIZE_LINE = 16 * 1024;
const SIZE_LINE = /^[ \t]*0*([\da-f]{1,13})[ \t]*(;[^\r\0]*)?$/i;
const MAY_OPEN_SIZE_LINE = /[\da-f\s]/i;

/** Decodes one chunked body (RFC 9112 section 7.1). */
export class ChunkedReader {
  #state: 'first' | 'size' | 'data' | 'after-data' | 'trailers' | 'over' = 'first';
  #line = '';
  #lastChunk = '';
  #trailers = '';
  #remaining = 0;
  #opens: ChunkStart | undefined;
  #blankLines = 0;

  constructor(
    private readonly events: BodyEvents,
    private readonly maxTrailerBytes: number,
    /** Whether a body with no chunks at all is passed on. Only a response can be, as it can end by closing. */
    private readonly mayBeUnframed: boolean,
  ) {}

  /** Reads from `start`, and returns where the body ended, or -1 if it goes on or has failed. */
  push(bytes: Buffer, start: number): number {
    let at = start;
    while (at < bytes.length && this.#state !== 'over') {
      if (this.#state === 'data') {
        const end = Math.min(bytes.length, at + this.#remaining);
        const opens = this.#opens;
        this.#opens = undefined;
        this.#remaining -= end - at;
        if (this.#remaining === 0) this.#state = 'after-data';
        this.events.data(bytes.subarray(at, end), opens);
        at = end;
      } else if (
        this.#state === 'first' &&
        !this.#line &&
        this.mayBeUnframed &&
        !MAY_OPEN_SIZE_LINE.test(bytes.toString('latin1', at, at + 1))
      ) {
        this.#note('no-chunks', 'The head announces chunks, and the body has none.');
        this.#open(UNFRAMED);
      } else {
        const feed = bytes.indexOf(0x0a, at);
        const end = feed < 0 ? bytes.length : feed + 1;
        const trailers = this.#state === 'trailers';
        const room = trailers ? this.maxTrailerBytes - this.#trailers.length : MAX_SIZE_LINE;
        if (this.#line.length + end - at > room)
          return this.#fail(trailers ? 'its trailers are too large' : 'a chunk size line has no end');
        this.#line += bytes.toString('latin1', at, end);
        at = end;
        if (feed >= 0 && this.#takeLine()) return at;
      }
    }
    return -1;
  }

  /** The connection closed. Says whether the body is whole all the same. */
  close(): boolean {
    if (this.#state === 'trailers') this.#note('unfinished-chunks', 'The blank line after the last chunk is missing.');
    else if (this.#remaining !== UNFRAMED.size) return false;
    this.#end();
    return true;
  }

  #takeLine(): boolean {
    const whole = this.#line;
    const crlf = whole.endsWith('\r\n');
    const line = whole.slice(0, crlf ? -2 : -1);
    this.#line = '';
    if (!crlf) this.#note('bare-lf-chunks', 'Chunk lines end in LF alone. They were forwarded with CRLF.');
    if (this.#state === 'trailers') {
      if (line) this.#trailers += whole;
      else this.#end();
      return !line;
    }
    if (!line) {
      if (this.#state !== 'after-data') this.#note('odd-chunks', 'There are blank lines between chunks.');
      if (++this.#blankLines > 16) this.#fail('blank lines stand where a chunk size should');
      else this.#state = 'size';
      return false;
    }
    const [, hex, extensions = ''] = SIZE_LINE.exec(line) ?? [];
    if (hex === undefined) {
      this.#fail(
        this.#state === 'after-data' ? 'a chunk is longer than its size says' : `a chunk size is ${excerpt(line)}`,
      );
      return false;
    }
    if (this.#state === 'after-data') this.#note('odd-chunks', 'A chunk is not followed by a line break.');
    const size = Number.parseInt(hex, 16);
    const mended = line.slice(0, line.length - extensions.length).trim() + extensions;
    if (size === 0) {
      this.#state = 'trailers';
      this.#lastChunk = mended;
    } else this.#open({ line: mended, size });
    return false;
  }

  #open(chunk: ChunkStart): void {
    this.#state = 'data';
    this.#opens = chunk;
    this.#remaining = chunk.size;
    this.#blankLines = 0;
  }

  #end(): void {
    this.#state = 'over';
    const notes: Note[] = [];
    const trailers = this.#trailers ? parseFields(this.#trailers, 0, notes).headers : undefined;
    for (const note of notes) this.events.note(note);
    this.events.end(trailers, notes.length ? undefined : `${this.#lastChunk}\r\n${this.#trailers}\r\n`);
  }

  #note(code: string, message: string): void {
    this.events.note({ code, message });
  }

  #fail(cause: string): -1 {
    this.#state = 'over';
    this.events.fail(cause);
    return -1;
  }
}

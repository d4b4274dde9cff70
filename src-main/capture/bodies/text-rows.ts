import type { Slice, TextRow } from '../../../src-shared/api/details.ts';
import { characterStart, findText } from './find.ts';

const ROW_BYTES = 160;
/** Every so many rows, the index notes where the row starts and which line it is in. */
const STRIDE = 64;
const MAX_FOUND = 10_000;
const NEWLINE = 0x0a;

/** A large UTF-8 text as rows of bounded width, so that any window of it is cheap to read. */
export class TextRows {
  readonly #total: number;
  readonly #marks: { offset: number; line: number }[] = [];

  constructor(private readonly bytes: Buffer) {
    let total = 0;
    for (let offset = 0, line = 1; offset < bytes.length; total++) {
      if (total % STRIDE === 0) this.#marks.push({ offset, line });
      offset = this.#rowEnd(offset);
      if (bytes[offset - 1] === NEWLINE) line++;
    }
    this.#total = total;
  }

  slice(first: number, limit: number): Slice<TextRow> {
    const { bytes } = this;
    const items: TextRow[] = [];
    let { offset, line } = this.#marks[Math.floor(first / STRIDE)] ?? { offset: bytes.length, line: 0 };
    for (let row = first - (first % STRIDE); offset < bytes.length && items.length < limit; row++) {
      const end = this.#rowEnd(offset);
      if (row >= first) {
        const text = bytes.toString('utf8', offset, end).replace(/\r?\n$/, '');
        items.push(offset === 0 || bytes[offset - 1] === NEWLINE ? { line, text } : { text });
      }
      if (bytes[end - 1] === NEWLINE) line++;
      offset = end;
    }
    return { total: this.#total, items };
  }

  find(text: string): number[] {
    const found: number[] = [];
    let row = -1;
    let end = 0;
    for (const offset of findText(this.bytes, text)) {
      if (offset < end) continue;
      for (; end <= offset; row++) end = this.#rowEnd(end);
      if (found.push(row) === MAX_FOUND) break;
    }
    return found;
  }

  #rowEnd(from: number): number {
    const { bytes } = this;
    const limit = Math.min(from + ROW_BYTES, bytes.length);
    for (let at = from; at < limit; at++) if (bytes[at] === NEWLINE) return at + 1;
    return bytes[limit] === NEWLINE ? limit + 1 : characterStart(bytes, limit);
  }
}

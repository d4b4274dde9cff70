import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import { entryTooLarge, MAX_ENTRY_BYTES } from './limits.ts';
import { textOfUtf8 } from './utf8.ts';

const QUOTE = 0x22;
const COMMA = 0x2c;
const BACKSLASH = 0x5c;
const OPEN_LIST = 0x5b;
/** Brackets and braces differ by this bit alone. */
const BRACE_BIT = 0x20;
const OPEN = 0x7b;
const CLOSE = 0x7d;
const MAX_KEY = 64;
const MAX_PATH = 4;

/**
 * Cuts the items of a JSON list out of a stream without parsing them. `JSON.parse` then takes one at a time,
 * which is several times quicker than a streaming parser, and a syntax error costs only its own item.
 */
export class ListSplitter {
  found = false;
  private depth = 0;
  private inString = false;
  private escaped = false;
  private key = '';
  private path: string[] = [];
  /** The depth inside the wanted list, while in it. */
  private listDepth?: number;
  private item?: { parts: Buffer[]; size: number };

  /** `wanted` is given the keys that lead to a list: none for one at the top. */
  constructor(private readonly wanted: (keys: string[]) => boolean) {}

  get complete(): boolean {
    return this.depth === 0;
  }

  /** Gives each finished item, or nothing in place of one that is too large. */
  push(chunk: Buffer): (Buffer | undefined)[] {
    const items: (Buffer | undefined)[] = [];
    let from = 0;
    for (let at = 0; at < chunk.length; at++) {
      if (this.inString) {
        at = this.skipString(chunk, at);
        continue;
      }
      const byte = chunk[at] ?? 0;
      if (byte <= 0x20) continue;
      const folded = byte | BRACE_BIT;
      if (this.depth === this.listDepth) {
        const ends = byte === COMMA || folded === CLOSE;
        if (ends && this.item) items.push(this.finish(chunk.subarray(from, at)));
        if (!ends && !this.item) {
          this.item = { parts: [], size: 0 };
          from = at;
        }
      }
      if (byte === QUOTE) {
        this.inString = true;
        this.key = '';
      } else if (folded === OPEN) this.open(byte);
      else if (folded === CLOSE && this.depth > 0) {
        if (this.depth-- === this.listDepth) this.listDepth = undefined;
        else if (this.depth === this.listDepth) items.push(this.finish(chunk.subarray(from, at + 1)));
      }
    }
    if (this.item) this.keep(chunk.subarray(from));
    return items;
  }

  private open(byte: number): void {
    if (this.listDepth === undefined && this.depth < MAX_PATH) {
      this.path[this.depth] = this.key;
      if (byte === OPEN_LIST && this.wanted(this.path.slice(1, this.depth + 1))) {
        this.listDepth = this.depth + 1;
        this.found = true;
      }
    }
    this.depth++;
  }

  /** Gives the index of the closing quote, or the chunk's length. */
  private skipString(chunk: Buffer, from: number): number {
    let at = this.escaped ? from + 1 : from;
    for (; at < chunk.length; at++) {
      const byte = chunk[at];
      if (byte === QUOTE) break;
      if (byte === BACKSLASH) at++;
    }
    this.escaped = at > chunk.length;
    this.inString = at >= chunk.length;
    if (!this.item && this.key.length < MAX_KEY)
      this.key += chunk.toString('latin1', from, Math.min(at, from + MAX_KEY));
    return at;
  }

  private keep(part: Buffer): void {
    if (!this.item) return;
    this.item.size += part.length;
    if (this.item.size > MAX_ENTRY_BYTES) this.item.parts = [];
    else this.item.parts.push(part);
  }

  private finish(last: Buffer): Buffer | undefined {
    this.keep(last);
    const parts = this.item?.parts ?? [];
    this.item = undefined;
    return parts.length > 1 ? Buffer.concat(parts) : parts[0];
  }
}

const STRING_OR_SLIP = /"[^"\\]*(?:\\.[^"\\]*)*"|-?Infinity|NaN|,(?=\s*[}\]])/g;

/** Python writes `NaN` and `Infinity`, and an edit by hand leaves a comma before a bracket. */
function parseLeniently(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return JSON.parse(
      text.replace(STRING_OR_SLIP, (found) => (found[0] === '"' ? found : found === ',' ? '' : 'null')),
    );
  }
}

export function parseJson(bytes: Buffer | undefined, warn: (message: string) => void): unknown {
  if (!bytes) throw entryTooLarge();
  try {
    return parseLeniently(textOfUtf8(bytes, warn).replace(/^\ufeff/, ''));
  } catch (error) {
    // V8 quotes the text around the fault, which may be a secret or an escape code.
    throw new UserError(`it is not valid JSON (${messageOf(error).replace(/, (\.\.\.)?".*/s, '')})`);
  }
}

/** The items of the lists that `wanted` picks from UTF-8 JSON. `missing` is the fault of a file with no such list. */
export async function* jsonItems(
  chunks: AsyncIterable<Buffer>,
  wanted: (keys: string[]) => boolean,
  missing: string,
): AsyncGenerator<Buffer | undefined> {
  const splitter = new ListSplitter(wanted);
  for await (const chunk of chunks) yield* splitter.push(chunk);
  if (!splitter.complete) throw new UserError('it is cut short, or a quote or bracket is missing', 'damaged');
  if (!splitter.found) throw new UserError(missing, 'unknown-format');
}

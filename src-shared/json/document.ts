import {
  BACKSLASH,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  COLON,
  COMMA,
  isOpener,
  isScalar,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  skipSpace,
  stringEnd,
  valueEnd,
  wordEnd,
} from './scan.ts';

export type JsonType = 'object' | 'array' | 'string' | 'number' | 'boolean' | 'null';

/** The parent of a top-level value. There are several of those in newline-delimited JSON. */
export const TOP = -1;

const START = 0;
/** Where a member's key starts, or an element's position. */
const LABEL = 1;
const PARENT = 2;
const AFTER = 3;
const FIELDS = 4;

const TYPES: Record<string, JsonType> = {
  '{': 'object',
  '[': 'array',
  '"': 'string',
  t: 'boolean',
  f: 'boolean',
  n: 'null',
};
const SHORT_STRING = 12;
const IDENTIFIER = /^[A-Za-z_][A-Za-z0-9_]*$/;
const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

function unquote(source: string): string {
  try {
    return JSON.parse(source);
  } catch {
    return source.slice(1, -1);
  }
}

/** A string's content from `from` on, if it is short and plain. For those a `TextDecoder` costs more than it saves. */
function shortAscii(bytes: Uint8Array, from: number): string | undefined {
  let text = '';
  for (let at = from; at < from + SHORT_STRING; at++) {
    const byte = bytes[at] ?? BACKSLASH;
    if (byte === QUOTE) return text;
    if (byte === BACKSLASH || byte > 0x7f) return undefined;
    text += String.fromCharCode(byte);
  }
  return undefined;
}

/**
 * UTF-8 JSON, indexed and not converted: 64-bit numbers, key order and repeated keys stay intact, at 16 bytes a value.
 * A node is a number, counted from 0 in the order of the text. Faulty or cut JSON is read as far as `faultAt`.
 */
export class JsonDocument {
  size = 0;
  /** The byte at which the text stopped being JSON. It equals the length where the text ends too soon. */
  readonly faultAt: number | undefined;
  #tape: Int32Array;

  constructor(readonly bytes: Uint8Array) {
    this.#tape = new Int32Array((16 + (bytes.length >> 4)) * FIELDS);
    this.faultAt = this.#read();
  }

  static of(text: string): JsonDocument {
    return new JsonDocument(new TextEncoder().encode(text));
  }

  type(node: number): JsonType {
    return TYPES[String.fromCharCode(this.bytes[this.start(node)] ?? 0)] ?? 'number';
  }

  parent(node: number): number {
    return this.#field(node, PARENT);
  }

  /** The first node that is not inside this one. */
  after(node: number): number {
    return node === TOP ? this.size : this.#field(node, AFTER) || this.size;
  }

  *children(node: number): Generator<number> {
    for (let child = node + 1, end = this.after(node); child < end; child = this.after(child)) yield child;
  }

  /** A member's name, or an element's position. */
  key(node: number): string | number {
    const label = this.#field(node, LABEL);
    if (!this.#inObject(node)) return label;
    return unquote(utf8.decode(this.bytes.subarray(label, stringEnd(this.bytes, label))));
  }

  /** The last member of this name, which is the one that `JSON.parse` keeps, or the element at this position. */
  member(node: number, name: string | number): number | undefined {
    const isName = typeof name === 'string';
    if (isName !== (node !== TOP && this.bytes[this.start(node)] === OPEN_OBJECT)) return undefined;
    let found: number | undefined;
    for (let child = node + 1, end = this.after(node); child < end; child = this.after(child))
      if (isName ? this.#isNamed(child, name) : this.#field(child, LABEL) === name) found = child;
    return found;
  }

  start(node: number): number {
    return this.#field(node, START);
  }

  end(node: number): number {
    return valueEnd(this.bytes, this.start(node));
  }

  /** A value as it was written, or its first `limit` bytes. */
  source(node: number, limit = Number.POSITIVE_INFINITY): string {
    const bytes = this.bytes.subarray(this.start(node), this.start(node) + limit);
    return utf8.decode(bytes.subarray(0, valueEnd(bytes, 0)));
  }

  /** What a string holds. Nothing for a value of another type. */
  string(node: number | undefined): string | undefined {
    if (node === undefined || this.bytes[this.start(node)] !== QUOTE) return undefined;
    return shortAscii(this.bytes, this.start(node) + 1) ?? unquote(this.source(node));
  }

  /** As `$.items[0]["unit price"]` (RFC 9535). */
  path(node: number): string {
    let path = '';
    for (let at = node; this.parent(at) !== TOP; at = this.parent(at)) {
      const key = this.key(at);
      path = (typeof key === 'string' && IDENTIFIER.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`) + path;
    }
    return `$${path}`;
  }

  /** The last node whose key or value starts at or before a byte. */
  nodeAt(offset: number): number {
    let low = 0;
    for (let high = this.size - 1; low < high; ) {
      const middle = (low + high + 1) >> 1;
      if (this.#field(middle, this.#inObject(middle) ? LABEL : START) <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  #field(node: number, field: number): number {
    return this.#tape[node * FIELDS + field] ?? 0;
  }

  /** Compares bytes while they are plain ASCII, which is many times quicker than decoding the key. */
  #isNamed(member: number, name: string): boolean {
    for (let at = this.#field(member, LABEL) + 1, index = 0; ; at++, index++) {
      const byte = this.bytes[at] ?? QUOTE;
      if (byte === QUOTE) return index === name.length;
      if (byte === BACKSLASH || byte > 0x7f) return this.key(member) === name;
      if (byte !== name.charCodeAt(index)) return false;
    }
  }

  #inObject(node: number): boolean {
    const parent = this.parent(node);
    return parent !== TOP && this.bytes[this.start(parent)] === OPEN_OBJECT;
  }

  #add(start: number, label: number, parent: number, after: number): void {
    const at = this.size++ * FIELDS;
    if (at === this.#tape.length) {
      const larger = new Int32Array(at * 2);
      larger.set(this.#tape);
      this.#tape = larger;
    }
    this.#tape[at + START] = start;
    this.#tape[at + LABEL] = label;
    this.#tape[at + PARENT] = parent;
    this.#tape[at + AFTER] = after;
  }

  /** A loop and not a recursion, so that no depth overflows the stack. */
  #read(): number | undefined {
    const { bytes } = this;
    let parent = TOP;
    let closer = -1;
    let label = 0;
    for (let at = skipSpace(bytes, 0); ; ) {
      if (closer === CLOSE_OBJECT) {
        if (bytes[at] !== QUOTE) return at;
        label = at;
        at = skipSpace(bytes, stringEnd(bytes, at));
        if (bytes[at] !== COLON) return Math.min(at, bytes.length);
        at = skipSpace(bytes, at + 1);
      }

      const byte = bytes[at];
      if (isOpener(byte)) {
        this.#add(at, label, parent, 0);
        parent = this.size - 1;
        closer = byte === OPEN_ARRAY ? CLOSE_ARRAY : CLOSE_OBJECT;
        label = 0;
        at = skipSpace(bytes, at + 1);
        if (bytes[at] !== closer) continue;
      } else {
        const end = byte === QUOTE ? stringEnd(bytes, at) : wordEnd(bytes, at);
        if (end > bytes.length) return bytes.length;
        if (byte !== QUOTE && !isScalar(bytes, at, end)) return end === bytes.length && parent !== TOP ? end : at;
        this.#add(at, label, parent, this.size + 1);
        at = skipSpace(bytes, end);
      }

      while (bytes[at] === closer) {
        this.#tape[parent * FIELDS + AFTER] = this.size;
        label = this.#field(parent, LABEL);
        parent = this.parent(parent);
        closer = parent === TOP ? -1 : bytes[this.start(parent)] === OPEN_ARRAY ? CLOSE_ARRAY : CLOSE_OBJECT;
        at = skipSpace(bytes, at + 1);
      }
      label++;
      if (parent === TOP) {
        if (at === bytes.length) return undefined;
      } else if (bytes[at] === COMMA) at = skipSpace(bytes, at + 1);
      else return at;
    }
  }
}

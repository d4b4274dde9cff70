import { isUtf8 } from 'node:buffer';
import { looksLikeText } from '../kind.ts';
import { type AsJson, type ByteSpan, FormatError } from './format.ts';

/** One item of MessagePack or CBOR. A container of `Infinity` items runs until an `end`. */
export type Item =
  | { type: 'scalar'; json: string; opaque?: boolean }
  | { type: 'array' | 'map'; count: number }
  | { type: 'tag'; tag: bigint }
  | { type: 'end' };

const MAX_DEPTH = 500;

export class Cursor {
  at = 0;

  constructor(readonly bytes: Buffer) {}

  take(length: number): Buffer {
    return this.bytes.subarray(this.#advance(length), this.at);
  }

  /** A big-endian number of 1, 2 or 4 bytes. */
  uint(length: number): number {
    return this.bytes.readUIntBE(this.#advance(length), length);
  }

  fault(what: string): FormatError {
    return new FormatError(`${what} at byte ${(this.at - 1).toLocaleString('en')}`);
  }

  #advance(length: number): number {
    if (length > this.bytes.length - this.at) throw new FormatError('it ends too soon');
    this.at += length;
    return this.at - length;
  }
}

export const literal = (value: number | bigint | boolean | null): Item => ({ type: 'scalar', json: String(value) });
export const text = (value: string): Item => ({ type: 'scalar', json: JSON.stringify(value) });

/** A whole float keeps a `.0`, which tells it from an integer. */
export function float(value: number): Item {
  if (!Number.isFinite(value)) return text(String(value));
  const digits = Object.is(value, -0) ? '-0' : String(value);
  return { type: 'scalar', json: /[.e]/.test(digits) ? digits : `${digits}.0` };
}

/** Bytes as text if that is what they hold, and otherwise as `h'00ff'` (RFC 8949, section 8). */
export function binary(bytes: Buffer, prefix = ''): Item {
  if (!prefix && isUtf8(bytes) && looksLikeText(bytes.toString())) return text(bytes.toString());
  return { type: 'scalar', json: `"${prefix}h'${bytes.toString('hex')}'"`, opaque: bytes.length > 16 };
}

export const utf8Text = (bytes: Buffer): Item => (isUtf8(bytes) ? text(bytes.toString()) : binary(bytes));

/**
 * Writes a sequence of items as JSON, a top-level value to a line. Items are read one by one, since JavaScript values lose
 * repeated keys, key order and where each value was. Redaction needs the last to leave every other byte alone.
 */
export function itemsToJson(
  bytes: Buffer,
  next: (cursor: Cursor) => Item,
  options: { single?: boolean; spans?: boolean },
): AsJson {
  const cursor = new Cursor(bytes);
  const spans: AsJson['spans'] = options.spans ? [] : undefined;

  function members({ type, count }: { type: string; count: number }, depth: number): string {
    const written: string[] = [];
    while (written.length < count) {
      const start = cursor.at;
      const item = next(cursor);
      if (item.type === 'end' && count === Infinity) break;
      if (type === 'array') {
        written.push(write(item, start, depth));
        continue;
      }
      const name = nameOf(item, start, depth);
      const key: ByteSpan = [start, cursor.at];
      written.push(`${name}:${write(next(cursor), key[1], depth, key)}`);
    }
    return type === 'array' ? `[${written.join()}]` : `{${written.join()}}`;
  }

  function nameOf(item: Item, start: number, depth: number): string {
    const known = spans?.length ?? 0;
    // Each key within a key doubles the escapes, so keys get only a few levels.
    const json = write(item, start, Math.max(depth, MAX_DEPTH - 4));
    spans?.splice(known);
    return json.startsWith('"') ? json : JSON.stringify(json);
  }

  function write(item: Item, start: number, depth: number, key?: ByteSpan): string {
    if (depth > MAX_DEPTH) throw cursor.fault('it is nested too deeply');
    if (item.type === 'end') throw cursor.fault('there is a stray end mark');
    if (item.type === 'scalar') {
      spans?.push({ key, value: [start, cursor.at], opaque: item.opaque });
      return item.json;
    }
    spans?.push({ key });
    if (item.type !== 'tag') return members(item, depth + 1);
    spans?.push({});
    return `{"tag":${item.tag},"value":${value(depth + 1)}}`;
  }

  function value(depth: number): string {
    const start = cursor.at;
    return write(next(cursor), start, depth);
  }

  const values = [value(0)];
  if (options.single && cursor.at < bytes.length) throw cursor.fault('more follows the value that ends');
  while (cursor.at < bytes.length) values.push(value(0));
  return { json: values.join('\n'), spans };
}

/** The shortest decimal that reads back as the same 32-bit float, so that 0.1 is not 0.10000000149011612. */
export function float32(exact: number): Item {
  for (let digits = 1; digits < 10; digits++) {
    const short = Number(exact.toPrecision(digits));
    if (Object.is(Math.fround(short), exact)) return float(short);
  }
  return float(exact);
}

import type { ByteString } from '../../../src-shared/model/index.ts';
import { base64Spellings, layersOf, standsAlone, toJson, toPercent, unescaped } from './encodings.ts';

/** A shorter value cannot be told from chance. */
const MIN_VALUE_LENGTH = 6;
/** A shorter one counts only where it is not part of a longer word. */
const FOUND_ANYWHERE = 12;
const FILTER_BITS = 24;

export interface Found {
  start: number;
  end: number;
  /** The value's number in the set. */
  number: number;
}

/** Makes base64's two alphabets alike, and a space like the `+` that stands for it in a form. */
const FOLDED = Uint8Array.from({ length: 256 }, (_, byte) => ({ 32: 43, 45: 43, 95: 47 })[byte] ?? byte);

/** Never 0, which marks a free slot. At 52 bits, two spellings are not taken for each other. */
function fingerprint(text: string, start: number, end: number): number {
  let [a, b] = [0x811c9dc5, end - start];
  for (let at = start; at < end; at++) {
    const byte = FOLDED[text.charCodeAt(at)] ?? 0;
    a = Math.imul(a ^ byte, 0x01000193);
    b = Math.imul(b ^ (b >>> 15) ^ byte, 0x5bd1e995) + at - start;
  }
  return (b >>> 12) * 2 ** 32 + (a >>> 0) + 1;
}

/** Takes one more byte into a hash of the last `MIN_VALUE_LENGTH`, out of which older ones are shifted. */
const rolled = (hash: number, code: number): number => ((hash << 5) ^ (FOLDED[code] ?? 0)) & 0x3fffffff;
const bitOf = (hash: number, length: number): number =>
  Math.imul(hash ^ Math.imul(length, 0x27d4eb2f), 0x9e3779b1) >>> (32 - FILTER_BITS);

/**
 * Finds any of very many values in a text, in one pass and in any encoding. It keeps fingerprints and not the values,
 * so that each takes about 100 bytes however long it is.
 */
export class ValueSet {
  size = 0;
  /** Says whether some spelling may start with these bytes, and whether one that does may have this length. */
  readonly #filter = new Uint8Array(2 ** (FILTER_BITS - 3));
  /** The lengths of the spellings, longest first. */
  #lengths: number[] = [];
  #prints = new Float64Array(64);
  /** The number of each fingerprint's value, negative for a spelling in base64. */
  #numbers = new Int32Array(64);
  #used = 0;

  /** A value's number, counted from 1 in the order of adding. */
  numberOf(value: ByteString): number | undefined {
    const plain = unescaped(value);
    return Math.abs(this.#numbers[this.#slotOf(fingerprint(plain, 0, plain.length))] ?? 0) || undefined;
  }

  add(value: ByteString): number | undefined {
    const [known, plain] = [this.numberOf(value), unescaped(value)];
    if (known || plain.length < MIN_VALUE_LENGTH) return known;
    const number = ++this.size;
    this.#put(plain, number);
    for (const inner of new Set([plain, value, toPercent(plain), toJson(plain)]))
      for (const spelling of base64Spellings(inner)) this.#put(spelling, -number);
    return number;
  }

  /** Where the values stand in a text, in order and without overlaps. */
  find(text: ByteString): Found[] {
    if (this.size === 0) return [];
    const all: Found[] = [];
    for (const layer of layersOf(text)) {
      for (const { start, end, number } of this.#scan(layer.text))
        all.push({ start: layer.offsetOf(start), end: layer.offsetOf(end), number });
    }
    const merged: Found[] = [];
    for (const found of all.sort((a, b) => a.start - b.start || b.end - a.end)) {
      const last = merged.at(-1);
      if (last && found.start < last.end) last.end = Math.max(last.end, found.end);
      else merged.push(found);
    }
    return merged;
  }

  #scan(text: string): Found[] {
    const found: Found[] = [];
    for (let [at, hash, reached] = [0, 0, 0]; at < text.length; at++) {
      hash = rolled(hash, text.charCodeAt(at));
      if (!this.#has(bitOf(hash, 0))) continue;
      const start = at + 1 - MIN_VALUE_LENGTH;
      for (const length of this.#lengths) {
        const end = start + length;
        if (start < 0 || end <= reached) break;
        if (end > text.length || !this.#has(bitOf(hash, length))) continue;
        const number = this.#numbers[this.#slotOf(fingerprint(text, start, end))] ?? 0;
        if (number === 0 || (number > 0 && length < FOUND_ANYWHERE && !standsAlone(text, start, end))) continue;
        // In base64 the value's last bits are in one more character, which padding may follow.
        const tail = number < 0 ? (/^[\w+/-]?={0,2}(?![\w+/-])/.exec(text.slice(end, end + 4))?.[0].length ?? 0) : 0;
        found.push({ start, end: end + tail, number: Math.abs(number) });
        reached = end;
      }
    }
    return found;
  }

  #has(bit: number): boolean {
    return ((this.#filter[bit >>> 3] ?? 0) & (1 << (bit & 7))) !== 0;
  }

  #put(spelling: string, number: number): void {
    const { length } = spelling;
    let hash = 0;
    for (let at = 0; at < MIN_VALUE_LENGTH; at++) hash = rolled(hash, spelling.charCodeAt(at));
    for (const bit of [bitOf(hash, 0), bitOf(hash, length)])
      this.#filter[bit >>> 3] = (this.#filter[bit >>> 3] ?? 0) | (1 << (bit & 7));
    if (!this.#lengths.includes(length)) this.#lengths = [...this.#lengths, length].sort((a, b) => b - a);
    if (++this.#used > this.#prints.length * 0.75) this.#grow();
    this.#store(fingerprint(spelling, 0, length), number);
  }

  #store(print: number, number: number): void {
    const slot = this.#slotOf(print);
    this.#prints[slot] = print;
    this.#numbers[slot] ||= number;
  }

  #grow(): void {
    const [prints, numbers] = [this.#prints, this.#numbers];
    this.#prints = new Float64Array(prints.length * 2);
    this.#numbers = new Int32Array(prints.length * 2);
    for (const [slot, print] of prints.entries()) if (print) this.#store(print, numbers[slot] ?? 0);
  }

  /** The slot that holds a fingerprint, or the free one where it would go. */
  #slotOf(print: number): number {
    const mask = this.#prints.length - 1;
    let slot = (print ^ (print / 2 ** 32)) & mask;
    while (this.#prints[slot] !== 0 && this.#prints[slot] !== print) slot = (slot + 1) & mask;
    return slot;
  }
}

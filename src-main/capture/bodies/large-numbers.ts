import type { JsonDocument } from '../../../src-shared/json/document.ts';

/** From here on, a double cannot hold every integer. Its steps are 2 just above it. */
const LARGE = 2 ** 53;
/** A JSONPath's strings, and its numbers that are not the end of a name. */
const QUERY_TOKEN = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|(?<![\w.\x80-\uffff])\d+(?:\.\d+)?(?:e[+-]?\d+)?/gi;

/** The value of a number without its sign, if it is that large. */
function largeValue(digits: string): bigint | undefined {
  const rounded = Number(digits);
  if (rounded < LARGE || rounded === Infinity) return undefined;
  return BigInt(/^\d+(?=(?:\.0+)?$)/.exec(digits)?.[0] ?? rounded);
}

/**
 * Lets a library that knows only doubles compare 64-bit numbers exactly. In a JSON text and in the queries on it, each
 * large number is replaced by a double that stands in the same order among the others.
 */
export class LargeNumbers {
  readonly #places: { start: number; end: number; value: bigint }[] = [];
  readonly #sorted: bigint[];

  constructor(private readonly json: JsonDocument) {
    for (let node = 0; node < json.size; node++) {
      if (json.type(node) !== 'number') continue;
      const digits = json.source(node).replace(/^-/, '');
      const value = largeValue(digits);
      const end = json.end(node);
      if (value !== undefined) this.#places.push({ start: end - digits.length, end, value });
    }
    this.#sorted = [...new Set(this.#places.map(({ value }) => value))].sort((a, b) => (a < b ? -1 : 1));
  }

  /** The document's text with its large numbers replaced. */
  get text(): Uint8Array {
    const { bytes } = this.json;
    let copied = 0;
    const pieces = this.#places.flatMap(({ start, end, value }) => {
      const before = bytes.subarray(copied, start);
      copied = end;
      return [before, Buffer.from(this.#standIn(value))];
    });
    return copied === 0 ? bytes : Buffer.concat([...pieces, bytes.subarray(copied)]);
  }

  inQuery(query: string): string {
    return query.replace(QUERY_TOKEN, (token) => {
      const value = /^\d/.test(token) ? largeValue(token) : undefined;
      return value === undefined ? token : this.#standIn(value);
    });
  }

  /** Every second double is left free for the numbers that the document lacks. */
  #standIn(value: bigint): string {
    let low = 0;
    for (let high = this.#sorted.length; low < high; ) {
      const middle = (low + high) >> 1;
      if ((this.#sorted[middle] ?? 0n) < value) low = middle + 1;
      else high = middle;
    }
    return String(LARGE + 4 * low + (this.#sorted[low] === value ? 2 : 0));
  }
}

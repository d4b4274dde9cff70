import type { ByteString } from '../../../src-shared/model/index.ts';
import {
  base64Spellings,
  type Encoding,
  encodingsIn,
  fromBase64,
  layersOf,
  standsAlone,
  toPercent,
  unescaped,
} from './encodings.ts';

/** A shorter value counts only where it is not part of a longer word, and is not looked for in base64. */
const DISTINCT = 8;

export interface Match {
  start: number;
  end: number;
  encodings: Encoding[];
}

const longestWord = (text: string): string =>
  (text.match(/[A-Za-z\d]+/g) ?? []).reduce((longest, word) => (word.length > longest.length ? word : longest), '');

/** Looks for one value, plain, percent-encoded, JSON-escaped, as HTML or in base64. */
export class ValueSearch {
  /** Letters and digits, which no escape touches. A text that holds none of these does not hold the value. */
  readonly anchors: string[];
  readonly #spellings: { text: string; base64: boolean }[];
  readonly #shortest: number;
  #last?: { text: ByteString; match: Match };

  constructor(value: ByteString) {
    const plain = unescaped(value);
    const decoded = /^[\w+/-]{16,}={0,2}$/.test(plain) ? fromBase64(plain) : '';
    const own = [plain, plain.replaceAll(' ', '+'), ...(/^[!-~]+$/.test(decoded) ? [decoded] : [])];
    const encoded = plain.length < DISTINCT ? [] : [plain, toPercent(plain)].flatMap(base64Spellings);
    const forUrls = encoded.map((text) => text.replaceAll('+', '-').replaceAll('/', '_'));
    this.#spellings = [
      ...[...new Set(own)].map((text) => ({ text, base64: false })),
      ...[...new Set([...encoded, ...forUrls])].map((text) => ({ text, base64: true })),
    ];
    this.#shortest = Math.min(...this.#spellings.map(({ text }) => text.length));
    this.anchors = [...new Set(this.#spellings.map(({ text }) => longestWord(text).slice(-48)))];
  }

  mayBeIn(text: string | Buffer): boolean {
    return this.anchors.some((anchor) => text.includes(anchor));
  }

  /** The first place in a text, in the plainest spelling that it has. */
  find(text: ByteString): Match | undefined {
    // A token stands in the same header of request after request.
    if (text === this.#last?.text) return this.#last.match;
    const match = text.length >= this.#shortest && this.mayBeIn(text) ? this.#search(text) : undefined;
    if (match) this.#last = { text, match };
    return match;
  }

  #search(text: ByteString): Match | undefined {
    for (const layer of layersOf(text)) {
      for (const { text: spelling, base64 } of this.#spellings) {
        for (let at = layer.text.indexOf(spelling); at >= 0; at = layer.text.indexOf(spelling, at + 1)) {
          const after = at + spelling.length;
          if (!base64 && spelling.length < 2 * DISTINCT && !standsAlone(layer.text, at, after)) continue;
          // `%20` holds the digits of 20, but is not that number.
          if (!base64 && /%$/.test(layer.text.charAt(at - 1)) && /^[\da-f]{2}/i.test(spelling)) continue;
          const [start, end] = [layer.offsetOf(at), layer.offsetOf(after)];
          const escapes = end - start === spelling.length ? [] : encodingsIn(text.slice(start, end));
          return { start, end, encodings: base64 ? ['base64', ...escapes] : escapes };
        }
      }
    }
    return undefined;
  }
}

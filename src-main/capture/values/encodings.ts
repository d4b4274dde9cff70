import { type ByteString, onWire } from '../../../src-shared/model/index.ts';

/** Text in this folder is as on the wire, a character for a byte, so that values compare alike wherever they stand. */
export type Encoding = 'percent' | 'json' | 'html' | 'base64';

const PERCENT = /%[\da-f]{2}/gi;
const JSON_ESCAPE = /(?:\\u[\da-fA-F]{4}){1,64}|\\["\\/bfnrt]/g;
const ENTITY = /&(?:#\d{1,6}|#[xX][\da-fA-F]{1,5}|amp|lt|gt|quot|apos);/g;
const ESCAPE = new RegExp(`%[\\da-fA-F]{2}|${JSON_ESCAPE.source}|${ENTITY.source}`, 'g');
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
/** A URL in a parameter of a URL in a JSON string is three deep. */
const MAX_LAYERS = 4;

function undo(escaped: string): ByteString {
  if (escaped[0] === '%') return String.fromCharCode(Number.parseInt(escaped.slice(1), 16));
  if (escaped[0] === '\\') return onWire(JSON.parse(`"${escaped}"`));
  return ENTITIES[escaped.slice(1, -1)] ?? onWire(String.fromCodePoint(Number(`0${escaped.slice(2, -1)}`)));
}

export const fromPercent = (text: ByteString): ByteString => text.replace(PERCENT, undo);
export const fromJson = (text: ByteString): ByteString => text.replace(JSON_ESCAPE, undo);
export const fromHtml = (text: ByteString): ByteString => text.replace(ENTITY, undo);
export const fromBase64 = (text: string): ByteString => Buffer.from(text, 'base64').toString('latin1');

export const toPercent = (text: ByteString): string =>
  text.replace(/[^\w.~-]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`);
export const toJson = (text: ByteString): ByteString => JSON.stringify(text).slice(1, -1);
export const toHtml = (text: ByteString): ByteString => text.replace(/[&<>"']/g, (one) => `&#${one.charCodeAt(0)};`);
export const toBase64 = (text: ByteString): string => Buffer.from(text, 'latin1').toString('base64');

/** A text with some rounds of escapes undone. */
export interface Layer {
  text: ByteString;
  /** The offset in the original text that an offset in this one stands for. */
  offsetOf(at: number): number;
}

function nextLayer(outer: Layer): Layer | undefined {
  /** Where each escape ends in the new text, and by how much the text has shrunk up to there. */
  const [ends, shifts]: [number[], number[]] = [[], []];
  let shift = 0;
  const text = outer.text.replace(ESCAPE, (escaped, at: number) => {
    const plain = undo(escaped);
    ends.push(at - shift + plain.length);
    shift += escaped.length - plain.length;
    shifts.push(shift);
    return plain;
  });
  function offsetOf(at: number): number {
    let low = 0;
    for (let high = ends.length; low < high; ) {
      const middle = (low + high) >> 1;
      if ((ends[middle] ?? 0) <= at) low = middle + 1;
      else high = middle;
    }
    return outer.offsetOf(at + (shifts[low - 1] ?? 0));
  }
  return ends.length > 0 ? { text, offsetOf } : undefined;
}

/** A text as it is, and then with each further round of percent-encoding, JSON escapes and HTML entities undone. */
export function* layersOf(text: ByteString): Generator<Layer> {
  let layer: Layer | undefined = { text, offsetOf: (at) => at };
  for (let depth = 0; layer && depth <= MAX_LAYERS; depth++) {
    yield layer;
    layer = nextLayer(layer);
  }
}

/** A value with all its escapes undone, which is the same for each of its spellings. */
export const unescaped = (value: ByteString): ByteString => [...layersOf(value)].at(-1)?.text ?? value;

/** The characters of base64 that a value alone decides, for each of the three offsets at which it can stand in a text. */
export function base64Spellings(value: ByteString): string[] {
  return [0, 1, 2].map((offset) =>
    toBase64('\0'.repeat(offset) + value).slice(
      Math.ceil((offset * 4) / 3),
      Math.floor(((offset + value.length) * 4) / 3),
    ),
  );
}

/** The encodings that show in the way a value was written. */
export function encodingsIn(written: string): Encoding[] {
  const marks = [
    ['percent', PERCENT],
    ['json', JSON_ESCAPE],
    ['html', ENTITY],
  ] as const;
  return marks.filter(([, mark]) => written.search(mark) >= 0).map(([name]) => name);
}

const ALPHANUMERIC = /[A-Za-z\d]/;

/** Whether a stretch of text is not merely part of a longer word or number. */
export const standsAlone = (text: string, start: number, end: number): boolean =>
  !(ALPHANUMERIC.test(text.charAt(start)) && ALPHANUMERIC.test(text.charAt(start - 1))) &&
  !(ALPHANUMERIC.test(text.charAt(end - 1)) && ALPHANUMERIC.test(text.charAt(end)));

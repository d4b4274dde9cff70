import { type Header, headerTokens } from '../../../src-shared/model/index.ts';

export type Coding = 'gzip' | 'deflate' | 'br' | 'zstd';

/** The most that one body may unpack to, at each layer. */
export const MAX_DECODED_BYTES = 128 * 1024 * 1024;
/** Each layer can cost the whole limit, so their number is bounded too. */
export const MAX_CODINGS = 5;

const NAMES = new Map<string, Coding>([
  ['gzip', 'gzip'],
  ['x-gzip', 'gzip'],
  ['deflate', 'deflate'],
  ['x-deflate', 'deflate'],
  ['br', 'br'],
  ['zstd', 'zstd'],
]);

/** What sloppy servers put in `Content-Encoding` when they mean none. */
const NO_CODING = new Set(['identity', 'none', 'utf-8', 'utf8', 'binary', '8bit', '7bit']);

export const codingNamed = (name: string): Coding | undefined => NAMES.get(name);

/** The codings of a message's body, in the order that they were applied. Empty for a plain body. */
export function contentCodings(headers: readonly Header[]): string[] {
  return headerTokens(headers, 'content-encoding').filter((name) => !NO_CODING.has(name));
}

/** RFC 9110 §8.4.1.2 wants the wrapper of RFC 1950 around `deflate`, and many servers leave it out. */
export function hasZlibWrapper(start: Uint8Array): boolean {
  const [method = 0, flags = 0] = start;
  return (method & 0x0f) === 8 && method >> 4 <= 7 && ((method << 8) | flags) % 31 === 0;
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export type DecodeProblem = 'cut' | 'damaged' | 'too-large' | 'unknown-coding';

export function describeProblem(problem: DecodeProblem, coding: string, limit: number): string {
  switch (problem) {
    case 'cut':
      return `The ${coding} stream ends early.`;
    case 'damaged':
      return `The body is marked as ${coding}, but is damaged or is not ${coding}.`;
    case 'too-large':
      return `The ${coding} stream unpacks to more than ${limit >= 2 ** 20 ? `${Math.round(limit / 2 ** 20)} MB` : `${limit} bytes`}.`;
    case 'unknown-coding':
      return `Tapline cannot decode the content encoding "${coding}".`;
  }
}

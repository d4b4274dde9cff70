import zlib from 'node:zlib';
import type { BodyInfo, Header } from '../../../src-shared/model/index.ts';
import { codeOf } from '../../../src-shared/user-error.ts';
import {
  asBuffer,
  type Coding,
  codingNamed,
  contentCodings,
  type DecodeProblem,
  describeProblem,
  hasZlibWrapper,
  MAX_CODINGS,
  MAX_DECODED_BYTES,
} from './codings.ts';
import { ZstdReader } from './zstd.ts';

export interface DecodedBody {
  /** All that could be decoded or, when nothing could, the bytes as they came. */
  bytes: Buffer;
  /** False when `bytes` are the ones that came, still in their encoding. */
  decoded: boolean;
  problem?: DecodeProblem;
  /** The problem, in a sentence. */
  warning?: string;
}

interface Layer {
  bytes?: Buffer;
  problem?: DecodeProblem;
}

/** A few seconds of moving memory. Only a stream made to be slow needs more. */
const MAX_ZSTD_SHIFT = 2 ** 35;

const isTooLarge = (error: unknown): boolean => codeOf(error) === 'ERR_BUFFER_TOO_LARGE';

function unpack(coding: Exclude<Coding, 'zstd'>, input: Buffer, maxOutputLength: number, whole: boolean): Buffer {
  const flush = coding === 'br' ? zlib.constants.BROTLI_OPERATION_FLUSH : zlib.constants.Z_SYNC_FLUSH;
  const options = whole ? { maxOutputLength } : { maxOutputLength, finishFlush: flush };
  if (coding === 'br') return zlib.brotliDecompressSync(input, options);
  if (coding === 'gzip') return zlib.gunzipSync(input, options);
  return hasZlibWrapper(input) ? zlib.inflateSync(input, options) : zlib.inflateRawSync(input, options);
}

/** zlib keeps no output when it fails, so look for the longest start of the input that it accepts. */
function salvage(coding: Exclude<Coding, 'zstd'>, input: Buffer, limit: number): Layer {
  let bytes: Buffer | undefined;
  let good = 0;
  let bad = input.length + 1;
  let spent = 0;
  for (let length = input.length; length > good && spent < 2 * limit; length = (good + bad) >>> 1) {
    try {
      bytes = unpack(coding, input.subarray(0, length), limit, false);
      good = length;
    } catch (error) {
      if (isTooLarge(error)) return { problem: 'too-large' };
      bad = length;
    }
    spent += Math.max(length, bytes?.length ?? 0);
  }
  return { bytes, problem: good === input.length ? 'cut' : 'damaged' };
}

function decodeZstd(input: Buffer, limit: number): Layer {
  const reader = new ZstdReader();
  const blocks: Buffer[] = [];
  let size = 0;
  try {
    for (const block of reader.push(input)) {
      size += block.length;
      if (size > limit || reader.shifted > MAX_ZSTD_SHIFT) return { problem: 'too-large' };
      blocks.push(block);
    }
    return { bytes: Buffer.concat(blocks), problem: reader.complete ? undefined : 'cut' };
  } catch (error) {
    return isTooLarge(error) ? { problem: 'too-large' } : { bytes: Buffer.concat(blocks), problem: 'damaged' };
  }
}

function decodeLayer(name: string, input: Buffer, limit: number): Layer {
  const coding = codingNamed(name);
  if (!coding) return { problem: 'unknown-coding' };
  if (coding === 'zstd') return decodeZstd(input, limit);
  try {
    return { bytes: unpack(coding, input, limit, true) };
  } catch (error) {
    return isTooLarge(error) ? { problem: 'too-large' } : salvage(coding, input, limit);
  }
}

/** Undoes content codings, given in the order that they were applied. It never throws. */
export function decodeContent(body: Uint8Array, codings: readonly string[], limit = MAX_DECODED_BYTES): DecodedBody {
  const original = asBuffer(body);
  const result: DecodedBody = { bytes: original, decoded: true };
  if (original.length === 0) return result;
  const layers = codings.length > MAX_CODINGS ? [codings.join(', ')] : [...codings].reverse();
  for (const name of layers) {
    const { bytes, problem } = decodeLayer(name, result.bytes, limit);
    if (problem) {
      result.problem ??= problem;
      result.warning ??= describeProblem(problem, name, limit);
    }
    if (!bytes || (problem && bytes.length === 0)) return { ...result, bytes: original, decoded: false };
    result.bytes = bytes;
  }
  return result;
}

/** A stored body without its `Content-Encoding`. `info` says whether a file had already undone it. */
export function decodeBody(
  body: Uint8Array,
  headers: readonly Header[],
  info?: Pick<BodyInfo, 'decoded'>,
  limit = MAX_DECODED_BYTES,
): DecodedBody {
  return decodeContent(body, info?.decoded ? [] : contentCodings(headers), limit);
}

import { pipeline, Readable, type Transform } from 'node:stream';
import zlib from 'node:zlib';
import { codeOf, UserError } from '../../../src-shared/user-error.ts';
import {
  asBuffer,
  type Coding,
  codingNamed,
  type DecodeProblem,
  describeProblem,
  hasZlibWrapper,
  MAX_CODINGS,
} from './codings.ts';
import { ZstdReader } from './zstd.ts';

type Chunks = AsyncIterable<Uint8Array>;

function decoderFor(coding: Exclude<Coding, 'zstd'>, start: Buffer): Transform {
  if (coding === 'br') return zlib.createBrotliDecompress();
  if (coding === 'gzip') return zlib.createGunzip();
  return hasZlibWrapper(start) ? zlib.createInflate() : zlib.createInflateRaw();
}

async function* unpackZlib(coding: Exclude<Coding, 'zstd'>, source: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  let start = Buffer.alloc(0);
  while (start.length < 2) {
    const next = await source.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  if (start.length === 0) return;
  const decoder = decoderFor(coding, start);
  decoder.write(start);
  // A fault on either side surfaces in the iteration.
  yield* pipeline(Readable.from(source, { objectMode: false }), decoder, () => {});
}

async function* unpackZstd(source: Chunks): AsyncGenerator<Buffer> {
  const reader = new ZstdReader();
  for await (const chunk of source) yield* reader.push(chunk);
  if (!reader.complete) throw Object.assign(new Error('unexpected end of file'), { code: 'Z_BUF_ERROR' });
}

async function* decodeLayer(source: Chunks, name: string, limit: number): AsyncGenerator<Buffer> {
  const fault = (problem: DecodeProblem, cause?: unknown): UserError =>
    new UserError(describeProblem(problem, name, limit), 'bad-encoding', { cause });
  const coding = codingNamed(name);
  if (!coding) throw fault('unknown-coding');
  let sourceFailed = false;
  async function* watched(): AsyncGenerator<Buffer> {
    try {
      for await (const chunk of source) yield asBuffer(chunk);
    } catch (error) {
      sourceFailed = true;
      throw error;
    }
  }
  let size = 0;
  try {
    for await (const chunk of coding === 'zstd' ? unpackZstd(watched()) : unpackZlib(coding, watched())) {
      size += chunk.length;
      if (size > limit) break;
      yield chunk;
    }
  } catch (error) {
    throw sourceFailed ? error : fault(codeOf(error) === 'Z_BUF_ERROR' ? 'cut' : 'damaged', error);
  }
  if (size > limit) throw fault('too-large');
}

/**
 * Undoes content codings as the body arrives, with back-pressure, so there is no limit unless one is given.
 * A cut, damaged or unknown coding throws a `UserError` coded `bad-encoding`; the source's own errors pass as they are.
 */
export function decodeStream(source: Chunks, codings: readonly string[], limit = Infinity): Chunks {
  const layers = codings.length > MAX_CODINGS ? [codings.join(', ')] : codings;
  return layers.reduceRight((chunks, name) => decodeLayer(chunks, name, limit), source);
}

import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import iconv from 'iconv-lite';
import { codeOf, UserError } from '../../../../src-shared/user-error.ts';
import { asBuffer, decodeStream, detectCharset } from '../../../wire/content/index.ts';
import { MAX_UNPACKED_BYTES, unpacksTooLarge } from './limits.ts';

const START_BYTES = 16 * 1024;

/** A stream whose first bytes can be looked at before it is read. */
export interface Peeked {
  start: Buffer;
  /** Everything, `start` included. */
  chunks: AsyncIterable<Buffer>;
}

export async function peek(source: AsyncIterable<Buffer>): Promise<Peeked> {
  const iterator = source[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  let fault: { error: unknown } | undefined;
  try {
    while (start.length < START_BYTES) {
      const next = await iterator.next();
      if (next.done) break;
      start = Buffer.concat([start, next.value]);
    }
  } catch (error) {
    if (start.length === 0) throw error;
    fault = { error };
  }
  async function* chunks(): AsyncGenerator<Buffer> {
    yield start;
    if (fault) throw fault.error;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { start, chunks: chunks() };
}

async function* gunzip(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let size = 0;
  try {
    for await (const chunk of decodeStream(chunks, ['gzip'])) {
      size += chunk.length;
      if (size > MAX_UNPACKED_BYTES) throw unpacksTooLarge();
      yield asBuffer(chunk);
    }
  } catch (error) {
    throw codeOf(error) === 'bad-encoding' ? new UserError('its gzip data is damaged or cut short', 'damaged') : error;
  }
}

export interface Source extends Peeked {
  gzipped: boolean;
  /** The share of the file that has been read. */
  progress(): number;
  close(): void;
}

/** A file's content, unpacked if it is gzipped. */
export async function openSource(path: string): Promise<Source> {
  const { size } = await stat(path);
  const file = createReadStream(path, { highWaterMark: 256 * 1024 });
  const close = (): void => void file.destroy();
  try {
    const stored = await peek(file);
    const gzipped = stored.start[0] === 0x1f && stored.start[1] === 0x8b;
    const content = gzipped ? await peek(gunzip(stored.chunks)) : stored;
    return { ...content, gzipped, close, progress: () => Math.min(1, file.bytesRead / (size || 1)) };
  } catch (error) {
    close();
    throw error;
  }
}

/** JSON and XML start with an ASCII character, so a zero beside it gives away UTF-16 that has no mark. */
function charsetOf(start: Buffer): { charset: string; bom: boolean } {
  const found = detectCharset(start);
  if (found.bom) return found;
  if (start[0] && start[1] === 0) return { charset: 'utf-16le', bom: false };
  if (start[0] === 0 && start[1]) return { charset: 'utf-16be', bom: false };
  return found.source === 'document' && start.includes('<?xml') ? found : { charset: 'utf-8', bom: false };
}

/** Text in any marked or declared encoding, as UTF-8 without a byte-order mark. */
export function asUtf8({ start, chunks }: Peeked): Promise<Peeked> {
  const { charset, bom } = charsetOf(start);
  async function* converted(): AsyncGenerator<Buffer> {
    const decoder = charset === 'utf-8' ? undefined : iconv.getDecoder(charset);
    let skip = bom ? 3 : 0;
    for await (const chunk of chunks) {
      yield decoder ? Buffer.from(decoder.write(chunk)) : chunk.subarray(skip);
      skip = 0;
    }
  }
  return peek(converted());
}

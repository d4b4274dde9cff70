import { isUtf8 } from 'node:buffer';
import { mediaType } from '../../../../src-shared/model/index.ts';
import type { BodySource } from '../body.ts';
import { cbor } from './cbor.ts';
import { type AsJson, type BodyFormat, FormatError } from './format.ts';
import { msgpack } from './msgpack.ts';
import { socketIoPolling } from './socket-io-polling.ts';

const FORMATS: readonly BodyFormat[] = [msgpack, cbor, socketIoPolling];

const MAX_BYTES = 16 * 1024 * 1024;
/** Fewer bytes than this are too often valid by chance. */
const MIN_GUESSED_BYTES = 4;
const UNLABELLED = /^$|octet-stream$/;

export interface Decoded extends AsJson {
  format: BodyFormat;
}

type Source = Pick<BodySource, 'bytes' | 'headers' | 'target'>;

export const resemblesFormat = (bytes: Buffer): boolean => FORMATS.some((format) => format.resembles?.(bytes));

function attempt(format: BodyFormat, bytes: Buffer, single: boolean, spans: boolean): Decoded | FormatError {
  try {
    return { format, ...format.toJson(bytes, { single, spans }) };
  } catch (error) {
    if (error instanceof FormatError) return error;
    throw error;
  }
}

/**
 * A body as JSON, if it is labelled as a format that reads so, or has no label and is exactly one value of such a
 * format. `problem` says why a labelled body could not be read.
 */
export function decodeFormat(source: Source, { spans = false } = {}): { decoded?: Decoded; problem?: string } {
  const { bytes, headers } = source;
  if (bytes.length === 0) return {};
  const labelled = FORMATS.find((format) => format.labels(source));
  if (labelled) {
    if (bytes.length > MAX_BYTES) return { problem: `${labelled.name} over 16 MB is shown as it was sent.` };
    const result = attempt(labelled, bytes, false, spans);
    if (!(result instanceof FormatError)) return { decoded: result };
    return { problem: `This is not valid ${labelled.name}: ${result.message}. It is shown as it was sent.` };
  }
  if (bytes.length < MIN_GUESSED_BYTES || bytes.length > MAX_BYTES || !UNLABELLED.test(mediaType(headers))) return {};
  for (const format of FORMATS) {
    const result = format.resembles?.(bytes) && !isUtf8(bytes) && attempt(format, bytes, true, spans);
    if (result && !(result instanceof FormatError)) return { decoded: result };
  }
  return {};
}

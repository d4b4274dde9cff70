import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { UserError } from '../../../src-shared/user-error.ts';
import { fileError } from './file-error.ts';

const MAX_BYTES = 256 * 1024 * 1024;

/** Reads a document that a person may have saved: UTF-8 or UTF-16, with or without a byte-order mark, or gzipped. */
export function readTextFile(path: string): string {
  let bytes: Buffer;
  try {
    if (statSync(path).size > MAX_BYTES) throw new Error('it is larger than 256 MB');
    bytes = readFileSync(path);
    if (bytes[0] === 0x1f && bytes[1] === 0x8b) bytes = gunzipSync(bytes, { maxOutputLength: MAX_BYTES });
  } catch (error) {
    throw fileError('read', path, error);
  }
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return new TextDecoder('utf-16le').decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) {
    return new TextDecoder('utf-16le').decode(bytes.subarray(0, bytes.length & ~1).swap16());
  }
  if (!isUtf8(bytes)) throw new UserError(`${path} is neither UTF-8 nor UTF-16. Save it as UTF-8.`, 'damaged');
  return new TextDecoder().decode(bytes);
}

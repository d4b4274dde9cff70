import { accessSync, constants, createReadStream, statSync } from 'node:fs';
import { extname } from 'node:path';
import { fileError } from '../../../base/files/file-error.ts';
import { ExchangeError } from '../../../exchange/exchange-error.ts';
import { Spool } from '../../../exchange/upload/spool.ts';
import type { Upload } from '../../../exchange/upload/upload.ts';

export const OCTET_STREAM = 'application/octet-stream';

const TYPES = new Map(
  Object.entries({
    '.css': 'text/css',
    '.csv': 'text/csv',
    '.gif': 'image/gif',
    '.htm': 'text/html',
    '.html': 'text/html',
    '.jpeg': 'image/jpeg',
    '.jpg': 'image/jpeg',
    '.json': 'application/json',
    '.mp3': 'audio/mpeg',
    '.mp4': 'video/mp4',
    '.pdf': 'application/pdf',
    '.png': 'image/png',
    '.svg': 'image/svg+xml',
    '.txt': 'text/plain',
    '.webp': 'image/webp',
    '.xml': 'application/xml',
    '.zip': 'application/zip',
  }),
);

export const typeOfFile = (name: string): string => TYPES.get(extname(name).toLowerCase()) ?? OCTET_STREAM;

async function* read(path: string, length?: number): AsyncGenerator<Uint8Array, void> {
  let size = 0;
  try {
    for await (const piece of createReadStream(path, { end: length && length - 1 })) {
      size += piece.length;
      yield piece;
    }
    if (length !== undefined && size < length) throw new Error('it became shorter while it was being sent');
  } catch (cause) {
    throw new ExchangeError('bad-request', 'client', fileError('read', path, cause).message, { cause });
  }
}

/** A file, streamed from disk each time. A pipe can be read only once, and has no length. */
export function fileUpload(path: string): Upload {
  try {
    const stats = statSync(path);
    accessSync(path, constants.R_OK);
    if (stats.isDirectory()) throw new Error('it is a folder');
    if (!stats.isFile()) return new Spool(read(path));
    const { size } = stats;
    return { length: size, type: typeOfFile(path), open: () => (size ? read(path, size) : new Uint8Array()) };
  } catch (error) {
    throw fileError('read', path, error);
  }
}

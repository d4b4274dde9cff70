import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { fileError } from '../../../base/files/file-error.ts';

/** A file that a flag names, where `-` is standard input. */
export function readInput(path: string): Promise<Buffer> {
  if (path === '-') return buffer(process.stdin);
  return readFile(path).catch((error: unknown) => Promise.reject(fileError('read', path, error)));
}

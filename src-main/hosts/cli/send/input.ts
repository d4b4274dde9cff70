import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { fileError } from '../../../base/files/file-error.ts';
import { standardInput } from '../../../base/standard-input.ts';

/** A file that a flag names, where `-` is standard input. */
export function readInput(path: string): Promise<Buffer> {
  if (path === '-') return buffer(standardInput());
  return readFile(path).catch((error: unknown) => Promise.reject(fileError('read', path, error)));
}

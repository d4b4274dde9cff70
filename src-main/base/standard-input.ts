import { createReadStream } from 'node:fs';
import type { Readable } from 'node:stream';

/** Electron on Windows replaces `process.stdin` with an empty stream. */
export const standardInput = (): Readable =>
  process.platform === 'win32' && process.versions.electron ? createReadStream('', { fd: 0 }) : process.stdin;

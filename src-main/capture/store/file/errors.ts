import { codeOf, messageOf, UserError } from '../../../../src-shared/user-error.ts';
import { fileError } from '../../../base/files/file-error.ts';

export const damaged = (path: string, cause?: unknown): UserError =>
  new UserError(`${path} is damaged or incomplete, so it cannot be read as a capture.`, 'damaged', { cause });

export const notACapture = (path: string): UserError =>
  new UserError(`${path} is not a Tapline capture, or its start is damaged.`, 'damaged');

export const inUse = (path: string): UserError =>
  new UserError(`${path} is in use by another Tapline or another program.`, 'in-use');

/** An error of SQLite or the file system as a sentence that names the file and the cause. */
export function captureError(verb: 'read' | 'write', path: string, error: unknown): UserError {
  const cannot = (cause: string, code = 'file'): UserError =>
    new UserError(`Cannot ${verb} ${path}: ${cause}.`, code, { cause: error });
  const [, family] = /^SQLITE_([A-Z]+)/.exec(codeOf(error) ?? '') ?? [];
  switch (family) {
    case 'NOTADB':
      return notACapture(path);
    case 'CORRUPT':
      return damaged(path, error);
    case 'BUSY':
    case 'LOCKED':
      return inUse(path);
    case 'FULL':
      return cannot('the disk is full', 'disk-full');
    case 'READONLY':
      return cannot('the file or its folder is read-only');
    case 'CANTOPEN':
      return cannot('it is gone, or its folder is read-only');
    case 'IOERR':
      return cannot('the disk is full, failing or disconnected');
    case 'CONSTRAINT':
    case 'MISMATCH':
    case 'TOOBIG':
      return cannot(messageOf(error), 'invalid');
    case 'ERROR':
      return /no such (table|column)|malformed|JSON|file format/.test(messageOf(error))
        ? damaged(path, error)
        : cannot(messageOf(error));
    default:
      return fileError(verb, path, error);
  }
}

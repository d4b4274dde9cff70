import { codeOf, messageOf, UserError } from '../../../src-shared/user-error.ts';

const CAUSES: Record<string, string> = {
  ENOENT: 'it does not exist',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the folder is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'it is larger than a file may be here',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of its path is a file, not a folder',
  ENAMETOOLONG: 'its name is too long',
  EEXIST: 'a file is in the way',
  EBUSY: 'another program is using it',
};

/** A failed file operation as a sentence: "Cannot write /a/b: the disk is full." */
export function fileError(verb: string, path: string, error: unknown): UserError {
  if (error instanceof UserError) return error;
  const cause = CAUSES[codeOf(error) ?? ''] ?? messageOf(error);
  return new UserError(`Cannot ${verb} ${path}: ${cause}.`, 'file', { cause: error });
}

import { UserError } from '../../../../src-shared/user-error.ts';

/** The most that a ZIP or gzip file may unpack to. */
export const MAX_UNPACKED_BYTES = 4 * 2 ** 30;
/** The most that one entry may take up in its file, bodies included, since an entry is held whole. */
export const MAX_ENTRY_BYTES = 256 * 2 ** 20;

export const unpacksTooLarge = (): UserError =>
  new UserError(`it unpacks to more than ${MAX_UNPACKED_BYTES / 2 ** 30} GB, the limit for an archive`, 'too-large');

export const entryTooLarge = (): UserError =>
  new UserError(`it is larger than ${MAX_ENTRY_BYTES / 2 ** 20} MB, the limit for one entry`, 'too-large');

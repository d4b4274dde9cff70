import { randomBytes } from 'node:crypto';
import { basename, dirname, join } from 'node:path';

export const EXTENSION = '.tapline';

/** The local time, a random part, and for an import the name of what was imported. */
const AUTOMATIC = /^(\d{4}-\d\d-\d\d)_(\d\d)-(\d\d)-\d\d_[0-9a-f]{6}(?:_(.+))?\.tapline$/;

export function automaticPath(folder: string, label = ''): string {
  const now = new Date();
  const local = new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString();
  const time = local.slice(0, 19).replace('T', '_').replaceAll(':', '-');
  const safe = [...label.replace(/[^\p{L}\p{N} ._()-]+/gu, '-')].slice(0, 40).join('');
  return join(folder, `${time}_${randomBytes(3).toString('hex')}${safe && `_${safe}`}${EXTENSION}`);
}

/** Whether Tapline chose this path. Any other capture was put where it is by the user, and counts as saved. */
export const isAutomatic = (folder: string, path: string): boolean =>
  dirname(path) === folder && AUTOMATIC.test(basename(path));

export const isImport = (path: string): boolean => AUTOMATIC.exec(basename(path))?.[4] !== undefined;

/** What a capture is called until the user names it. */
export function defaultName(path: string): string {
  const [, day, hour, minute, label] = AUTOMATIC.exec(basename(path)) ?? [];
  return label ?? (day ? `${day} ${hour}:${minute}` : basename(path, EXTENSION));
}

import type { BodyInfo } from '../../src-shared/model/index.ts';
import { formatBytes } from '../../src-shared/quantities.ts';

/** Why the capture holds less than the whole of a body, or nothing if it holds it all. */
export function describeMissing({ missing, size, stored }: BodyInfo): string | undefined {
  const kept =
    stored > 0
      ? `Only the first ${formatBytes(stored)} of ${formatBytes(size)} was kept`
      : `None of its ${formatBytes(size)} was kept`;
  switch (missing) {
    case 'cap':
      return `${kept}: the body is over the stored-body limit, which is in Settings. It was not cut on its way.`;
    case 'dropped':
      return `${kept}: the disk was full or could not keep up. It was not cut on its way.`;
    case 'absent':
      return `The file that this came from ${stored > 0 ? 'held only part of' : 'did not include'} the body${size > 0 ? ` (${formatBytes(size)})` : ''}.`;
    case undefined:
      return undefined;
  }
}

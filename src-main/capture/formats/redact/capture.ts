import type { CaptureReader } from '../../store/capture-reader.ts';
import { decodeBodies, storedEntries } from '../stored-entries.ts';
import { redactEntry } from './entry.ts';
import { KnownSecrets } from './secrets.ts';

/** Reads a whole capture for its secrets, since an exchange that is not exported may be the one that names a value. */
export function secretsOf(reader: CaptureReader, onEntry?: (done: number) => void): KnownSecrets {
  const known = new KnownSecrets();
  let done = 0;
  for (const entry of storedEntries(reader, {})) {
    onEntry?.(done++);
    decodeBodies(entry, true);
    redactEntry(entry, known, true);
  }
  return known;
}

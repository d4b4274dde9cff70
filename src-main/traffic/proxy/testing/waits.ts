import { onTestFinished } from 'vitest';
import { WAITS } from '../../../exchange/limits.ts';

/** Shortens some of the relay's waits for one test. */
export function shorten(waits: Partial<typeof WAITS>) {
  const usual = { ...WAITS };
  Object.assign(WAITS, waits);
  onTestFinished(() => void Object.assign(WAITS, usual));
}

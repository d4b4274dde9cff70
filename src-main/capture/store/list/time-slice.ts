import { setImmediate, setTimeout } from 'node:timers/promises';
import { UserError } from '../../../../src-shared/user-error.ts';

const SLICE_MS = 15;
/** Typing a body filter starts a scan for each letter. One is dropped when this many newer ones are under way. */
const MAX_NEWER_FILTERS = 2;

/** Oldest first. */
const waiting: TimeSlice[] = [];

/** Lets long jobs share a thread by yielding. The newest runs first, since the user is looking at its result. */
export class TimeSlice {
  private since = performance.now();

  /** A job that scans for a `filter` is cancelled when enough newer jobs scan for other filters. */
  constructor(private readonly filter?: string) {
    waiting.push(this);
  }

  get due(): boolean {
    return performance.now() - this.since > SLICE_MS;
  }

  async yield(): Promise<void> {
    await setImmediate();
    while (waiting.at(-1) !== this) {
      const newer = new Set(waiting.slice(waiting.indexOf(this) + 1).flatMap(({ filter }) => filter ?? []));
      if (this.filter !== undefined && !newer.has(this.filter) && newer.size >= MAX_NEWER_FILTERS) {
        throw new UserError('A newer filter took the place of this one.', 'cancelled');
      }
      await setTimeout(5);
    }
    this.since = performance.now();
  }

  end(): void {
    waiting.splice(waiting.indexOf(this), 1);
  }
}

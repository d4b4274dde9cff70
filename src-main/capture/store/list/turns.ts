import { setImmediate, setTimeout } from 'node:timers/promises';
import { UserError } from '../../../../src-shared/user-error.ts';

const SLICE_MS = 15;
/** Typing a body filter starts a scan for each letter. One is dropped when this many newer ones are under way. */
const MAX_RIVALS = 2;

/** Oldest first. */
const waiting: Turn[] = [];

/** Lets long jobs share a thread. The newest goes first, since it is the one that the user is looking at. */
export class Turn {
  private since = performance.now();

  /** A job with a `rivalry` can be dropped in favour of newer jobs with other ones. */
  constructor(private readonly rivalry?: string) {
    waiting.push(this);
  }

  get due(): boolean {
    return performance.now() - this.since > SLICE_MS;
  }

  async pass(): Promise<void> {
    await setImmediate();
    while (waiting.at(-1) !== this) {
      const newer = new Set(waiting.slice(waiting.indexOf(this) + 1).flatMap(({ rivalry }) => rivalry ?? []));
      if (this.rivalry !== undefined && !newer.has(this.rivalry) && newer.size >= MAX_RIVALS) {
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

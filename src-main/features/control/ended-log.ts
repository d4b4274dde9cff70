import { EventEmitter, once } from 'node:events';

/** A follower further behind than this is told of a gap. */
const KEPT = 200_000;

/** The ids of exchanges in the order that they ended. Followers read it at their own pace, so none can slow the proxy. */
export class EndedLog {
  /** How many have ended in this run, which is the position after the newest. */
  length = 0;
  readonly #ids: number[] = [];
  readonly #growth = new EventEmitter().setMaxListeners(0);

  constructor(private readonly kept = KEPT) {}

  add(ids: readonly number[]): void {
    for (const id of ids) this.#ids[this.length++ % this.kept] = id;
    if (ids.length > 0) this.#growth.emit('grown');
  }

  /** Waits until there are ids at `position`, and gives some. `from` is later than asked if the oldest are forgotten. */
  async read(position: number, limit: number, signal: AbortSignal): Promise<{ from: number; ids: number[] }> {
    while (position >= this.length) await once(this.#growth, 'grown', { signal });
    const from = Math.max(position, this.length - this.kept);
    const length = Math.min(limit, this.length - from);
    return { from, ids: Array.from({ length }, (_, at) => this.#ids[(from + at) % this.kept] ?? 0) };
  }
}

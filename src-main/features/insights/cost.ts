import { type Exchange, timeBeforeStart } from '../../../src-shared/model/index.ts';

/** What a finding costs: its exchanges, and the intervals of time that they wasted. */
export class Cost {
  readonly ids: number[] = [];
  /** Summed. */
  ms = 0;
  bytes = 0;
  readonly #starts: number[] = [];
  readonly #ends: number[] = [];

  /** How many intervals there are, which may be fewer than `ids`. */
  get count(): number {
    return this.#starts.length;
  }

  add(id: number, start: number, length: number, bytes = 0): void {
    const ms = Number.isFinite(length) ? Math.max(0, length) : 0;
    this.ids.push(id);
    this.ms += ms;
    this.bytes += bytes;
    this.#starts.push(start);
    this.#ends.push(start + ms);
  }

  /** An exchange whose whole duration was lost. */
  addWhole(exchange: Pick<Exchange, 'id' | 'startedAt' | 'duration' | 'timings'>, bytes?: number): void {
    const { id, startedAt, duration = 0, timings } = exchange;
    this.add(id, startedAt - timeBeforeStart(timings), duration, bytes);
  }

  /** The time during which at least one interval was under way. */
  get wallMs(): number {
    const starts = Float64Array.from(this.#starts).sort();
    const ends = Float64Array.from(this.#ends).sort();
    let total = 0;
    let reached = -Infinity;
    ends.forEach((end, at) => {
      total += end - Math.max(reached, starts[at] ?? end);
      reached = end;
    });
    // Epoch milliseconds are coarser than the lengths that were added to them.
    return Math.min(total, this.ms);
  }
}

/** The value at each fraction of the way through, by nearest rank. */
export function percentiles(values: readonly number[], ...fractions: number[]): number[] {
  const sorted = Float64Array.from(values).sort();
  return fractions.map((fraction) => sorted[Math.max(0, Math.ceil(fraction * sorted.length) - 1)] ?? 0);
}

export const median = (values: readonly number[]): number | undefined =>
  values.length > 0 ? percentiles(values, 0.5)[0] : undefined;

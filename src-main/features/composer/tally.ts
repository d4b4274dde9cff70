import type { RepeatReport } from '../../../src-shared/api/composer.ts';
import type { Exchange } from '../../../src-shared/model/index.ts';

/** Counts the statuses, failures and durations of a repeated request. */
export class Tally {
  readonly #began = performance.now();
  readonly #durations: number[] = [];
  readonly #outcomes = new Map<string, RepeatReport['outcomes'][number]>();
  #done = 0;

  add({ response, failure }: Pick<Exchange, 'response' | 'failure'>, duration: number): void {
    // A failure's sentence may hold a port or a time, so the first one stands for all of its code.
    const key = failure?.code ?? String(response?.status);
    const first = failure ? { failure: failure.message } : { status: response?.status };
    const outcome = this.#outcomes.get(key) ?? { ...first, count: 0 };
    this.#outcomes.set(key, { ...outcome, count: outcome.count + 1 });
    this.#done++;
    if (!failure) this.#durations.push(duration);
  }

  /** Percentiles are by nearest rank, so each is a time that was measured. */
  report(): Omit<RepeatReport, 'run'> {
    const sorted = this.#durations.sort((a, b) => a - b);
    const at = (percent: number): number => sorted[Math.max(0, Math.ceil((sorted.length * percent) / 100) - 1)] ?? 0;
    return {
      done: this.#done,
      elapsed: performance.now() - this.#began,
      outcomes: [...this.#outcomes.values()].sort((a, b) => b.count - a.count),
      durations: sorted.length
        ? { min: at(0), p50: at(50), p90: at(90), p95: at(95), p99: at(99), max: at(100) }
        : undefined,
    };
  }
}

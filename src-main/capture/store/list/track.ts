import type { Scope } from '../query/columns.ts';
import { ROWS_AT_ONCE } from '../query/matcher.ts';
import type { Ledger } from './ledger.ts';

/** Something known of every slot, read a step at a time and then kept up to date by reading only what changed. */
export abstract class Track {
  /** The slots below this have been read. */
  loaded = 0;
  /** Rises with every read. */
  version = 0;
  protected stride = ROWS_AT_ONCE;
  private readonly stale = new Set<number>();

  constructor(protected readonly ledger: Ledger) {}

  invalidate(slot: number): void {
    if (slot < this.loaded) this.stale.add(slot);
  }

  /** Does a little of the work of knowing the first `count` slots, and says whether that was the last of it. */
  step(count: number): boolean {
    const { ledger, stale, loaded } = this;
    if (loaded < count) {
      const end = Math.min(count, loaded + this.stride);
      this.grow(end);
      this.read({ from: ledger.idAt(loaded), to: ledger.idAt(end - 1) });
      this.loaded = end;
      this.version++;
    } else if (stale.size > 0) {
      const slots: number[] = [];
      for (const slot of stale) if (slots.push(slot) === this.stride) break;
      this.read({ ids: slots.map((slot) => ledger.idAt(slot)) });
      for (const slot of slots) stale.delete(slot);
      this.version++;
    }
    return this.loaded >= count && stale.size === 0;
  }

  /** Visits the rows that were read, skipping any that was written late and has no slot yet. */
  protected each(ids: readonly (number | null)[], visit: (slot: number, row: number) => void): void {
    for (let row = 0; row < ids.length; row++) {
      const slot = this.ledger.slotOf(ids[row] ?? 0);
      if (slot >= 0) visit(slot, row);
    }
  }

  protected abstract grow(count: number): void;
  protected abstract read(scope: Scope): void;
}

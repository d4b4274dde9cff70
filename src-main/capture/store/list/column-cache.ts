import type { Scope } from '../query/columns.ts';
import { ROWS_AT_ONCE } from '../query/matcher.ts';
import type { SlotTable } from './slots.ts';

/** An in-memory value for every exchange. It is loaded in steps, and afterwards only changed rows are read again. */
export abstract class ColumnCache {
  /** The slots below this have been read. */
  loaded = 0;
  /** Rises with every read. */
  version = 0;
  protected stride = ROWS_AT_ONCE;
  private readonly stale = new Set<number>();

  constructor(protected readonly slotTable: SlotTable) {}

  invalidate(slot: number): void {
    if (slot < this.loaded) this.stale.add(slot);
  }

  /** Loads one batch of the first `count` slots. Returns true once all of them are up to date. */
  step(count: number): boolean {
    const { slotTable, stale, loaded } = this;
    if (loaded < count) {
      const end = Math.min(count, loaded + this.stride);
      this.grow(count);
      this.read({ from: slotTable.idAt(loaded), to: slotTable.idAt(end - 1) });
      this.loaded = end;
      this.version++;
    } else if (stale.size > 0) {
      const slots: number[] = [];
      for (const slot of stale) if (slots.push(slot) === this.stride) break;
      this.read({ ids: slots.map((slot) => slotTable.idAt(slot)) });
      for (const slot of slots) stale.delete(slot);
      this.version++;
    }
    return this.loaded >= count && stale.size === 0;
  }

  /** Visits the rows that were read, skipping any that was written late and has no slot yet. */
  protected each(ids: readonly (number | null)[], visit: (slot: number, row: number) => void): void {
    for (let row = 0; row < ids.length; row++) {
      const slot = this.slotTable.slotOf(ids[row] ?? 0);
      if (slot >= 0) visit(slot, row);
    }
  }

  protected abstract grow(count: number): void;
  protected abstract read(scope: Scope): void;
}

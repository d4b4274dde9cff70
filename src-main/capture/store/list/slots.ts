import type { Source } from '../file/open.ts';
import { integer, readColumns, runAfter } from '../query/columns.ts';
import { ROWS_AT_ONCE } from '../query/matcher.ts';
import { lowerBound, withRoom } from './numbers.ts';

/** Maps exchange ids to slots, which count from 0 in order of id. The list's in-memory arrays are indexed by slot. */
export class SlotTable {
  count = 0;
  private ids = new Float64Array(0);

  constructor(readonly source: Source) {}

  get lastId(): number {
    return this.count > 0 ? this.idAt(this.count - 1) : 0;
  }

  idAt(slot: number): number {
    return this.ids[slot] ?? 0;
  }

  /** -1 for an id that has no slot. */
  slotOf(id: number): number {
    const { ids, count } = this;
    const guess = id - (ids[0] ?? 0);
    if (guess >= 0 && guess < count && ids[guess] === id) return guess;
    const slot = lowerBound(count, (index) => (ids[index] ?? 0) < id);
    return slot < count && ids[slot] === id ? slot : -1;
  }

  /** Takes in the exchanges added since the last call. */
  extend(): void {
    const { db } = this.source;
    const last = db.integer('max(id)', 'FROM exchanges') ?? 0;
    while (this.lastId < last) {
      const run = runAfter(db, this.lastId, ROWS_AT_ONCE);
      const [ids = []] = run ? readColumns(db, [integer('id')], run) : [];
      if (ids.length === 0) return;
      this.ids = withRoom(this.ids, this.count + ids.length);
      for (const id of ids) this.ids[this.count++] = id ?? 0;
    }
  }
}

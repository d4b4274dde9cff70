import type { Source } from '../file/open.ts';
import { integer, readColumns, runAfter } from '../query/columns.ts';
import { ROWS_AT_ONCE } from '../query/matcher.ts';
import { lowerBound, withRoom } from './numbers.ts';

/** Maps exchange ids to slots, which count from 0 in order of id. The list's in-memory arrays are indexed by slot. */
export class SlotTable {
  count = 0;
  /** Ids rise by one, but for gaps, so only the first slot and id of each unbroken run are kept. */
  private runs = 0;
  private firstSlots = new Uint32Array(0);
  private firstIds = new Float64Array(0);

  constructor(readonly source: Source) {}

  get lastId(): number {
    return this.count > 0 ? this.idAt(this.count - 1) : 0;
  }

  idAt(slot: number): number {
    const run = this.runAt(this.firstSlots, slot);
    return (this.firstIds[run] ?? 0) + slot - (this.firstSlots[run] ?? 0);
  }

  /** -1 for an id that has no slot. */
  slotOf(id: number): number {
    const run = this.runAt(this.firstIds, id);
    if (run < 0) return -1;
    const slot = (this.firstSlots[run] ?? 0) + id - (this.firstIds[run] ?? 0);
    return slot < (run + 1 < this.runs ? (this.firstSlots[run + 1] ?? 0) : this.count) ? slot : -1;
  }

  /** Takes in the exchanges added since the last call. */
  extend(): void {
    const { db } = this.source;
    const last = db.integer('max(id)', 'FROM exchanges') ?? 0;
    while (this.lastId < last) {
      const scope = runAfter(db, this.lastId, ROWS_AT_ONCE);
      const [ids = []] = scope ? readColumns(db, [integer('id')], scope) : [];
      if (ids.length === 0) return;
      let next = this.count > 0 ? this.lastId + 1 : undefined;
      for (const id of ids) {
        if (id !== next) this.startRun(id ?? 0);
        next = (id ?? 0) + 1;
        this.count++;
      }
    }
  }

  private startRun(id: number): void {
    this.firstSlots = withRoom(this.firstSlots, this.runs + 1);
    this.firstIds = withRoom(this.firstIds, this.runs + 1);
    this.firstSlots[this.runs] = this.count;
    this.firstIds[this.runs++] = id;
  }

  /** The last run that starts at or before `value`, or -1. */
  private runAt(firsts: Uint32Array | Float64Array, value: number): number {
    const last = this.runs - 1;
    if ((firsts[last] ?? 0) <= value) return last;
    return lowerBound(last, (run) => (firsts[run] ?? 0) <= value) - 1;
  }
}

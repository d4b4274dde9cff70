import type { Scope } from '../query/columns.ts';
import { type Criteria, Matcher } from '../query/matcher.ts';
import { ColumnCache } from './column-cache.ts';
import { withRoom } from './numbers.ts';
import type { SlotTable } from './slots.ts';

/** Records for every exchange whether it matches a filter, a time range and a list of ids. */
export class Matches extends ColumnCache {
  holds = new Uint8Array(0);
  private readonly matcher: Matcher;

  constructor(slotTable: SlotTable, criteria: Criteria) {
    super(slotTable);
    this.matcher = new Matcher(slotTable.source, criteria);
    this.stride = this.matcher.stride;
  }

  protected grow(count: number): void {
    this.holds = withRoom(this.holds, count);
  }

  protected read(scope: Scope): void {
    const found = this.matcher.match(scope);
    if ('ids' in scope) this.set(scope.ids, 0);
    this.set(found, 1);
  }

  private set(ids: readonly number[], value: 0 | 1): void {
    this.each(ids, (slot) => {
      this.holds[slot] = value;
    });
  }
}

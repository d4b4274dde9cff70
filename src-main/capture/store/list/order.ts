import type { SORT_KEYS } from '../../../../src-shared/api/traffic.ts';
import { type Column, integer, readColumns, type Scope, text } from '../query/columns.ts';
import { EXCHANGES_AT_ONCE, readExchanges } from '../query/exchanges.ts';
import { columnOf, isHeaderKey, PORT_SQL } from '../query/key-columns.ts';
import { headerColumn } from '../query/rows.ts';
import { ColumnCache } from './column-cache.ts';
import { lowerBound, withRoom } from './numbers.ts';
import type { SlotTable } from './slots.ts';
import { sortableHeader } from './sortable-header.ts';

type ListKey = (typeof SORT_KEYS)[number];

/** The keys that sort by something other than what they filter by. */
const SORT_COLUMNS: Record<string, Column | undefined> = {
  startedAt: integer('started_us'),
  host: text(`host || printf(' %05d', ${PORT_SQL})`),
};

/** Values that repeat share one string. Past this many, they plainly do not repeat. */
const MAX_SHARED = 10_000;

/** Every slot, sorted by one key and then by id. An absent value comes first. */
export class Order extends ColumnCache {
  /** All numbers or all strings. */
  readonly keys: (number | string)[] = [];
  private slots = new Uint32Array(0);
  private placed = 0;
  private readonly moved = new Set<number>();
  private readonly shared = new Map<string, string>();

  constructor(
    slotTable: SlotTable,
    private readonly key: string,
  ) {
    super(slotTable);
    if (isHeaderKey(key)) this.stride = EXCHANGES_AT_ONCE;
  }

  /** Sorts only the slots that are new or whose key changed, and merges them in. */
  sorted(): Uint32Array {
    const { moved, placed, loaded } = this;
    if (moved.size === 0 && placed === loaded) return this.slots.subarray(0, loaded);
    this.slots = withRoom(this.slots, loaded);
    const { slots } = this;
    let kept = placed;
    if (moved.size > 0) {
      const leaving = new Uint8Array(placed);
      for (const slot of moved) leaving[slot] = 1;
      kept = 0;
      for (let at = 0; at < placed; at++) if (!leaving[slots[at] ?? 0]) slots[kept++] = slots[at] ?? 0;
    }
    const arriving = [...moved];
    for (let slot = placed; slot < loaded; slot++) arriving.push(slot);
    arriving.sort(this.compare);
    for (let left = arriving.length; left > 0; left--) {
      const slot = arriving[left - 1] ?? 0;
      const at = lowerBound(kept, (index) => this.compare(slots[index] ?? 0, slot) < 0);
      if (at < kept) slots.copyWithin(at + left, at, kept);
      slots[at + left - 1] = slot;
      kept = at;
    }
    moved.clear();
    this.placed = loaded;
    return slots.subarray(0, loaded);
  }

  protected grow(): void {}

  protected read(scope: Scope): void {
    const [ids, values] = this.values(scope);
    this.each(ids, (slot, row) => {
      const value = this.share(values[row] ?? '');
      if (slot < this.placed && this.keys[slot] !== value) this.moved.add(slot);
      this.keys[slot] = value;
    });
  }

  private values(scope: Scope): [(number | null)[], (number | string | undefined)[]] {
    const { source } = this.slotTable;
    const column = SORT_COLUMNS[this.key] ?? columnOf(this.key as Exclude<ListKey, 'startedAt'>);
    if (column) {
      const [ids, cells] = readColumns(source.db, [integer('id'), column], scope);
      const absent = column.type === 'text' ? '' : -1;
      return [ids, cells.map((cell) => (cell ?? absent) as number | string)];
    }
    const ids = readColumns(source.db, [integer('id')], scope)[0].map(Number);
    const found = new Map(
      readExchanges(source, ids).map(({ exchange }) => [exchange.id, headerColumn(exchange, this.key)]),
    );
    return [ids, ids.map((id) => sortableHeader(found.get(id) ?? ''))];
  }

  private share(value: number | string): number | string {
    if (typeof value === 'number' || this.shared.size > MAX_SHARED) return value;
    const known = this.shared.get(value);
    if (known === undefined) this.shared.set(value, value);
    return known ?? value;
  }

  private readonly compare = (a: number, b: number): number => {
    const first = this.keys[a] ?? '';
    const second = this.keys[b] ?? '';
    if (first === second) return a - b;
    return first < second ? -1 : 1;
  };
}

import type { z } from 'zod';
import type { view } from '../../../../src-shared/api/traffic.ts';
import { CaptureReader } from '../capture-reader.ts';
import { Listing } from './listing.ts';
import { Matches } from './matches.ts';
import { Order } from './order.ts';
import { RowStats } from './row-stats.ts';
import { SlotTable } from './slots.ts';
import { Sources } from './sources.ts';

export type ViewSpec = Partial<Omit<z.output<typeof view>, 'capture'>>;

/** Keeps the few values that were asked for last. */
class Recent<Value> {
  readonly values = new Map<string, Value>();

  constructor(private readonly limit: number) {}

  get(key: string, make: () => Value): Value {
    const value = this.values.get(key) ?? make();
    this.values.delete(key);
    this.values.set(key, value);
    for (const oldest of this.values.keys()) if (this.values.size > this.limit) this.values.delete(oldest);
    return value;
  }
}

/** The in-memory index of one capture. Filters and sort orders are cached apart, so changing one reuses the other. */
export class CaptureIndex {
  closed = false;
  readonly reader: CaptureReader;
  readonly slotTable: SlotTable;
  readonly stats: RowStats;
  readonly sources: Sources;
  private readonly matches = new Recent<Matches>(8);
  private readonly orders = new Recent<Order>(2);
  private readonly listings = new Recent<Listing>(3);

  constructor(path: string) {
    this.reader = CaptureReader.open(path);
    this.slotTable = new SlotTable(this.reader.source);
    this.stats = new RowStats(this.slotTable);
    this.sources = new Sources(this.slotTable);
  }

  listing({ filter = '', range, ids, sort, groupByConnection }: ViewSpec): Listing {
    const { slotTable, stats } = this;
    const criteria = { filter, range, ids };
    const criteriaKey = JSON.stringify(criteria);
    const orderBy = (key: string): Order => this.orders.get(key, () => new Order(slotTable, key));
    const narrowed = filter.trim() !== '' || range || ids;
    const matches = narrowed ? this.matches.get(criteriaKey, () => new Matches(slotTable, criteria)) : undefined;
    const order = sort && sort.key !== 'id' ? orderBy(sort.key) : undefined;
    const groups = groupByConnection ? orderBy('connection') : undefined;
    const descending = sort?.descending ?? false;
    // A listing whose filter or order was forgotten would no longer hear of changes.
    const kept = new Set<unknown>([undefined, ...this.matches.values.values(), ...this.orders.values.values()]);
    for (const [key, { parts }] of this.listings.values) {
      if (![parts.matches, parts.order, parts.groups].every((part) => kept.has(part))) this.listings.values.delete(key);
    }
    const key = [criteriaKey, sort?.key ?? 'id', descending, Boolean(groups)].join();
    return this.listings.get(key, () => new Listing({ stats, matches, order, descending, groups }));
  }

  /** Gives false if an exchange was written after one with a higher id, which leaves it no slot. */
  invalidate(ids: readonly number[]): boolean {
    const { slotTable } = this;
    const caches = [this.stats, this.sources, ...this.matches.values.values(), ...this.orders.values.values()];
    for (const id of ids) {
      if (id > slotTable.lastId) continue;
      const slot = slotTable.slotOf(id);
      if (slot < 0) return false;
      for (const cache of caches) cache.invalidate(slot);
    }
    return true;
  }

  close(): void {
    this.closed = true;
    this.reader.close();
  }
}

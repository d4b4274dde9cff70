import type { z } from 'zod';
import type { view } from '../../../../src-shared/api/traffic.ts';
import { CaptureReader } from '../capture-reader.ts';
import { Facts } from './facts.ts';
import { Ledger } from './ledger.ts';
import { Listing } from './listing.ts';
import { Matches } from './matches.ts';
import { Order } from './order.ts';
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

/** What the list keeps in memory of one capture. Filters and orders are kept apart, so changing one reuses the other. */
export class CaptureIndex {
  closed = false;
  readonly reader: CaptureReader;
  readonly ledger: Ledger;
  readonly facts: Facts;
  readonly sources: Sources;
  private readonly matches = new Recent<Matches>(8);
  private readonly orders = new Recent<Order>(2);
  private readonly listings = new Recent<Listing>(3);

  constructor(path: string) {
    this.reader = CaptureReader.open(path);
    this.ledger = new Ledger(this.reader.source);
    this.facts = new Facts(this.ledger);
    this.sources = new Sources(this.ledger);
  }

  listing({ filter = '', range, ids, sort, groupByConnection }: ViewSpec): Listing {
    const { ledger, facts } = this;
    const criteria = { filter, range, ids };
    const criteriaKey = JSON.stringify(criteria);
    const orderBy = (key: string): Order => this.orders.get(key, () => new Order(ledger, key));
    const narrowed = filter.trim() !== '' || range || ids;
    const matches = narrowed ? this.matches.get(criteriaKey, () => new Matches(ledger, criteria)) : undefined;
    const order = sort && sort.key !== 'id' ? orderBy(sort.key) : undefined;
    const groups = groupByConnection ? orderBy('connection') : undefined;
    const descending = sort?.descending ?? false;
    // A listing whose filter or order was forgotten would no longer hear of changes.
    const kept = new Set<unknown>([undefined, ...this.matches.values.values(), ...this.orders.values.values()]);
    for (const [key, { parts }] of this.listings.values) {
      if (![parts.matches, parts.order, parts.groups].every((part) => kept.has(part))) this.listings.values.delete(key);
    }
    const key = [criteriaKey, sort?.key ?? 'id', descending, Boolean(groups)].join();
    return this.listings.get(key, () => new Listing({ facts, matches, order, descending, groups }));
  }

  /** Gives false if an exchange was written after one with a higher id, which leaves it no slot. */
  invalidate(ids: readonly number[]): boolean {
    const { ledger } = this;
    const tracks = [this.facts, this.sources, ...this.matches.values.values(), ...this.orders.values.values()];
    for (const id of ids) {
      if (id > ledger.lastId) continue;
      const slot = ledger.slotOf(id);
      if (slot < 0) return false;
      for (const track of tracks) track.invalidate(slot);
    }
    return true;
  }

  close(): void {
    this.closed = true;
    this.reader.close();
  }
}

import type { Overview, Totals } from '../../../../src-shared/api/traffic.ts';
import type { ColumnCache } from './column-cache.ts';
import type { Matches } from './matches.ts';
import { withRoom } from './numbers.ts';
import type { Order } from './order.ts';
import { RowState, type RowStats } from './row-stats.ts';

export interface ListingParts {
  stats: RowStats;
  /** Absent for everything. */
  matches?: Matches;
  /** Absent for the order of ids. */
  order?: Order;
  descending?: boolean;
  /** Slots with the same key here are kept together, where the first of them stands. */
  groups?: Order;
}

export const cachesOf = ({ stats, matches, order, groups }: ListingParts): ColumnCache[] =>
  [stats, matches, order, groups].filter((cache) => cache !== undefined);

/** The slots of a view, in its order. Making it again is one pass over arrays: a few milliseconds for a million. */
export class Listing {
  slots = new Uint32Array(0);
  shown: Totals = { count: 0, bytes: 0 };
  span?: [number, number];
  private room = new Uint32Array(0);
  private versions = '';

  constructor(readonly parts: ListingParts) {}

  refresh(): void {
    const caches = cachesOf(this.parts);
    const versions = caches.map(({ version }) => version).join();
    if (versions === this.versions) return;
    this.versions = versions;
    this.collect(Math.min(...caches.map(({ loaded }) => loaded)));
    this.measure();
    if (this.parts.descending) this.slots.reverse();
    if (this.parts.groups) this.gather(this.parts.groups.keys);
  }

  overview(slices: number): Overview | undefined {
    if (!this.span) return undefined;
    const { starts, states } = this.parts.stats;
    const [from, to] = this.span;
    const counts = new Array<number>(slices).fill(0);
    const failed = new Array<number>(slices).fill(0);
    const scale = slices / (to - from || 1);
    for (const slot of this.slots) {
      const slice = Math.min(slices - 1, Math.floor(((starts[slot] ?? 0) - from) * scale));
      counts[slice] = (counts[slice] ?? 0) + 1;
      if (states[slot] === RowState.failed) failed[slice] = (failed[slice] ?? 0) + 1;
    }
    return { span: this.span, counts, failed };
  }

  private collect(known: number): void {
    const { stats, matches, order } = this.parts;
    const wanted = matches?.holds ?? stats.states;
    const sorted = order?.sorted();
    const length = sorted?.length ?? known;
    this.room = withRoom(this.room, known);
    const { room } = this;
    let count = 0;
    for (let at = 0; at < length; at++) {
      const slot = sorted ? (sorted[at] ?? 0) : at;
      if (slot < known && wanted[slot]) room[count++] = slot;
    }
    this.slots = room.subarray(0, count);
  }

  private measure(): void {
    const { slots } = this;
    const { starts, durations, sizes } = this.parts.stats;
    let bytes = 0;
    let first = Infinity;
    let last = -Infinity;
    for (let at = 0; at < slots.length; at++) {
      const slot = slots[at] ?? 0;
      const start = starts[slot] ?? 0;
      const end = start + Math.max(0, durations[slot] ?? 0);
      bytes += sizes[slot] ?? 0;
      if (start < first) first = start;
      if (end > last) last = end;
    }
    this.shown = { count: slots.length, bytes };
    this.span = slots.length > 0 ? [first, last] : undefined;
  }

  /** A counting sort by the place of each group's first member. A slot with no connection is a group of its own. */
  private gather(keys: readonly (number | string)[]): void {
    const { slots } = this;
    const firsts = new Map<number | string | undefined, number>();
    const offsets = new Uint32Array(slots.length + 1);
    const groups = slots.map((slot, at) => {
      const key = keys[slot];
      const group = firsts.get(key) ?? at;
      if (group === at && key !== -1) firsts.set(key, at);
      offsets[group + 1] = (offsets[group + 1] ?? 0) + 1;
      return group;
    });
    for (let at = 1; at < offsets.length; at++) offsets[at] = (offsets[at] ?? 0) + (offsets[at - 1] ?? 0);
    slots.slice().forEach((slot, at) => {
      const group = groups[at] ?? 0;
      const place = offsets[group] ?? 0;
      slots[place] = slot;
      offsets[group] = place + 1;
    });
  }
}

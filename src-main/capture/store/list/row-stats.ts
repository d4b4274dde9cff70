import type { Totals } from '../../../../src-shared/api/traffic.ts';
import { integer, readColumns, type Scope } from '../query/columns.ts';
import { FAULT_SQL } from '../query/key-columns.ts';
import { ColumnCache } from './column-cache.ts';
import { withRoom } from './numbers.ts';

export const RowState = { absent: 0, present: 1, failed: 2 } as const;

const COLUMNS = [
  integer('id'),
  integer('started_us'),
  integer('duration_us'),
  integer('size'),
  integer(`iif(deleted IS NULL, iif(${FAULT_SQL}, ${RowState.failed}, ${RowState.present}), ${RowState.absent})`),
] as const;

/** The start, duration (in milliseconds), size and state of every exchange, for totals and the overview. */
export class RowStats extends ColumnCache {
  starts = new Float64Array(0);
  durations = new Float32Array(0);
  sizes = new Float64Array(0);
  states = new Uint8Array(0);
  readonly total: Totals = { count: 0, bytes: 0 };

  protected grow(count: number): void {
    this.starts = withRoom(this.starts, count);
    this.durations = withRoom(this.durations, count);
    this.sizes = withRoom(this.sizes, count);
    this.states = withRoom(this.states, count);
  }

  protected read(scope: Scope): void {
    const [ids, starts, durations, sizes, states] = readColumns(this.slotTable.source.db, COLUMNS, scope);
    this.each(ids, (slot, row) => {
      this.tally(slot, -1);
      this.starts[slot] = (starts[row] ?? 0) / 1000;
      this.durations[slot] = (durations[row] ?? 0) / 1000;
      this.sizes[slot] = sizes[row] ?? 0;
      this.states[slot] = states[row] ?? RowState.absent;
      this.tally(slot, 1);
    });
  }

  private tally(slot: number, sign: 1 | -1): void {
    if (this.states[slot] === RowState.absent) return;
    this.total.count += sign;
    this.total.bytes += sign * (this.sizes[slot] ?? 0);
  }
}

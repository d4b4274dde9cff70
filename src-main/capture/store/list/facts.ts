import type { Totals } from '../../../../src-shared/api/traffic.ts';
import { integer, readColumns, type Scope } from '../query/columns.ts';
import { withRoom } from './numbers.ts';
import { Track } from './track.ts';

export const Standing = { absent: 0, present: 1, failed: 2 } as const;

const COLUMNS = [
  integer('id'),
  integer('started_us'),
  integer('duration_us'),
  integer('size'),
  integer(`iif(deleted IS NULL, iif(state = 'failed', ${Standing.failed}, ${Standing.present}), ${Standing.absent})`),
] as const;

/** What totals, spans and the overview are computed from. Times are in milliseconds. */
export class Facts extends Track {
  starts = new Float64Array(0);
  durations = new Float32Array(0);
  sizes = new Float64Array(0);
  standings = new Uint8Array(0);
  readonly total: Totals = { count: 0, bytes: 0 };

  protected grow(count: number): void {
    this.starts = withRoom(this.starts, count);
    this.durations = withRoom(this.durations, count);
    this.sizes = withRoom(this.sizes, count);
    this.standings = withRoom(this.standings, count);
  }

  protected read(scope: Scope): void {
    const [ids, starts, durations, sizes, standings] = readColumns(this.ledger.source.db, COLUMNS, scope);
    this.each(ids, (slot, row) => {
      this.tally(slot, -1);
      this.starts[slot] = (starts[row] ?? 0) / 1000;
      this.durations[slot] = (durations[row] ?? 0) / 1000;
      this.sizes[slot] = sizes[row] ?? 0;
      this.standings[slot] = standings[row] ?? Standing.absent;
      this.tally(slot, 1);
    });
  }

  private tally(slot: number, sign: 1 | -1): void {
    if (this.standings[slot] === Standing.absent) return;
    this.total.count += sign;
    this.total.bytes += sign * (this.sizes[slot] ?? 0);
  }
}

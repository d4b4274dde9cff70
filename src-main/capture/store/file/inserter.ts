import type { Bindable, Sqlite } from './sqlite.ts';

/** A call into libsql costs as much as binding a few rows, so rows go in groups. */
const GROUP = 32;

/** Gathers rows for one table. Nothing is sure to be written before `flush`. */
export class Inserter {
  private values: Bindable[] = [];
  private readonly one: string;
  private readonly many: string;
  private readonly width: number;

  constructor(
    private readonly db: Sqlite,
    into: string,
    columns: readonly string[],
    onConflict = '',
  ) {
    const row = `(${columns.map(() => '?').join()})`;
    const sql = (rows: number): string => `${into} (${columns.join()}) VALUES ${Array(rows).fill(row)} ${onConflict}`;
    this.one = sql(1);
    this.many = sql(GROUP);
    this.width = columns.length;
  }

  add(row: readonly Bindable[]): void {
    for (const value of row) this.values.push(value);
    if (this.values.length === GROUP * this.width) this.db.run(this.many, this.take());
  }

  flush(): void {
    const values = this.take();
    for (let at = 0; at < values.length; at += this.width) this.db.run(this.one, values.slice(at, at + this.width));
  }

  /** Gives up the rows that are waiting. */
  take(): Bindable[] {
    const values = this.values;
    this.values = [];
    return values;
  }
}

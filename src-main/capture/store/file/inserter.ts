import type { Bindable, Sqlite } from './sqlite.ts';

/** A call into libsql costs as much as binding a few rows, so rows go in groups. */
const GROUP = 32;

/** Gathers rows for one table. Nothing is sure to be written before `flush`. */
export class Inserter {
  private rows: Bindable[][] = [];
  private readonly one: string;
  /**
   * Binding a value costs more than storing it, so a column that is the same all through a group is bound once. One that
   * has varied counts as varying until the next flush, which keeps the statements few.
   */
  private readonly varies: boolean[];
  private many: string | undefined;

  constructor(
    private readonly db: Sqlite,
    private readonly into: string,
    private readonly columns: readonly string[],
    private readonly onConflict = '',
  ) {
    this.one = `${into} (${columns}) VALUES (${marks(columns)}) ${onConflict}`;
    this.varies = columns.map((_, at) => at === 0);
  }

  add(row: Bindable[]): void {
    if (this.rows.push(row) === GROUP) this.insertGroup(this.take());
  }

  flush(): void {
    this.varies.fill(false, 1);
    this.many = undefined;
    for (const row of this.take()) this.db.run(this.one, row);
  }

  /** Gives up the rows that are waiting. */
  take(): Bindable[][] {
    const { rows } = this;
    this.rows = [];
    return rows;
  }

  private insertGroup(rows: Bindable[][]): void {
    const { varies } = this;
    const [first = []] = rows;
    const values: Bindable[] = [];
    const varying: number[] = [];
    first.forEach((value, at) => {
      if (!varies[at] && rows.some((row) => row[at] !== value)) {
        varies[at] = true;
        this.many = undefined;
      }
      if (varies[at]) varying.push(at);
      else values.push(value);
    });
    for (const row of rows) for (const at of varying) values.push(row[at]);
    this.many ??= this.groupStatement();
    this.db.run(this.many, values);
  }

  private groupStatement(): string {
    const same = this.columns.filter((_, at) => !this.varies[at]);
    const varying = this.columns.filter((_, at) => this.varies[at]);
    const rows = `(VALUES ${Array(GROUP).fill(`(${marks(varying)})`)})`;
    // Without a WHERE, SQLite would read the ON of a conflict clause as a join's.
    const source = `SELECT ${[...marks(same), '*']} FROM ${rows} WHERE true`;
    return `${this.into} (${[...same, ...varying]}) ${source} ${this.onConflict}`;
  }
}

const marks = (columns: readonly string[]): string[] => columns.map(() => '?');

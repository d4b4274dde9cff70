import { pathToFileURL } from 'node:url';
import Libsql from 'libsql';
import { codeOf } from '../../../../src-shared/user-error.ts';
import { captureError, damaged } from './errors.ts';

export type Bindable = string | number | Uint8Array | null | undefined;

/** `immutable` reads a file in a folder where SQLite cannot make its shared-memory file. */
export type Access = 'read' | 'immutable' | 'write';

/** `TRUNCATE` also empties the log. */
type Checkpoint = 'FULL' | 'TRUNCATE';

const QUERY: Record<Access, string> = { read: 'mode=ro', immutable: 'mode=ro&immutable=1', write: 'mode=rw' };
/** How long a statement waits for another connection's lock. */
export const BUSY_MS = 5000;
const MAX_STATEMENTS = 200;

/**
 * The only module that touches libsql, which has traps:
 * - It aborts the process when given a boolean, or when it reads text that is not UTF-8, which any damaged file can
 *   hold. So parameters are checked, and every result is read as a blob.
 * - It keeps a file open until the last statement is garbage-collected. So the file is attached, under the name
 *   `capture`, to an empty database, and detaching it closes it at once.
 * Errors are `UserError`s that name the file and the cause.
 */
export class Sqlite {
  private readonly db = new Libsql(':memory:');
  private readonly statements = new Map<string, Libsql.Statement<[Bindable[]]>>();
  private attached = true;
  /** The file that errors name: for a temporary copy, its original. */
  readonly path: string;

  constructor(
    path: string,
    private readonly access: Access,
    { busyMs = BUSY_MS, name = path } = {},
  ) {
    this.path = name;
    try {
      this.exec(`PRAGMA busy_timeout = ${busyMs}; PRAGMA trusted_schema = OFF`);
      // SQLite takes no host in a URI, so a Windows share goes in the path.
      const { host, pathname } = pathToFileURL(path);
      this.run('ATTACH ? AS capture', [`file://${host && `//${host}`}${pathname}?${QUERY[access]}`]);
    } catch (error) {
      this.db.close();
      throw error;
    }
  }

  exec(sql: string): void {
    this.guard(() => this.db.exec(sql));
  }

  /** Gives the number of rows changed. */
  run(sql: string, parameters: Bindable[] = []): number {
    check(parameters);
    return this.guard(() => this.prepared(sql, false).run(parameters).changes);
  }

  /** The first row of `SELECT expressions rest`, with every value as bytes. */
  row(expressions: readonly string[], rest: string, parameters: Bindable[] = []): (Buffer | null)[] {
    const sql = `SELECT ${expressions.map((expression) => `CAST(${expression} AS BLOB)`).join()} ${rest}`;
    check(parameters);
    return this.guard(() => (this.prepared(sql, true).get(parameters) ?? []) as (Buffer | null)[]);
  }

  text(expression: string, rest: string, parameters?: Bindable[]): string | undefined {
    return this.row([expression], rest, parameters)[0]?.toString();
  }

  integer(expression: string, rest: string, parameters?: Bindable[]): number | undefined {
    const digits = this.text(`CAST(${expression} AS INTEGER)`, rest, parameters);
    return digits === undefined ? undefined : Number(digits);
  }

  /** Runs a pragma of the file whose first value is a number. */
  pragma(name: 'application_id' | 'user_version' | 'page_count' | `wal_checkpoint(${Checkpoint})`): number {
    return this.guard(() => Number((this.prepared(`PRAGMA capture.${name}`, true).get([]) as unknown[])[0]));
  }

  /** Moves the write-ahead log into the file. A long read or a full disk can prevent that. */
  tryCheckpoint(mode: Checkpoint = 'TRUNCATE'): boolean {
    try {
      return this.pragma(`wal_checkpoint(${mode})`) === 0;
    } catch {
      return false;
    }
  }

  /** Writes the file's content, with no free pages, into an empty file. */
  copyTo(path: string): void {
    try {
      this.db.prepare<[Bindable[]]>('VACUUM capture INTO ?').run([path]);
    } catch (error) {
      throw codeOf(error) === 'SQLITE_CORRUPT' ? damaged(this.path, error) : captureError('write', path, error);
    }
  }

  transaction<T>(work: () => T): T {
    this.exec('BEGIN IMMEDIATE');
    try {
      const result = work();
      this.exec('COMMIT');
      return result;
    } catch (error) {
      this.rollBack();
      throw error;
    }
  }

  close(): void {
    if (!this.attached) return;
    this.rollBack();
    this.exec('DETACH capture');
    this.attached = false;
    this.db.close();
  }

  private rollBack(): void {
    // SQLite has already rolled back after some errors, such as a full disk.
    if (this.db.inTransaction) this.exec('ROLLBACK');
  }

  private prepared(sql: string, reads: boolean): Libsql.Statement<[Bindable[]]> {
    let statement = this.statements.get(sql);
    if (!statement) {
      if (this.statements.size >= MAX_STATEMENTS) this.statements.clear();
      statement = this.db.prepare<[Bindable[]]>(sql);
      if (reads) statement.raw();
      this.statements.set(sql, statement);
    }
    return statement;
  }

  private guard<T>(work: () => T): T {
    if (!this.attached) throw new Error(`${this.path} was used after it was closed.`);
    try {
      return work();
    } catch (error) {
      // A statement that failed may not have been reset.
      this.statements.clear();
      throw captureError(this.access === 'write' ? 'write' : 'read', this.path, error);
    }
  }
}

function check(parameters: Bindable[]): void {
  for (let i = 0; i < parameters.length; i++) {
    const value = parameters[i];
    if (value === undefined) parameters[i] = null;
    else if (typeof value !== 'string' && typeof value !== 'number' && value !== null && !ArrayBuffer.isView(value)) {
      throw new TypeError(`A ${typeof value} cannot be stored.`);
    }
  }
}

import { isAscii } from 'node:buffer';
import { damaged } from '../file/errors.ts';
import { ABSENT, fromListText, hasPictures, SEPARATOR } from '../file/list-text.ts';
import type { Sqlite } from '../file/sqlite.ts';

/** An SQL expression, and how to read it. */
export interface Column {
  sql: string;
  type: 'integer' | 'text' | 'texts' | 'json';
}

export const integer = (sql: string) => ({ sql, type: 'integer' }) as const;
export const text = (sql: string) => ({ sql, type: 'text' }) as const;
/** Several text columns whose values seldom differ from row to row. Equal rows share one array, which is read once. */
export const texts = (...sql: string[]) => ({ sql: sql.join(), type: 'texts' }) as const;
export const json = (sql: string) => ({ sql, type: 'json' }) as const;

export type Cell<C extends Column = Column> = {
  integer: number | null;
  text: string | null;
  texts: readonly (string | undefined)[];
  json: unknown;
}[C['type']];

export type Cells<Columns extends readonly Column[]> = { -readonly [I in keyof Columns]: Cell<Columns[I]>[] };

/** Some rows of a table: a run of ids with both ends included, or a list of them. */
export type Scope = { from: number; to: number } | { ids: readonly number[] };

const JOINED: Record<Column['type'], (sql: string) => string> = {
  integer: (sql) => `json_group_array(CAST(${sql} AS INTEGER))`,
  text: (sql) => `group_concat(ifnull(${sql}, '${ABSENT}'), '${SEPARATOR}')`,
  texts: (sql) => `group_concat(json_array(${sql}), '${SEPARATOR}')`,
  json: (sql) => `group_concat(${sql})`,
};

/**
 * Reads whole columns of a scope, in order of id. Each crosses from SQLite as one string, which is several times
 * quicker than libsql's rows.
 */
export function readColumns<const Columns extends readonly Column[]>(
  db: Sqlite,
  columns: Columns,
  scope: Scope,
  { from = 'exchanges', where = '1' } = {},
): Cells<Columns> {
  const [within, parameters] =
    'ids' in scope
      ? ['id IN (SELECT value FROM json_each(?))', [JSON.stringify(scope.ids)]]
      : ['id BETWEEN ? AND ?', [scope.from, scope.to]];
  const expressions = columns.map(({ sql, type }) => JOINED[type](sql));
  const row = db.row(expressions, `FROM ${from} WHERE ${within} AND (${where})`, parameters);
  const cells = columns.map(({ type }, index): unknown[] => {
    const bytes = row[index];
    const all = bytes?.toString(isAscii(bytes) ? 'latin1' : 'utf8');
    if (all === undefined) return [];
    if (type === 'text') return split(all);
    if (type === 'texts') return splitTexts(db, all);
    return parseStored<unknown[]>(db, type === 'json' ? `[${all}]` : all);
  });
  // SQLite can give NULL for the join of one empty string.
  const length = Math.max(...cells.map((column) => column.length));
  for (const column of cells) if (length === 1 && column.length === 0) column.push('');
  if (cells.some((column) => column.length !== length)) throw damaged(db.path);
  return cells as Cells<Columns>;
}

function split(all: string): (string | null)[] {
  const values = all.split(SEPARATOR);
  if (hasPictures(all)) return values.map((value) => (value === ABSENT ? null : fromListText(value)));
  return all.includes(ABSENT) ? values.map((value) => (value === ABSENT ? null : value)) : values;
}

function splitTexts(db: Sqlite, all: string): Cell<ReturnType<typeof texts>>[] {
  const known = new Map<string, (string | undefined)[]>();
  let [lastRow, values]: [string?, (string | undefined)[]?] = [];
  return all.split(SEPARATOR).map((row) => {
    if (row !== lastRow) values = known.get(row);
    lastRow = row;
    if (!values) {
      values = parseStored<unknown[]>(db, row).map((value) => (value === null ? undefined : fromListText(`${value}`)));
      known.set(row, values);
    }
    return values;
  });
}

/** A copy of a cell. V8 keeps a whole column's text alive for as long as any slice of it lives. */
export const detached = (cell: string): string => Buffer.from(cell).toString();

export function parseStored<T>(db: Sqlite, stored: string): T {
  try {
    return JSON.parse(stored);
  } catch (error) {
    throw damaged(db.path, error);
  }
}

/** The next run of at most `size` ids that has a row, or nothing at the table's end. */
export function runAfter(
  db: Sqlite,
  after: number,
  size: number,
  table = 'exchanges',
): { from: number; to: number } | undefined {
  const from = db.integer('min(id)', `FROM ${table} WHERE id > ?`, [after]);
  if (from === undefined) return undefined;
  if (from + size > Number.MAX_SAFE_INTEGER) throw damaged(db.path);
  return { from, to: from + size - 1 };
}

export function* slices<T>(items: readonly T[], size: number): Generator<T[]> {
  for (let at = 0; at < items.length; at += size) yield items.slice(at, at + size);
}

import type { Selection } from '../../../../src-shared/api/traffic.ts';
import { combine, compileTerm, compileTest, type Predicate } from '../../../../src-shared/filter/compile.ts';
import { pathForms, type Value } from '../../../../src-shared/filter/keys.ts';
import { parseFilter } from '../../../../src-shared/filter/parse.ts';
import { Subject } from '../../../../src-shared/filter/subject.ts';
import { type Term, termsOf } from '../../../../src-shared/filter/syntax.ts';
import { microseconds } from '../file/list-columns.ts';
import type { Source } from '../file/open.ts';
import { bodyTexts, withMessages } from './body-texts.ts';
import { type Cell, type Column, integer, readColumns, runAfter, type Scope, slices } from './columns.ts';
import { EXCHANGES_AT_ONCE, readExchanges } from './exchanges.ts';
import { candidateSql, termSql } from './filter-sql.ts';
import { columnOf, isDeep } from './key-columns.ts';

/** A filter, a time range and a list of ids: a `Selection` without its capture. */
export type Criteria = Partial<Omit<Selection, 'capture'>>;

/** Rows read in one step: few enough that the step's garbage stays in V8's young generation. */
export const ROWS_AT_ONCE = 8192;

const WIDE_STEPS = 15;

/** A row that SQL could not rule out. */
interface Candidate {
  cells: Cell[][];
  row: number;
  subject(): Subject | undefined;
}

/**
 * Finds the exchanges that meet some criteria. SQL does what it can. Regexes, text beyond ASCII, headers and bodies
 * are then judged by the same code that judges a request in flight.
 */
export class Matcher {
  /** How many rows to give `match` at a time. */
  readonly stride: number;
  /** The condition with regexes narrowed by `LIKE`, and without. */
  private readonly where: [narrow: string, wide: string];
  /** Steps left before narrowing is tried again, after a step in which it kept most rows and so only cost time. */
  private wideSteps = 0;
  private readonly columns: Column[] = [integer('id')];
  private readonly rest?: Predicate<Candidate>;
  private readonly ids?: ReadonlySet<number>;

  constructor(
    private readonly source: Source,
    { filter = '', range, ids }: Criteria,
  ) {
    const root = parseFilter(filter);
    const conditions = ['deleted IS NULL'];
    if (range) conditions.push(`started_us BETWEEN ${range.map(boundSql).join(' AND ')}`);
    const where = (narrow: boolean): string => [...conditions, candidateSql(root, source, narrow)].join(' AND ');
    this.where = [where(true), where(false)];
    this.ids = ids && new Set(ids);
    this.stride = isDeep(root) ? EXCHANGES_AT_ONCE : ROWS_AT_ONCE;
    if (!termsOf(root).every((term) => termSql(term, source))) this.rest = combine(root, (term) => this.leaf(term));
  }

  /** Every match, a step at a time and in order of id. A step may be empty. Rows added meanwhile are left out. */
  *steps(): Generator<number[]> {
    if (this.ids) {
      const sorted = [...this.ids].sort((a, b) => a - b);
      for (const ids of slices(sorted, this.stride)) yield this.match({ ids });
      return;
    }
    const { db } = this.source;
    const last = db.integer('max(id)', 'FROM exchanges') ?? 0;
    for (let run = runAfter(db, 0, this.stride); run && run.from <= last; run = runAfter(db, run.to, this.stride)) {
      yield this.match({ from: run.from, to: Math.min(run.to, last) });
    }
  }

  match(scope: Scope): number[] {
    const wide = this.wideSteps-- > 0;
    const cells = readColumns(this.source.db, this.columns, scope, { where: this.where[wide ? 1 : 0] });
    const found = cells[0] as number[];
    if (!wide && found.length > this.stride * 0.6) this.wideSteps = WIDE_STEPS;
    const { rest, ids } = this;
    if (!rest && !ids) return found;
    let loaded: Map<number, Subject> | undefined;
    const candidate: Candidate = {
      cells,
      row: 0,
      subject: () => {
        loaded ??= this.subjects(found);
        return loaded.get(found[candidate.row] ?? 0);
      },
    };
    return found.filter((id, row) => {
      candidate.row = row;
      const holds = (!ids || ids.has(id)) && (!rest || rest(candidate));
      // A subject keeps the bodies that it decoded.
      loaded?.delete(id);
      return holds;
    });
  }

  private subjects(ids: number[]): Map<number, Subject> {
    const { source } = this;
    const textOf = withMessages(source.db, bodyTexts(source.db, ids));
    return new Map(
      readExchanges(source, ids).map(({ exchange }) => [
        exchange.id,
        new Subject(exchange, (part) => textOf(exchange, part)),
      ]),
    );
  }

  private leaf(term: Term): Predicate<Candidate> {
    const sql = termSql(term, this.source);
    if (sql) {
      const index = this.select(integer(sql));
      return ({ cells, row }) => cells[index]?.[row] === 1;
    }
    const column = term.type === 'key' && columnOf(term.key);
    if (!column) {
      const test = compileTerm(term);
      return (candidate) => {
        const subject = candidate.subject();
        return subject !== undefined && test(subject);
      };
    }
    const index = this.select(column);
    const fits = compileTest(term);
    let last: Cell;
    let answer = false;
    return ({ cells, row }) => {
      const cell = cells[index]?.[row];
      if (cell !== last) {
        last = cell;
        answer = fits(term.key === 'path' ? pathForms(String(cell)) : ((cell ?? undefined) as Value));
      }
      return answer;
    };
  }

  private select(column: Column): number {
    const index = this.columns.findIndex(({ sql }) => sql === column.sql);
    return index < 0 ? this.columns.push(column) - 1 : index;
  }
}

const boundSql = (ms: number): number => Math.max(-1e18, Math.min(1e18, microseconds(ms) || 0));

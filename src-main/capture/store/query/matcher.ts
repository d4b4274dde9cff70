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
import { TimedRegexes } from './timed-regexes.ts';

/** A filter, a time range and a list of ids: a `Selection` without its capture. */
export type Criteria = Partial<Omit<Selection, 'capture'>>;

/** Rows read in one step: few enough that the step's garbage stays in V8's young generation. */
export const ROWS_AT_ONCE = 8192;

const WIDE_STEPS = 15;
/** Setting a time limit costs more than the quicker regex engine saves on this many. */
const FEW_ROWS = 256;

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
  private readonly columns: Column[] = [];
  /** Absent where judging a row reads the file, which must not be interrupted. */
  private readonly regexes?: TimedRegexes;
  /** Whether SQL kept every id of the last run. */
  private keptAll = false;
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
    if (!isDeep(root)) this.regexes = new TimedRegexes();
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
    const [found, cells] = this.read(scope, this.where[wide ? 1 : 0]);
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
    const judge = (): number[] => {
      const kept: number[] = [];
      for (let row = 0; row < found.length; row++) {
        const id = found[row] ?? 0;
        candidate.row = row;
        if ((!ids || ids.has(id)) && (!rest || rest(candidate))) kept.push(id);
        // A subject keeps the bodies that it decoded.
        loaded?.delete(id);
      }
      return kept;
    };
    return this.regexes && found.length > FEW_ROWS ? this.regexes.run(judge) : judge();
  }

  /** The ids that SQL keeps, and their cells. While it keeps all of each run, the ids need not be read. */
  private read(scope: Scope, where: string): [ids: number[], cells: Cell[][]] {
    const { source, columns } = this;
    const length = 'ids' in scope ? -1 : scope.to - scope.from + 1;
    if (this.keptAll && columns.length > 0 && 'from' in scope) {
      const cells = readColumns(source.db, columns, scope, { where });
      if (cells[0]?.length === length) {
        const ids: number[] = [];
        for (let id = scope.from; id <= scope.to; id++) ids.push(id);
        return [ids, cells];
      }
    }
    const [ids, ...cells] = readColumns(source.db, [integer('id'), ...columns], scope, { where });
    this.keptAll = ids.length === length;
    return [ids as number[], cells];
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
    const fits = compileTest(term, this.regexes?.compile);
    // Comparing one address with the last costs as much as testing it.
    if (term.key === 'url') return ({ cells, row }) => fits(String(cells[index]?.[row]));
    if (term.key === 'path') return ({ cells, row }) => fits(pathForms(String(cells[index]?.[row])));
    let last: Cell;
    let answer = false;
    return ({ cells, row }) => {
      const cell = cells[index]?.[row];
      if (cell !== last) {
        last = undefined;
        answer = fits((cell ?? undefined) as Value);
        last = cell;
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

import { FILTER_KEYS } from '../../../../src-shared/filter/keys.ts';
import type { FilterNode, Term } from '../../../../src-shared/filter/syntax.ts';
import type { Source } from '../file/open.ts';
import { columnOf, flagSql } from './key-columns.ts';
import { likePatterns } from './regex-patterns.ts';

/** SQLite folds the case of ASCII alone, and list columns respell some control characters. Other text is matched outside it. */
const PLAIN = /^[ -~]*$/;

const literal = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** SQL that is true exactly where a term holds, and never NULL. Nothing, if SQL cannot say. */
export function termSql(term: Term, source: Source): string | undefined {
  const condition = term.type === 'flag' ? flagSql(term.flag, source) : keySql(term);
  return condition && `((${condition}) IS TRUE)`;
}

function keySql({ key, test }: Extract<Term, { type: 'key' }>): string | undefined {
  const column = columnOf(key)?.sql;
  if (!column || test.op === 'matches' || ('text' in test && !PLAIN.test(test.text))) return undefined;
  switch (test.op) {
    case 'contains':
      return `${column} LIKE ${literal(`%${test.text.replace(/[\\%_]/g, '\\$&').replaceAll('*', '%')}%`)} ESCAPE '\\'`;
    case 'equals': {
      const equal = `${column} = ${literal(test.text)}${FILTER_KEYS[key].caseless ? ' COLLATE NOCASE' : ''}`;
      if (key !== 'path' || test.text.includes('?')) return equal;
      // "@" follows "?", so this range is every path that goes on with a query.
      return `${equal} OR (path >= ${literal(`${test.text}?`)} AND path < ${literal(`${test.text}@`)})`;
    }
    case 'compare':
      return `${column}${FILTER_KEYS[key].kind === 'time' ? ' / 1000.0' : ''} ${test.comparison} ${test.number}`;
    case 'between':
      return `${column} BETWEEN ${test.low} AND ${test.high}`;
  }
}

/** Spares the regex engine the rows that lack text which every match must hold. */
function necessarySql(term: Term): string {
  if (term.type !== 'key' || term.test.op !== 'matches') return '1';
  const { source, flags } = term.test;
  const column = columnOf(term.key)?.sql;
  const conditions = likePatterns(source, flags)?.map((pattern) => `${column} LIKE ${literal(pattern)} ESCAPE '\\'`);
  return column && conditions ? `((${conditions.join(' OR ')}) IS TRUE)` : '1';
}

/** SQL that is true wherever the filter holds. A term that SQL cannot judge counts as `unknown`, which keeps the row. */
export function candidateSql(node: FilterNode, source: Source, narrowRegexes: boolean, unknown = true): string {
  if (node.type === 'key' || node.type === 'flag') {
    return termSql(node, source) ?? (unknown && narrowRegexes ? necessarySql(node) : String(Number(unknown)));
  }
  if (node.type === 'not') return `(NOT ${candidateSql(node.child, source, narrowRegexes, !unknown)})`;
  const parts = node.children.map((child) => candidateSql(child, source, narrowRegexes, unknown));
  return `(${parts.join(` ${node.type} `) || 1})`;
}

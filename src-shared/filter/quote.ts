import { takesList } from './expand.ts';
import { filterError, readFilter } from './parse.ts';
import { literalRegex } from './text-match.ts';

/** A value as a filter has to spell it: in double quotes if it holds a space, a quote or a parenthesis. */
export function quoteValue(value: string): string {
  return /^[^\s"()]+$/.test(value) ? value : `"${value.replace(/["\\]/g, '\\$&')}"`;
}

/** `filterTerm('host', '=', 'a.test')` is `host=a.test`. */
export function filterTerm(key: string, operator: ':' | '=', value: string | number): string {
  const quoted = quoteValue(String(value));
  const looksLikeList = takesList(key) && /^=|^[^"].*[,|]|^[,|]/.test(quoted);
  return `${key}${operator}${looksLikeList ? `"${quoted.replaceAll('\\', '\\\\')}"` : quoted}`;
}

/** Joins filters so that all must match. An invalid one is passed on unchanged, to fail where it is used. */
export function allOf(...filters: string[]): string {
  const parts = filters.map((filter) => filter.trim()).filter(Boolean);
  return parts.map((part) => (parts.length > 1 && needsParentheses(part) ? enclosed(part) : part)).join(' ');
}

/** A doubtful filter may begin or end with a word such as `not`, which would take its neighbour for an operand. */
function needsParentheses(filter: string): boolean {
  try {
    const { root, doubt } = readFilter(filter);
    return root.type === 'or' || doubt !== undefined;
  } catch {
    return false;
  }
}

/** A value with an unclosed "(" would take the closing parenthesis for its own, unless a space ends it first. */
const enclosed = (filter: string): string => (filterError(`(${filter})`) ? `(${filter} )` : `(${filter})`);

/** A filter for a path and everything under it. */
export const underPath = (path: string): string =>
  `${filterTerm('path', '=', path)} or path~/^${literalRegex(`${path}/`, '').source}/`;

import { filterError, parseFilter } from './parse.ts';

/** A value as a filter has to spell it: in double quotes if it holds a space, a quote or a parenthesis. */
export function quoteValue(value: string): string {
  return /^[^\s"()]+$/.test(value) ? value : `"${value.replace(/["\\]/g, '\\$&')}"`;
}

/** `filterTerm('host', '=', 'a.test')` is `host=a.test`. */
export function filterTerm(key: string, operator: ':' | '=', value: string | number): string {
  return `${key}${operator}${quoteValue(String(value))}`;
}

/** Joins filters so that all must match. An invalid one is passed on unchanged, to fail where it is used. */
export function allOf(...filters: string[]): string {
  const parts = filters.map((filter) => filter.trim()).filter(Boolean);
  return parts.map((part) => (parts.length > 1 && hasAlternatives(part) ? enclosed(part) : part)).join(' ');
}

function hasAlternatives(filter: string): boolean {
  try {
    return parseFilter(filter).type === 'or';
  } catch {
    return false;
  }
}

/** A value with an unclosed "(" would take the closing parenthesis for its own, unless a space ends it first. */
const enclosed = (filter: string): string => (filterError(`(${filter})`) ? `(${filter} )` : `(${filter})`);

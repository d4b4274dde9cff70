import { Parser } from './parser.ts';
import { FilterError, type FilterNode } from './syntax.ts';

const MAX_LENGTH = 20_000;

interface Reading {
  root: FilterNode;
  /** Set if the filter could be read only with `and`, `not` and the like taken as words to look for. It says why. */
  doubt?: FilterError;
}

/** Reads a filter, with its doubt if it has one. Throws a `FilterError` that says where it is wrong. */
export function readFilter(text: string): Reading {
  if (text.length > MAX_LENGTH) {
    throw new FilterError(`A filter holds at most ${MAX_LENGTH} characters.`, { start: MAX_LENGTH, end: text.length });
  }
  try {
    return { root: new Parser(text, true).whole() };
  } catch (doubt) {
    if (!(doubt instanceof FilterError)) throw doubt;
    // Stored filters may use these as plain words, and must still load.
    try {
      return { root: parseBasic(text), doubt };
    } catch {
      throw doubt;
    }
  }
}

/** Reads a filter. Throws a `FilterError` that says where it is wrong. */
export const parseFilter = (text: string): FilterNode => readFilter(text).root;

/** Reads a filter whose only operators are `or`, `-` and parentheses, and whose terms hold no spaces or lists. */
export const parseBasic = (text: string): FilterNode => new Parser(text, false).whole();

/** What is wrong with a filter, if anything. */
export function filterError(text: string): FilterError | undefined {
  try {
    parseFilter(text);
    return undefined;
  } catch (error) {
    if (error instanceof FilterError) return error;
    throw error;
  }
}

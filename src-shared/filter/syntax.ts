import { UserError } from '../user-error.ts';
import type { FlagName, KeyName } from './keys.ts';

/** Offsets into the filter's text; `end` is past the last character. */
export interface Place {
  start: number;
  end: number;
}

export type Comparison = '=' | '<' | '<=' | '>' | '>=';

export type Test =
  /** `*` in the text is a wildcard. */
  | { op: 'contains'; text: string }
  | { op: 'equals'; text: string }
  | { op: 'matches'; source: string; flags: string }
  /** In bytes or milliseconds. */
  | { op: 'compare'; comparison: Comparison; number: number }
  | { op: 'between'; low: number; high: number };

/** A bare word is a `url` term. `header` is a header key's NAME in lower case, and otherwise empty. */
export type KeyTerm = Place & { type: 'key'; key: KeyName; header: string; test: Test };
export type Term = KeyTerm | (Place & { type: 'flag'; flag: FlagName });

/** The empty filter is an `and` of nothing. */
export type FilterNode =
  Term | (Place & { type: 'and' | 'or'; children: FilterNode[] }) | (Place & { type: 'not'; child: FilterNode });

/** A filter that cannot be read, with the stretch of it that is at fault. */
export class FilterError extends UserError {
  readonly start: number;
  readonly end: number;

  constructor(message: string, { start, end }: Place) {
    super(message, 'bad-filter');
    this.start = start;
    this.end = end;
  }
}

export function termsOf(node: FilterNode): Term[] {
  if (node.type === 'key' || node.type === 'flag') return [node];
  return node.type === 'not' ? termsOf(node.child) : node.children.flatMap(termsOf);
}

/** Joins nodes. A single one stands for itself. */
export function group(type: 'and' | 'or', children: FilterNode[]): FilterNode {
  const [first] = children;
  if (first && children.length === 1) return first;
  return { type, children, start: first?.start ?? 0, end: children.at(-1)?.end ?? 0 };
}

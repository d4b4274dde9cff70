import { boundedRegex } from './bounded-regex.ts';
import { FILTER_FLAGS, FILTER_KEYS, type Need, type Value } from './keys.ts';
import { parseFilter } from './parse.ts';
import type { Subject } from './subject.ts';
import { type Comparison, type FilterNode, type KeyTerm, type Term, termsOf } from './syntax.ts';
import { containing, literalRegex, spellingsOf } from './text-match.ts';

export type Predicate<T> = (input: T) => boolean;

export interface Filter {
  readonly text: string;
  readonly root: FilterNode;
  /** What has to be at hand before `test` is sure. With none of them, the request's head is enough. */
  readonly needs: Readonly<Record<Need, boolean>>;
  test(subject: Subject): boolean;
  /**
   * Judges by what is at hand, and gives nothing if the answer turns on what is not. So `host=a.test body:x` rules out
   * other hosts before any body is buffered.
   */
  decide(subject: Subject, have: Partial<Record<Need, boolean>>): boolean | undefined;
}

/** Throws a `FilterError`. */
export function compileFilter(text: string): Filter {
  const root = parseFilter(text);
  const needs = { requestBody: false, response: false, responseBody: false, end: false };
  for (const need of termsOf(root).flatMap(needsOf)) needs[need] = true;
  return { text, root, needs, test: combine(root, compileTerm), decide: compileDecision(root) };
}

function needsOf(term: Term): readonly Need[] {
  return (term.type === 'flag' ? FILTER_FLAGS[term.flag] : FILTER_KEYS[term.key]).needs ?? [];
}

const readsBody = (node: FilterNode): boolean =>
  termsOf(node).some((term) => needsOf(term).some((need) => need.endsWith('Body')));

/** Joins the predicates of a filter's terms. Those that read a body are asked last. */
export function combine<T>(node: FilterNode, leaf: (term: Term) => Predicate<T>): Predicate<T> {
  if (node.type === 'key' || node.type === 'flag') return leaf(node);
  if (node.type === 'not') {
    const inner = combine(node.child, leaf);
    return (input) => !inner(input);
  }
  const parts = [...node.children]
    .sort((a, b) => Number(readsBody(a)) - Number(readsBody(b)))
    .map((child) => combine(child, leaf));
  const decisive = node.type === 'or';
  return (input) => {
    for (const part of parts) if (part(input) === decisive) return decisive;
    return !decisive;
  };
}

function compileDecision(node: FilterNode): Filter['decide'] {
  if (node.type === 'key' || node.type === 'flag') {
    const test = compileTerm(node);
    const needs = needsOf(node);
    if (needs.length === 0) return test;
    return (subject, have) => (needs.every((need) => have[need]) ? test(subject) : undefined);
  }
  if (node.type === 'not') {
    const inner = compileDecision(node.child);
    return (subject, have) => {
      const answer = inner(subject, have);
      return answer === undefined ? undefined : !answer;
    };
  }
  const parts = node.children.map(compileDecision);
  const decisive = node.type === 'or';
  return (subject, have) => {
    let result: boolean | undefined = !decisive;
    for (const part of parts) {
      const answer = part(subject, have);
      if (answer === decisive) return decisive;
      if (answer === undefined) result = undefined;
    }
    return result;
  };
}

export function compileTerm(term: Term): Predicate<Subject> {
  if (term.type === 'flag') {
    const { holds } = FILTER_FLAGS[term.flag];
    return (subject) => holds(subject.exchange);
  }
  const { read } = FILTER_KEYS[term.key];
  const { header } = term;
  const fits = compileTest(term);
  return (subject) => fits(read(subject, header));
}

/** Whether a key's value satisfies a term. */
export function compileTest(term: KeyTerm, compileRegex = boundedRegex): Predicate<Value> {
  const { test } = term;
  switch (test.op) {
    case 'contains': {
      const spellings = (term.key.endsWith('body') ? spellingsOf(test.text) : [test.text]).map(containing);
      const [asTyped, compact] = spellings;
      return anyText(asTyped && !compact ? asTyped : (value) => spellings.some((fits) => fits(value)));
    }
    case 'equals': {
      const { text } = test;
      if (!FILTER_KEYS[term.key].caseless) return anyText((value) => value === text);
      const literal = literalRegex(text, 'i');
      return anyText((value) => value.length === text.length && literal.test(value));
    }
    case 'matches':
      return anyText(compileRegex(test.source, test.flags));
    case 'compare': {
      const compare = COMPARISONS[test.comparison];
      return (value) => typeof value === 'number' && compare(value, test.number);
    }
    case 'between':
      return (value) => typeof value === 'number' && value >= test.low && value <= test.high;
  }
}

const COMPARISONS: Record<Comparison, (a: number, b: number) => boolean> = {
  '=': (a, b) => a === b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

function anyText(fits: Predicate<string>): Predicate<Value> {
  return (value) => {
    if (typeof value === 'string') return fits(value);
    if (typeof value === 'number') return fits(String(value));
    return value?.some((one) => one !== undefined && fits(one)) ?? false;
  };
}

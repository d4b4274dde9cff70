import { hostOf, splitUrl } from '../model/index.ts';
import { combine, compileTerm, compileTest, type Filter } from './compile.ts';
import { FILTER_KEYS } from './keys.ts';
import type { Subject } from './subject.ts';
import type { FilterNode, Term } from './syntax.ts';
import { containing } from './text-match.ts';

export interface Mismatch {
  /** The term as it was written. */
  term: string;
  /** What the exchange has for the term's key, cut short. Absent when it has nothing. */
  actual?: string;
}

const MAX_ACTUAL = 200;

/** The terms that keep an exchange from matching: none if it matches. Of alternatives, the closest is reported. */
export function mismatches(filter: Filter, subject: Subject): Mismatch[] {
  const failing = (node: FilterNode): FilterNode[] => {
    if (node.type === 'and') return node.children.flatMap(failing);
    if (node.type === 'or') return node.children.map(failing).reduce((a, b) => (b.length < a.length ? b : a));
    return combine(node, compileTerm)(subject) ? [] : [node];
  };
  return failing(filter.root).map((node) => {
    const term = node.type === 'not' ? node.child : node;
    const value = term.type === 'key' ? FILTER_KEYS[term.key].read(subject, term.header) : undefined;
    const actual = [value].flat().find((one) => one !== undefined);
    return { term: filter.text.slice(node.start, node.end), actual: actual?.toString().slice(0, MAX_ACTUAL) };
  });
}

/** Whether a `host` or `url` term that is not negated singles out this host. It needs no request, so it suits a CONNECT. */
export function namesHost(filter: Filter): (host: string) => boolean {
  const tests = wanted(filter.root).flatMap((term): ((host: string) => boolean)[] => {
    if (term.type !== 'key') return [];
    if (term.key === 'host') return [compileTest(term)];
    if (term.key !== 'url') return [];
    const { test } = term;
    if (test.op === 'matches') {
      const spelled = test.source.replaceAll('\\', '').toLowerCase();
      return [(host) => spelled.includes(host.toLowerCase())];
    }
    if (test.op !== 'contains' && test.op !== 'equals') return [];
    const address = splitUrl(test.text);
    const named = hostOf(address ?? { authority: test.text.replace(/^\*?:?\/\//, '').split('/', 1)[0] ?? '' });
    if (test.op === 'equals') return [(host) => host.toLowerCase() === named];
    return named.replaceAll('*', '') ? [containing(named)] : [];
  });
  return (host) => tests.some((test) => test(host));
}

function wanted(node: FilterNode): Term[] {
  if (node.type === 'key' || node.type === 'flag') return [node];
  return node.type === 'not' ? [] : node.children.flatMap(wanted);
}

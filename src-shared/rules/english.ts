import { FILTER_FLAGS, type FilterNode, type KeyName, parseFilter, type Term } from '../filter/index.ts';
import { factsOf } from './facts.ts';
import type { Rule } from './rule.ts';
import { listed, quoted, timesInWords } from './wording.ts';

const NOUNS: Partial<Record<KeyName, string>> = {
  url: 'URL',
  mime: 'media type',
  operation: 'GraphQL operation',
  body: 'request or response body',
  'req.body': 'request body',
  'res.body': 'response body',
  'req.size': 'request’s size',
  'req.header': 'request header',
  'res.header': 'response header',
};
const COMPARISONS = { '=': '', '<': 'under ', '<=': 'at most ', '>': 'over ', '>=': 'at least ' };

function termClause(term: Term, text: string, negated: boolean): string {
  const is = negated ? 'is not' : 'is';
  if (term.type === 'flag') {
    const { description } = FILTER_FLAGS[term.flag];
    return `it ${is} ${description.charAt(0).toLowerCase()}${description.slice(1)}`;
  }
  const { test } = term;
  const noun = `the ${NOUNS[term.key] ?? term.key} ${term.header}`.trim();
  switch (test.op) {
    case 'equals':
      return `${noun} ${is} ${/^\S+$/.test(test.text) ? test.text : quoted(test.text)}`;
    case 'contains':
      if (!test.text.replaceAll('*', '')) return `${noun} ${is} present`;
      return `${noun} ${negated ? 'does not contain' : 'contains'} ${quoted(test.text)}`;
    case 'matches':
      return `${noun} ${negated ? 'does not match' : 'matches'} /${test.source}/${test.flags}`;
    case 'compare':
    case 'between': {
      const written = text.slice(term.start, term.end).replace(/^[^:=<>]*[:=<>]+/, '');
      return `${noun} ${is} ${test.op === 'compare' ? COMPARISONS[test.comparison] : ''}${written}`;
    }
  }
}

function clause(node: FilterNode, text: string, negated = false, nested = false): string {
  if (node.type === 'key' || node.type === 'flag') return termClause(node, text, negated);
  if (node.type === 'not') return clause(node.child, text, !negated, nested);
  const word = (node.type === 'and') === negated ? ' or ' : ' and ';
  const joined = node.children.map((child) => clause(child, text, negated, true)).join(word);
  return nested ? `(${joined})` : joined;
}

const exactly = (node: FilterNode, ...keys: KeyName[]): string | undefined =>
  node.type === 'key' && keys.includes(node.key) && node.test.op === 'equals' ? node.test.text : undefined;

/** `any GET request to api.test where the path contains “/me”`. */
function subjectOf(match: string): string {
  const root = parseFilter(match);
  const rest = root.type === 'and' ? [...root.children] : [root];
  if (rest.length === 0) return 'every request';
  const take = (...keys: KeyName[]): string | undefined => {
    const at = rest.findIndex((node) => exactly(node, ...keys));
    const [taken] = at < 0 ? [] : rest.splice(at, 1);
    return taken && exactly(taken, ...keys);
  };
  const method = take('method')?.toUpperCase();
  const place = take('url', 'host');
  const conditions = rest.map((node) => clause(node, match, false, rest.length > 1)).join(' and ');
  return ['any', method, 'request', place && `to ${place}`, conditions && `where ${conditions}`]
    .filter(Boolean)
    .join(' ');
}

/** A valid rule as one sentence. */
export function describeRule({ match, times, actions }: Rule): string {
  const doing = listed(actions.map((action) => factsOf(action).says));
  return `For ${subjectOf(match)}, ${doing}${times ? `, ${timesInWords(times)}` : ''}.`;
}

/** What a changed exchange calls the rule. */
export const nameOfRule = ({ name, match }: Rule): string => name || match || 'Every request';

import { FILTER_FLAGS, FILTER_KEYS, filterError, parseFilter, type Term, termsOf } from './index.ts';

/** Set after an exchange has begun, though a rule can still test them. */
const SET_LATER = new Set(['app', 'comment', 'color', 'is:pinned', 'is:pending', 'is:websocket']);

const nameOf = (term: Term): string => (term.type === 'flag' ? `is:${term.flag}` : term.key);

const isLate = (term: Term): boolean =>
  SET_LATER.has(nameOf(term)) ||
  Boolean((term.type === 'flag' ? FILTER_FLAGS[term.flag] : FILTER_KEYS[term.key]).needs);

/** Why a filter cannot be on the never-record list, which is applied as soon as a request's head arrives. */
export function neverRecordError(text: string): string | undefined {
  const error = filterError(text);
  if (error) return error.message;
  const terms = termsOf(parseFilter(text));
  if (terms.length === 0) return 'An empty filter would match everything. To record nothing, pause the recording.';
  const late = terms.find(isLate);
  return (
    late &&
    `"${nameOf(late)}" is not known yet when a request begins. Use its host, URL, path, method, client or headers.`
  );
}

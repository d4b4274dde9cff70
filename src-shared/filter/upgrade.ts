import { parseBasic } from './parse.ts';
import { type FilterNode, type Term, termsOf } from './syntax.ts';

/**
 * Keeps the meaning of a filter that was stored when `not` and `and` were plain words. Beside another plain word, as in
 * `not found`, they matched URLs, so they are put in quotes. Elsewhere they were meant as operators, and now are.
 */
export function quoteOperatorWords(text: string): string {
  let root: FilterNode;
  try {
    root = parseBasic(text);
  } catch {
    return text;
  }
  const terms = termsOf(root);
  const wordOf = (term?: Term): string | undefined => {
    const written = term && text.slice(term.start, term.end);
    return term?.type === 'key' && term.key === 'url' && !/^url[:=~]/i.test(written ?? '') ? written : undefined;
  };
  return terms.reduceRight((result, term, index) => {
    const word = wordOf(term) ?? '';
    const isPlain =
      /^(not|and)$/i.test(word) && wordOf(terms[index + 1]) && (/not/i.test(word) || wordOf(terms[index - 1]));
    return isPlain ? `${result.slice(0, term.start)}"${word}"${result.slice(term.end)}` : result;
  }, text);
}

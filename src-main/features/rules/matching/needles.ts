import type { FilterNode, Subject, Term } from '../../../../src-shared/filter/index.ts';

type Place = 'url' | 'headers';

/** Lower-case text that a request has to hold somewhere. */
interface Needle {
  place: Place;
  text: string;
}

const PLACES: Record<string, Place> = { url: 'url', host: 'url', path: 'url', query: 'url', 'req.header': 'headers' };
/** Syntax that `literalRuns` does not follow. */
const INTRICATE = /\\[^dDwWsSbB\W]|\[\^?\]|\[:/;
const REGEX_TOKEN = /\\.|\[(?:\\.|[^\]\\])*\]|\{\d+(?:,\d*)?\}|./gs;

/** For each alternative of a regex, stretches of text that every match of it holds. */
function literalRuns(source: string): string[][] {
  if (INTRICATE.test(source)) return [[]];
  const alternatives: string[][] = [];
  let runs: string[] = [];
  let run = '';
  let depth = 0;
  for (const [token] of `${source}|`.matchAll(REGEX_TOKEN)) {
    if (depth === 0 && /^(?:\\\W|[^\\[(){}|.^$*+?])$/.test(token)) {
      run += token.at(-1);
      continue;
    }
    runs.push(/^[*+?{]/.test(token) ? run.slice(0, -1) : run);
    run = '';
    if (token === '(') depth++;
    else if (token === ')') depth--;
    else if (token === '|' && depth === 0) {
      alternatives.push(runs);
      runs = [];
    }
  }
  // A flag such as (?i) is no operand, so what repeats after it is the character before it.
  return /\(\?[\w-]*\)[*+?{]/.test(source) ? [[]] : alternatives;
}

/** Beyond ASCII, letter case and decoding could make the text differ from what the filter sees. */
const longestAscii = (pieces: string[]): string =>
  pieces
    .flatMap((piece) => piece.split(/[^ -~]/))
    .reduce((longest, piece) => (piece.length > longest.length ? piece : longest), '')
    .toLowerCase();

function needlesOfTerm(term: Term): Needle[][] {
  const place = term.type === 'key' && PLACES[term.key];
  if (!place) return [];
  const { test } = term;
  let alternatives: string[][] = [[]];
  if (test.op === 'matches') alternatives = literalRuns(test.source);
  else if (test.op === 'contains' || test.op === 'equals') alternatives = [test.text.split('*')];
  const needles = alternatives.map((pieces) => ({ place, text: longestAscii([...pieces, term.header]) }));
  return needles.every(({ text }) => text) ? [needles] : [];
}

/** Groups of needles. A request that matches holds at least one of each group. */
function needlesOf(node: FilterNode): Needle[][] {
  if (node.type === 'key' || node.type === 'flag') return needlesOfTerm(node);
  if (node.type === 'not') return [];
  const groups = node.children.map(needlesOf);
  if (node.type === 'and') return groups.flat();
  return groups.every((one) => one.length > 0) ? [groups.flatMap((one) => one.at(-1) ?? [])] : [];
}

/** The text of a request that needles are looked for in. */
export class Haystack {
  readonly #url: string;
  #headers: string | undefined;

  constructor(readonly subject: Subject) {
    this.#url = subject.exchange.url.toLowerCase();
  }

  holds({ place, text }: Needle): boolean {
    if (place === 'url') return this.#url.includes(text);
    const { request, requestTrailers = [] } = this.subject.exchange;
    this.#headers ??= [...request.headers, ...requestTrailers]
      .map(([name, value]) => `${name}: ${value}`)
      .join('\n')
      .toLowerCase();
    return this.#headers.includes(text);
  }
}

/**
 * A quick test that every request which matches a filter passes, and few others. It keeps a long list of rules cheap,
 * above all by sparing the regex engine, which takes microseconds to say no.
 */
export function sieveOf(root: FilterNode): (haystack: Haystack) => boolean {
  const groups = needlesOf(root).reverse();
  return (haystack) => {
    for (const group of groups) {
      let found = false;
      for (const needle of group) found ||= haystack.holds(needle);
      if (!found) return false;
    }
    return true;
  };
}

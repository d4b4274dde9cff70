import { type Mismatch, mismatches, type Subject } from '../../../../src-shared/filter/index.ts';
import { ruleLabel } from '../../../../src-shared/rules/index.ts';
import { timesInWords } from '../../../../src-shared/rules/wording.ts';
import type { LiveRule } from '../live-rule.ts';

const pairsOf = (text: string): Set<string> => new Set(Array.from(text, (_, at) => text.slice(at, at + 2)));

/** From 0 for the same text to 1 for nothing in common (Dice's coefficient over pairs of characters). */
function unlikeness(a: string, b: string): number {
  const [first, second] = [pairsOf(a), pairsOf(b)];
  const shared = [...first].filter((pair) => second.has(pair)).length;
  return 1 - (2 * shared) / (first.size + second.size || 1);
}

/** The right URL with the wrong method is nearer than all but a slip in the URL. */
const cost = ({ term, actual = '' }: Mismatch): number =>
  0.5 + (/^method\W/i.test(term) ? 0.05 : unlikeness(term.replace(/^[^:=~<>]*[:=~<>]/, ''), actual));

const difference = ({ term, actual }: Mismatch): string =>
  `it wants ${term}, but the request has ${actual === undefined ? 'none' : actual}`;

/** Names the answering rule that comes closest to a request, and says how it differs. */
export function nearestRule(rules: readonly LiveRule[], subject: Subject): string | undefined {
  let best: { text: string; cost: number } | undefined;
  for (const [index, live] of rules.entries()) {
    if (!live.settles) continue;
    const found = mismatches(live.filter, subject);
    const total = found.reduce((sum, mismatch) => sum + cost(mismatch), 0);
    if (best && best.cost <= total) continue;
    let how = found.map(difference).join('; ');
    if (!how && !live.active) how = 'it matches, but is switched off';
    else if (!how && live.usedUp) how = `it matches, but was already used ${timesInWords(live.hits)}`;
    how ||= 'it matches, but had no answer for this request';
    best = { text: `The nearest is ${ruleLabel(index, live.ref.name)}: ${how}.`, cost: total };
  }
  return best?.text;
}

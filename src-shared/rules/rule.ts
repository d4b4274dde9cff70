import { z } from 'zod';
import { compileFilter, FILTER_FLAGS, FILTER_KEYS, type Need, parseFilter, termsOf } from '../filter/index.ts';
import { UserError } from '../user-error.ts';
import { actionSchema } from './actions.ts';
import { factsOf } from './facts.ts';
import { line, passes, times } from './fields.ts';

export const MAX_RULES = 10_000;

/** The first term of a filter that cannot be judged without this, as it was written. */
function termNeeding(match: string, need: Need): string | undefined {
  const term = termsOf(parseFilter(match)).find((one) =>
    (one.type === 'flag' ? FILTER_FLAGS[one.flag] : FILTER_KEYS[one.key]).needs?.includes(need),
  );
  return term && match.slice(term.start, term.end);
}

const fields = z.strictObject({
  name: line.max(200, 'A name has at most 200 characters').optional(),
  enabled: z.boolean().default(true),
  /** It came from elsewhere with a script or a local path, and does nothing until the user agrees to it. */
  unreviewed: z.boolean().optional(),
  match: z.string('It is a filter, as "host=api.test"').default(''),
  times: times.optional(),
  actions: z.array(actionSchema, 'A rule needs a list of actions').min(1, 'A rule needs at least one action'),
});

function checkMatch({ match, actions }: z.output<typeof fields>): void {
  const { needs } = compileFilter(match);
  if (needs.end) {
    throw new UserError(`${termNeeding(match, 'end')} is known only when an exchange is over, too late for a rule`);
  }
  const early = needs.response && actions.find((action) => factsOf(action).needsRequest);
  if (early) {
    const term = termNeeding(match, 'response');
    throw new UserError(`${term} needs the response, and by then it is too late to ${factsOf(early).says}`);
  }
}

export const ruleSchema = fields.superRefine(passes(checkMatch, ['match']), {
  when: ({ issues }) => issues.length === 0,
});

export const ruleSetSchema = z.strictObject({
  /** Refuses every request that no rule answers or routes. */
  strict: z.boolean().optional(),
  /** Marks the data folder's rules as written since `and` and `not` became operators in filters. */
  filterSyntax: z.literal(2).optional(),
  rules: z.array(ruleSchema, 'It is a list of rules').max(MAX_RULES).default([]),
});

export type Rule = z.output<typeof ruleSchema>;
/** A rule as it is written, where defaults may be left out. */
export type RuleInput = z.input<typeof ruleSchema>;
export type RuleSet = z.output<typeof ruleSetSchema>;

export const isActive = ({ enabled, unreviewed }: Rule): boolean => enabled && !unreviewed;

/** What a rule would do on this machine, a clause each. */
export const risksOf = ({ actions }: Rule): string[] => actions.flatMap((action) => factsOf(action).risk ?? []);

/** How a message points at a rule: `rule 2 ("Login")`. */
export const ruleLabel = (index: number, name?: unknown): string =>
  `rule ${index + 1}${typeof name === 'string' && name ? ` ("${name.slice(0, 60)}")` : ''}`;

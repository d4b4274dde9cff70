import { compileFilter, type Filter, namesHost } from '../../../src-shared/filter/index.ts';
import { type ActionFacts, factsOf, isActive, nameOfRule, type Rule } from '../../../src-shared/rules/index.ts';
import { messageOf, UserError } from '../../../src-shared/user-error.ts';
import { stepOf } from './actions/index.ts';
import type { RuleRef } from './applied-rule.ts';
import { type Haystack, sieveOf } from './matching/needles.ts';
import type { Services, Step } from './step.ts';

interface Part {
  step: Step;
  facts: ActionFacts;
}

/** A rule in the list: its compiled filter, its steps and its count of hits. */
export class LiveRule {
  readonly ref: RuleRef;
  readonly filter: Filter;
  readonly active: boolean;
  /** It may answer a request or route it. */
  readonly settles: boolean;
  readonly routes: boolean;
  /** Its steps in the order that they run, and those of them that work on an undecrypted tunnel. */
  readonly steps: readonly Step[];
  readonly tunnelSteps: readonly Step[];
  /** Rejects, with the action at fault, if it cannot work. */
  readonly ready: Promise<void>;
  readonly mayMatch: (haystack: Haystack) => boolean;
  problem: string | undefined;
  hits = 0;
  readonly #parts: Part[];
  readonly #namesHost: (host: string) => boolean;

  /** `makeStep` stands in for the usual steps, for a rule that a program backs with a function. */
  constructor(
    id: string,
    readonly rule: Rule,
    services: Services,
    makeStep = stepOf,
  ) {
    this.ref = { id, name: nameOfRule(rule) };
    this.filter = compileFilter(rule.match);
    this.active = isActive(rule);
    this.settles = rule.actions.map(factsOf).some(({ answers, routes }) => answers || routes);
    this.routes = rule.actions.some((action) => factsOf(action).routes);
    this.mayMatch = sieveOf(this.filter.root);
    this.#namesHost = rule.match.trim() ? namesHost(this.filter) : () => true;

    const context = { ...services, late: this.filter.needs.response };
    const parts = (this.active ? rule.actions : []).map((action): Part => {
      try {
        return { step: makeStep(action, context), facts: factsOf(action) };
      } catch (error) {
        return { step: { ready: Promise.reject(error) }, facts: factsOf(action) };
      }
    });
    const readiness = parts.map(({ step }, index) =>
      step.ready?.catch((error: unknown) => {
        this.problem ??= messageOf(error);
        throw new UserError(`actions[${index}]: ${messageOf(error)}`, 'bad-rule');
      }),
    );
    this.ready = Promise.all(readiness).then(() => {});
    this.ready.catch(() => {});
    const last = ({ step, facts }: Part): number => Number(Boolean(facts.answers || step.endsSearch));
    this.#parts = parts.sort((a, b) => last(a) - last(b));
    this.steps = this.#parts.map(({ step }) => step);
    this.tunnelSteps = this.#parts.filter(({ facts }) => facts.tunnels).map(({ step }) => step);
  }

  get usedUp(): boolean {
    return this.rule.times !== undefined && this.hits >= this.rule.times;
  }

  /** Whether it may answer for this host or send its requests elsewhere, so that dialling the host could be in vain. */
  standsInFor(host: string): boolean {
    if (this.usedUp || this.filter.needs.response) return false;
    return this.#parts.some(
      ({ step, facts }) =>
        (facts.answers || facts.routes) && !step.endsSearch && (step.answersFor ?? this.#namesHost)(host),
    );
  }

  reset(): void {
    this.hits = 0;
    for (const step of this.steps) step.reset?.();
  }

  async close(): Promise<void> {
    await Promise.all(this.steps.map((step) => step.close?.()));
  }
}

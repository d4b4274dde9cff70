import type { Verification } from '../../../src-shared/api/rules.ts';
import type { Subject } from '../../../src-shared/filter/index.ts';
import { MAX_RULES, type Rule, type RuleSet, ruleLabel } from '../../../src-shared/rules/index.ts';
import { messageOf, UserError } from '../../../src-shared/user-error.ts';
import type { stepOf } from './actions/index.ts';
import { LiveRule } from './live-rule.ts';
import { nearestRule } from './matching/nearest-rule.ts';
import type { Services } from './step.ts';
import { ruleWorkers } from './work/pool.ts';
import { ScriptState } from './work/script-state.ts';

const MAX_UNMATCHED = 50;

export interface RuleListListeners {
  changed?(): void;
  counted?(): void;
}

/** The rules in force, with their hit counts and the requests that none of them matched. */
export class RuleList {
  /** Lists are replaced and never changed, so an exchange keeps the one that it began with. */
  rules: readonly LiveRule[] = [];
  active: readonly LiveRule[] = [];
  strict = false;
  /** The ids of rules that a program added for this run alone. One that the user saves is no longer among them. */
  readonly temporary = new Set<string>();
  /** Unmatched requests are kept, since strict mode or a rule with `times` may need them. */
  keepsUnmatched = false;
  #unmatched: Verification['unmatched'] = [];
  #unmatchedCount = 0;
  #refusedAny = false;
  #lastId = 0;

  readonly services: Services;

  constructor(
    services: Pick<Services, 'breakpoints' | 'log'>,
    private readonly listeners: RuleListListeners = {},
  ) {
    this.services = { ...services, ...ruleWorkers(), shared: new ScriptState() };
  }

  /** Compiles a rule for `put`. One that takes the place of another has its id. */
  compile(rule: Rule, id = String(++this.#lastId), makeStep?: typeof stepOf): LiveRule {
    return new LiveRule(id, rule, this.services, makeStep);
  }

  put(rules: readonly LiveRule[], strict = this.strict): void {
    if (rules.length > MAX_RULES) throw new UserError(`There can be at most ${MAX_RULES} rules.`);
    const kept = new Set(rules);
    for (const old of this.rules) if (!kept.has(old)) void old.close();
    this.rules = rules;
    this.active = rules.filter(({ active }) => active);
    this.strict = strict;
    this.keepsUnmatched = strict || this.active.some(({ rule }) => rule.times !== undefined);
    this.listeners.changed?.();
  }

  /** Replaces every rule, unless one of the new cannot work. Those that are the same as before keep their counts. */
  async load({ rules, strict = false }: RuleSet): Promise<void> {
    const spare = new Map<string, LiveRule[]>();
    for (const old of this.rules) {
      const text = JSON.stringify(old.rule);
      if (!old.problem) spare.set(text, [...(spare.get(text) ?? []), old]);
    }
    const compiled = rules.map((rule) => spare.get(JSON.stringify(rule))?.shift() ?? this.compile(rule));
    for (const [index, { ready, rule }] of compiled.entries()) {
      try {
        await ready;
      } catch (error) {
        await Promise.all(compiled.map((live) => this.rules.includes(live) || live.close()));
        throw new UserError(`${ruleLabel(index, rule.name)}, ${messageOf(error)}`, 'bad-rule');
      }
    }
    this.put(compiled, strict);
  }

  /** Counts a hit, unless the rule is used up. Nothing may come between the test and the count. */
  claim(live: LiveRule): boolean {
    if (live.usedUp) return false;
    live.hits++;
    this.listeners.counted?.();
    return true;
  }

  /** Notes a request that no rule answered or routed. In strict mode it says how the nearest rule differs. */
  miss(subject: Subject): string | undefined {
    const refused = this.strict;
    const listed = this.#unmatched.length < MAX_UNMATCHED;
    const nearest = refused || listed ? nearestRule(this.rules, subject) : undefined;
    this.#unmatchedCount++;
    this.#refusedAny ||= refused;
    const { request, url } = subject.exchange;
    if (listed) this.#unmatched.push({ method: request.method, url, refused, nearest });
    return nearest;
  }

  verify(): Verification {
    const unused = this.rules.flatMap(({ active, usedUp, ref, hits, rule: { times } }, index) =>
      active && times && !usedUp ? [{ rule: ruleLabel(index, ref.name), times, hits }] : [],
    );
    const unmatched = [...this.#unmatched];
    return { ok: unused.length === 0 && !this.#refusedAny, unused, unmatched, unmatchedCount: this.#unmatchedCount };
  }

  resetHits(): void {
    for (const live of this.rules) live.reset();
    this.services.shared.reset();
    this.#unmatched = [];
    this.#unmatchedCount = 0;
    this.#refusedAny = false;
    this.listeners.counted?.();
  }

  async close(): Promise<void> {
    const pools = [this.services.workers, this.services.largeBodyWorkers];
    await Promise.all([
      ...this.rules.map((live) => live.close()),
      ...pools.map((pool) => pool.close({ terminate: true })),
    ]);
  }
}

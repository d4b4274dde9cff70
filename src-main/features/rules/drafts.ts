import { randomUUID } from 'node:crypto';
import type { ListedRule, RuleDrafts, RulesEvents } from '../../../src-shared/api/rules.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core } from '../../base/core/core.ts';
import { UnsavedRules } from './unsaved-rules.ts';

const MAX_DRAFTS = 1000;

/**
 * Unsaved rules and edits of paused messages. Kept here, they outlast a reload, and every inspector shows the same.
 * The rules outlast a restart too.
 */
export class Drafts {
  readonly #run = randomUUID();
  readonly #drafts = new Map<string, unknown>();
  readonly #stored: UnsavedRules;

  constructor(
    private readonly core: Core,
    rules: () => ListedRule[],
  ) {
    this.#stored = new UnsavedRules(core, this.#drafts, rules);
  }

  get all(): RuleDrafts {
    this.#stored.restore();
    return { run: this.#run, drafts: Object.fromEntries(this.#drafts) };
  }

  get(key: string): unknown {
    return this.#drafts.get(key);
  }

  set(change: RulesEvents['rules.draftChanged']): void {
    const { key, value } = change;
    const isRule = key.startsWith('rule:');
    if (isRule) this.#stored.restore();
    if (value === undefined || value === null) {
      if (!this.#drafts.delete(key)) return;
    } else if (this.#drafts.size < MAX_DRAFTS || this.#drafts.has(key)) this.#drafts.set(key, value);
    else
      throw new UserError('There are too many unsaved edits to keep another through a reload. Save or discard some.');
    this.core.emit('rules.draftChanged', change);
    if (isRule) this.#stored.changed();
  }

  /** A stored draft names its rule by that rule's content, so it is written again when a rule changes. */
  rulesChanged(): void {
    if (this.#drafts.size > 0) this.#stored.changed();
  }

  close(): void {
    this.#stored.flush();
  }
}

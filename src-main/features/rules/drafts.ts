import { randomUUID } from 'node:crypto';
import type { RuleDrafts, RulesEvents } from '../../../src-shared/api/rules.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core } from '../../base/core/core.ts';

const MAX_DRAFTS = 1000;

/** Unsaved rules and edits of paused messages. Kept here, they outlast a reload, and every inspector shows the same. */
export class Drafts {
  readonly #run = randomUUID();
  readonly #drafts = new Map<string, unknown>();

  constructor(private readonly core: Pick<Core, 'emit'>) {}

  get all(): RuleDrafts {
    return { run: this.#run, drafts: Object.fromEntries(this.#drafts) };
  }

  get(key: string): unknown {
    return this.#drafts.get(key);
  }

  set(change: RulesEvents['rules.draftChanged']): void {
    const { key, value } = change;
    if (value === undefined || value === null) {
      if (!this.#drafts.delete(key)) return;
    } else if (this.#drafts.size < MAX_DRAFTS || this.#drafts.has(key)) this.#drafts.set(key, value);
    else
      throw new UserError('There are too many unsaved edits to keep another through a reload. Save or discard some.');
    this.core.emit('rules.draftChanged', change);
  }
}

import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { ListedRule } from '../../../src-shared/api/rules.ts';
import type { Core } from '../../base/core/core.ts';
import { SecretFile } from '../../base/core/secret-file.ts';

const WRITE_DELAY_MS = 500;

const unsavedRule = z.object({
  id: z.string(),
  /** It need not be a valid rule yet. */
  draft: z.looseObject({ match: z.string(), actions: z.array(z.looseObject({ type: z.string() })) }),
  /** The JSON of the saved rule that it edits, since a rule's id lasts for one run. */
  edits: z.string().optional(),
});

/** Keeps the drafts of rules from one run to the next. They may hold passwords, and are stored as credentials are. */
export class UnsavedRules {
  #file: SecretFile<z.output<typeof unsavedRule>> | undefined;
  /** The stored id of each draft of a saved rule. That of a new rule is its own key. */
  readonly #ids = new Map<string, string>();
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly core: Core,
    private readonly drafts: Map<string, unknown>,
    private readonly rules: () => ListedRule[],
  ) {}

  /** Adds the last run's drafts, once. One whose rule has since changed or gone becomes a new rule. */
  restore(): void {
    if (this.#file) return;
    this.#file = new SecretFile(this.core, 'unsaved-rules', unsavedRule);
    const rules = this.rules();
    for (const { id, draft, edits } of this.#file.items) {
      const edited = rules.find((one) => JSON.stringify(one.rule) === edits && !this.drafts.has(`rule:${one.id}`));
      const key = edited ? `rule:${edited.id}` : id;
      this.#ids.set(key, id);
      this.drafts.set(key, draft);
    }
  }

  changed(): void {
    this.#timer ??= setTimeout(() => this.flush(), WRITE_DELAY_MS);
  }

  flush(): void {
    if (!this.#timer) return;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const saved = new Map(this.rules().map(({ id, rule }) => [`rule:${id}`, rule]));
    const items = [...this.drafts].flatMap(([key, draft]) => {
      if (!key.startsWith('rule:')) return [];
      const id = this.#ids.get(key) ?? (key.startsWith('rule:new-') ? key : `rule:new-${randomUUID()}`);
      this.#ids.set(key, id);
      return unsavedRule.safeParse({ id, draft, edits: JSON.stringify(saved.get(key)) }).data ?? [];
    });
    this.#file?.save(items);
  }
}

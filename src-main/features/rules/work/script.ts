import { z } from 'zod';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import type { AppliedRule } from '../applied-rule.ts';
import type { Services } from '../step.ts';
import type { ScriptOutcome } from './sandbox.ts';

const MAX_STATE_LENGTH = 1024 * 1024;

const output = z.object({ value: z.unknown(), state: z.record(z.string(), z.unknown()) });

/** A user's script. Every call gets a fresh sandbox, and only `state` passes from one to the next. */
export class Script {
  #state = new Map<string, unknown>();

  constructor(
    private readonly source: string,
    private readonly timeoutMs: number,
    private readonly services: Services,
  ) {}

  /** The hooks that it defines. Rejects if it has none, or cannot be run. */
  async hooks(): Promise<string[]> {
    const names = z.array(z.string()).parse(await this.call('', {}));
    if (names.length === 0) throw new UserError('The script defines none of onRequest, onResponse and onMessage.');
    return names;
  }

  call(hook: string, input: object, applied?: AppliedRule): Promise<unknown> {
    return this.services.workers.run(async (thread) => {
      const before = new Map(this.#state);
      const argument = JSON.stringify({ hook, input, state: Object.fromEntries(before) });
      const outcome = await thread
        .call('runScript', { source: this.source, timeoutMs: this.timeoutMs, argument })
        .catch((error: unknown): ScriptOutcome => ({ error: messageOf(error), tainted: true, lines: [] }));
      const lines =
        'error' in outcome ? [...outcome.lines, { level: 'error', text: outcome.error } as const] : outcome.lines;
      if (applied)
        for (const line of lines)
          this.services.log({ ...line, ruleId: applied.rule.id, exchangeId: applied.live.exchange.id });
      if ('error' in outcome) {
        if (outcome.tainted) await thread.terminate();
        throw new UserError(outcome.error);
      }
      const parsed = output.safeParse(JSON.parse(outcome.json)).data;
      if (!parsed) throw new UserError('The script replaced `state` with something that is not an object.');
      if (applied) this.#keep(before, parsed.state);
      return parsed.value;
    }, applied?.live.signal);
  }

  reset(): void {
    this.#state = new Map();
  }

  /** Takes only the keys that this call changed, since another may have run beside it. */
  #keep(before: Map<string, unknown>, after: Record<string, unknown>): void {
    if (JSON.stringify(after).length > MAX_STATE_LENGTH) throw new UserError("The script's state is over 1 MB.");
    for (const key of before.keys()) if (!Object.hasOwn(after, key)) this.#state.delete(key);
    for (const [key, value] of Object.entries(after)) {
      if (JSON.stringify(value) !== JSON.stringify(before.get(key))) this.#state.set(key, value);
    }
  }
}

import { z } from 'zod';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import type { AppliedRule } from '../applied-rule.ts';
import type { Services } from '../step.ts';
import type { ScriptOutcome } from './sandbox.ts';
import type { ScriptState } from './script-state.ts';

const MAX_STATE_LENGTH = 1024 * 1024;
/** A script that declares its own `shared` keeps it. */
const DECLARES_SHARED = /\b(?:var|let|const|function|class)\s+shared\b/;

const output = z.object({
  value: z.unknown(),
  kept: z.record(z.string(), z.string().startsWith('{')),
  ignored: z.array(z.string()),
});

/** One run of a hook, whose changes to state are not yet in force. */
interface Run {
  lines: ScriptOutcome['lines'];
  result: z.output<typeof output> | UserError;
  states: { state: ScriptState; before: string; after: string }[];
}

/** A user's script. Every call gets a fresh sandbox, and only `state` and `shared` pass from one to the next. */
export class Script {
  readonly #states: Record<string, ScriptState>;

  constructor(
    readonly source: string,
    private readonly timeoutMs: number,
    private readonly state: ScriptState,
    private readonly services: Services,
  ) {
    const usesShared = /\bshared\b/.test(source) && !DECLARES_SHARED.test(source);
    this.#states = usesShared ? { state, shared: services.shared } : { state };
  }

  /** The hooks that it defines. Rejects if it has none, or cannot be run. */
  async hooks(): Promise<string[]> {
    const { result } = await this.#run('', {});
    if (result instanceof UserError) throw result;
    const names = z.array(z.string()).parse(result.value);
    if (names.length === 0) throw new UserError('The script defines none of onRequest, onResponse and onMessage.');
    return names;
  }

  /**
   * Calls run side by side. One that changes state which another changed meanwhile is run again, with the others kept
   * out. Its first run left no trace, since a sandbox reaches nothing.
   */
  async call(hook: string, input: object, applied: AppliedRule): Promise<unknown> {
    let run = await this.#run(hook, input, applied);
    if (run.states.some(({ before, after }) => before !== after)) {
      await (this.#states.shared ?? this.state).exclusively(async () => {
        if (run.states.some(({ state, before }) => state.json !== before)) run = await this.#run(hook, input, applied);
        for (const { state, before, after } of run.states) if (after !== before) state.json = after;
      });
    }
    const { lines, result } = run;
    if (result instanceof UserError) lines.push({ level: 'error', text: result.message });
    for (const line of lines)
      this.services.log({ ...line, ruleId: applied.rule.id, exchangeId: applied.live.exchange.id });
    if (result instanceof UserError) throw result;
    for (const reason of result.ignored) applied.skip(reason);
    return result.value;
  }

  #run(hook: string, input: object, applied?: AppliedRule): Promise<Run> {
    const { source, timeoutMs } = this;
    return this.services.workers.run(async (thread) => {
      const kept = Object.fromEntries(Object.entries(this.#states).map(([name, { json }]) => [name, json]));
      const outcome = await thread
        .call('runScript', { source, timeoutMs, argument: JSON.stringify({ hook, input, kept }) })
        .catch((error: unknown): ScriptOutcome => ({ error: messageOf(error), tainted: true, lines: [] }));
      const { lines } = outcome;
      const failed = (message: string): Run => ({ lines, result: new UserError(message), states: [] });
      if ('error' in outcome) {
        if (outcome.tainted) await thread.terminate();
        return failed(outcome.error);
      }
      const result = output.safeParse(JSON.parse(outcome.json)).data;
      if (!result) return failed('The script replaced `state` or `shared` with something that is not an object.');
      const states = Object.entries(this.#states).map(([name, state]) => ({
        state,
        before: kept[name] ?? '{}',
        after: result.kept[name] ?? '{}',
      }));
      if (states.some(({ after }) => after.length > MAX_STATE_LENGTH))
        return failed("The script's state is over 1 MB.");
      return { lines, result, states };
    }, applied?.live.signal);
  }
}

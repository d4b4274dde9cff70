import type { Call } from '../../src-shared/api/call.ts';
import { api } from '../../src-shared/api/index.ts';
import { describeInput, describeIssues } from '../../src-shared/schema-issues.ts';
import { UserError } from '../../src-shared/user-error.ts';

/** `signal` says that the caller has left. */
export type Invoke = (name: string, input?: unknown, signal?: AbortSignal) => Promise<unknown>;

/** Runs calls by name, for a name and an argument that come from outside. */
export function invokerOf(handlers: object): Invoke {
  const calls = new Map<string, Call>(Object.entries(api));
  const implementations = new Map<string, (input: unknown, signal?: AbortSignal) => unknown>(Object.entries(handlers));
  return async (name, input, signal) => {
    const call = calls.get(name);
    const handle = implementations.get(name);
    if (!call || !handle) throw new UserError(`The engine has no call named "${name}".`, 'unknown-call');
    const checked = call.input.safeParse(input);
    if (checked.success) return handle(checked.data, signal);
    // A bad field may be what a user typed. An argument that is wrong as a whole is the caller's fault.
    if (checked.error.issues.every(({ path }) => path.length > 0)) throw new UserError(describeInput(checked.error));
    throw new UserError(`Bad argument for ${name}: ${describeIssues(checked.error)}.`);
  };
}

import type { QuickJSContext, QuickJSHandle, QuickJSWASMModule } from 'quickjs-emscripten';
import type { ConsoleLine } from '../../../../src-shared/api/rules.ts';
import { formatDuration } from '../../../../src-shared/quantities.ts';
import { messageOf } from '../../../../src-shared/user-error.ts';
import { loadQuickJs, newSandbox } from '../../../base/workers/quickjs.ts';
import type { Job } from '../../../base/workers/serve.ts';
import { patchJson } from './patch-json.ts';
import { PRELUDE } from './prelude.ts';

const MAX_MEMORY_MB = 256;
/** How long past its time limit a script that cannot be interrupted is left before its worker is ended. */
const GRACE_MS = 500;
const MAX_LINES = 100;
const MAX_LINE_LENGTH = 4000;

type Line = Pick<ConsoleLine, 'level' | 'text'>;

/** `tainted` says that the worker should not be used again: QuickJS may be in disorder, and its memory never shrinks. */
export type ScriptOutcome = { lines: Line[] } & ({ json: string } | { error: string; tainted: boolean });

let loading: Promise<QuickJSWASMModule> | undefined;

/** What was thrown, with the line of the user's script where that is known. */
function describeThrown(thrown: unknown): string {
  if (!(thrown instanceof Object && 'message' in thrown)) return `The script threw ${JSON.stringify(thrown)}.`;
  const line = /script\.js:(\d+)/.exec('stack' in thrown ? String(thrown.stack) : '')?.[1];
  const name = 'name' in thrown ? thrown.name : 'Error';
  return `The script threw ${name}: ${thrown.message}${line ? ` (line ${line})` : ''}.`;
}

function evaluate(vm: QuickJSContext, source: string, argument: string, lines: Line[]): string {
  const handles: QuickJSHandle[] = [];
  const own = (handle: QuickJSHandle): QuickJSHandle => {
    handles.push(handle);
    return handle;
  };
  const unwrap = (result: { value: QuickJSHandle; error?: undefined } | { error: QuickJSHandle }): QuickJSHandle => {
    if (result.error) throw new Error(describeThrown(vm.dump(own(result.error))));
    return own(result.value);
  };
  try {
    const print = vm.newFunction('print', (level, text) => {
      if (lines.length >= MAX_LINES) return;
      const known = (['warn', 'error'] as const).find((name) => name === vm.getString(level));
      lines.push({ level: known ?? 'log', text: vm.getString(text).slice(0, MAX_LINE_LENGTH) });
    });
    const recode = vm.newFunction('recode', (text, toBase64) => {
      const [from, to] = vm.dump(toBase64) ? (['latin1', 'base64'] as const) : (['base64', 'latin1'] as const);
      // JSON carries a NUL across, where a C string would end at it.
      return vm.newString(JSON.stringify(Buffer.from(JSON.parse(vm.getString(text)), from).toString(to)));
    });
    const patch = vm.newFunction('patch', (before, after) =>
      vm.newString(patchJson(vm.getString(before), vm.getString(after))),
    );
    const prelude = unwrap(vm.evalCode(PRELUDE, 'tapline.js'));
    const run = unwrap(
      vm.callFunction(prelude, vm.undefined, own(print), own(recode), own(patch), own(vm.newString(argument))),
    );
    unwrap(vm.evalCode(source, 'script.js', { type: 'global' }));
    const promise = unwrap(vm.callFunction(run, vm.undefined));
    vm.runtime.executePendingJobs().dispose();
    const settled = vm.getPromiseState(promise);
    if (settled.type === 'pending') throw new Error('The script waits for a promise that nothing can settle.');
    return vm.getString(unwrap(settled.type === 'rejected' ? { error: settled.error } : { value: settled.value }));
  } finally {
    for (const handle of handles) if (handle.alive) handle.dispose();
  }
}

/** Runs one hook in a sandbox that reaches no file, socket or timer. */
export async function runScript(
  { source, timeoutMs, argument }: { source: string; timeoutMs: number; argument: string },
  job: Job,
): Promise<ScriptOutcome> {
  loading ??= loadQuickJs(MAX_MEMORY_MB);
  const quickJs = await loading;
  const lines: Line[] = [];
  const tooSlow = `The script ran for more than ${formatDuration(timeoutMs)}, and was stopped.`;
  const deadline = performance.now() + timeoutMs;
  let late = false;
  const vm = newSandbox(quickJs, () => (late ||= performance.now() > deadline));
  job.terminateAfter(timeoutMs + GRACE_MS, tooSlow);
  let outcome: ScriptOutcome;
  try {
    outcome = { lines, json: evaluate(vm, source, argument, lines) };
  } catch (thrown) {
    const text = messageOf(thrown).slice(0, MAX_LINE_LENGTH);
    // With no memory left for an error, QuickJS throws null.
    const starved = /out of memory|^The script threw (?:null|"")\.$/.test(text);
    const error = starved ? `The script needs more than ${MAX_MEMORY_MB} MB of memory.` : late ? tooSlow : text;
    if (starved || late || thrown instanceof RangeError) return { lines, error, tainted: true };
    outcome = { lines, error, tainted: false };
  }
  vm.dispose();
  return outcome;
}

import { isIPv4 } from 'node:net';
import { networkInterfaces } from 'node:os';
import { parentPort } from 'node:worker_threads';
import {
  newQuickJSWASMModule,
  newVariant,
  type QuickJSContext,
  type QuickJSHandle,
  RELEASE_SYNC,
} from 'quickjs-emscripten';
import { messageOf } from '../../../src-shared/user-error.ts';

export interface PacJob {
  code: string;
  /** The names that have been looked up so far, with their addresses. */
  addresses: Map<string, string | undefined>;
}

/** A script expects `dnsResolve` to block. It is stopped there, as `unresolved`, to be run again once the name is known. */
export type PacOutcome = { result: unknown } | { error: string } | { unresolved: string };

const MAX_RUN_MS = 1000;
const MAX_STACK = 256 * 1024;
/** In pages of 64 KiB. QuickJS's own limit counts no sizes under WebAssembly, so the memory itself is bounded. */
const MEMORY = { initial: 256, maximum: 1024 };

declare const WebAssembly: { Memory: new (pages: typeof MEMORY) => object };

const ownAddress = (): string =>
  Object.values(networkInterfaces())
    .flat()
    .find((each) => each && !each.internal && isIPv4(each.address))?.address ?? '127.0.0.1';

function describe(thrown: unknown): string {
  const message = thrown instanceof Object && 'message' in thrown ? String(thrown.message) : String(thrown);
  return message === 'interrupted' ? `it ran for more than ${MAX_RUN_MS / 1000} s` : message.slice(0, 200);
}

let run: { addresses: PacJob['addresses']; deadline: number; unresolved?: string };

async function createSandbox(): Promise<QuickJSContext> {
  const quickJs = await newQuickJSWASMModule(newVariant(RELEASE_SYNC, { wasmMemory: new WebAssembly.Memory(MEMORY) }));
  const context = quickJs.newContext();
  context.runtime.setMaxStackSize(MAX_STACK);
  context.runtime.setInterruptHandler(() => performance.now() > run.deadline);
  const offer = (name: string, call: (...args: QuickJSHandle[]) => QuickJSHandle): void =>
    context.newFunction(name, call).consume((handle) => context.setProp(context.global, name, handle));
  offer('myIpAddress', () => context.newString(ownAddress()));
  offer('dnsResolve', (argument) => {
    const host = argument ? context.getString(argument) : '';
    if (!isIPv4(host) && !run.addresses.has(host)) {
      run.unresolved ??= host;
      throw new Error('The name has yet to be resolved.');
    }
    const address = isIPv4(host) ? host : run.addresses.get(host);
    return address ? context.newString(address) : context.null;
  });
  return context;
}

function evaluate(context: QuickJSContext, { code, addresses }: PacJob): PacOutcome {
  run = { addresses, deadline: performance.now() + MAX_RUN_MS };
  const evaluated = context.evalCode(code, 'proxy.pac', { type: 'global' });
  const value = (evaluated.error ?? evaluated.value).consume(context.dump);
  if (run.unresolved !== undefined) return { unresolved: run.unresolved };
  return evaluated.error ? { error: describe(value) } : { result: value };
}

const sandbox = createSandbox();
parentPort?.on('message', async (job: PacJob) => {
  const outcome = await sandbox
    .then((context) => evaluate(context, job))
    .catch((error) => ({ error: messageOf(error) }));
  parentPort?.postMessage(outcome);
});

import { isIP } from 'node:net';
import { networkInterfaces } from 'node:os';
import { workerData } from 'node:worker_threads';
import type { QuickJSContext, QuickJSHandle } from 'quickjs-emscripten';
import { loadQuickJs, newSandbox } from '../../base/workers/quickjs.ts';
import { type Job, serve } from '../../base/workers/serve.ts';
import { PAC_FUNCTIONS } from './pac-functions.ts';

/** The names that have been looked up so far, with their addresses. */
export type Addresses = Map<string, string[]>;

/** A script expects `dnsResolve` to block. It is stopped there, as `unresolved`, to be run again once the name is known. */
type Outcome = { result: unknown } | { unresolved: string };

const MAX_RUN_MS = 1000;
const TERMINATE_MS = 10_000;
const MAX_MEMORY_MB = 64;

const ownAddresses = (): string[] =>
  Object.values(networkInterfaces())
    .flat()
    .flatMap((each) => (each && !each.internal ? each.address : []));

function describe(thrown: unknown): string {
  const message = thrown instanceof Object && 'message' in thrown ? String(thrown.message) : String(thrown);
  return message === 'interrupted' ? `it ran for more than ${MAX_RUN_MS / 1000} s` : message.slice(0, 200);
}

let run: { addresses: Addresses; deadline: number; unresolved?: string };

async function createSandbox(): Promise<QuickJSContext> {
  const context = newSandbox(await loadQuickJs(MAX_MEMORY_MB), () => performance.now() > run.deadline);
  const offer = (name: string, call: (...args: QuickJSHandle[]) => QuickJSHandle): void =>
    context.newFunction(name, call).consume((handle) => context.setProp(context.global, name, handle));
  offer('myIpAddressEx', () => context.newString(ownAddresses().join(';')));
  offer('dnsResolveEx', (argument) => {
    const host = argument ? context.getString(argument) : '';
    if (host && !isIP(host) && !run.addresses.has(host)) {
      run.unresolved ??= host;
      throw new Error('The name has yet to be resolved.');
    }
    return context.newString(run.addresses.get(host)?.join(';') ?? host);
  });
  return context;
}

function runCode(context: QuickJSContext, code: string, addresses: Addresses): Outcome {
  run = { addresses, deadline: performance.now() + MAX_RUN_MS };
  const evaluated = context.evalCode(code, 'proxy.pac', { type: 'global' });
  const result = (evaluated.error ?? evaluated.value).consume(context.dump);
  if (run.unresolved !== undefined) return { unresolved: run.unresolved };
  if (evaluated.error) throw new Error(describe(result));
  return { result };
}

const sandbox = createSandbox();
/** What has yet to run before any call: the standard functions, and then the PAC file. */
const setUp = [`${PAC_FUNCTIONS};0`, `${workerData}\n;0`];

const functions = {
  async evaluate({ code, addresses }: { code: string; addresses: Addresses }, job: Job): Promise<Outcome> {
    const context = await sandbox;
    job.terminateAfter(TERMINATE_MS);
    for (const source of [...setUp]) {
      const outcome = runCode(context, source, addresses);
      if ('unresolved' in outcome) return outcome;
      setUp.shift();
    }
    return runCode(context, code, addresses);
  },
};

export type PacWorker = typeof functions;
serve(functions);

import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { PAC_FUNCTIONS } from './pac-functions.ts';
import type { PacJob, PacOutcome } from './pac-worker.ts';
import workerPath from './pac-worker.ts?modulePath';

const MAX_LOOKUPS = 16;
/** QuickJS looks at the clock only between steps, and one step can be made very long. */
const KILL_MS = 10_000;
const IDLE_MS = 5 * 60_000;

/** Gives a name's IPv4 address, or nothing. */
type Resolve = (host: string) => Promise<string | undefined>;

/** One sandbox, in a thread of its own, so that a slow script holds up no traffic but what waits for its answer. */
class Sandbox {
  stopped = false;
  readonly #worker = new Worker(workerPath).on('error', () => this.stop());
  readonly #idle = setTimeout(() => this.stop(), IDLE_MS).unref();
  #queue: Promise<unknown> = Promise.resolve();

  async evaluate(code: string, resolve: Resolve): Promise<unknown> {
    const addresses: PacJob['addresses'] = new Map();
    while (addresses.size <= MAX_LOOKUPS) {
      const turn = this.#queue.then(() => this.#run({ code, addresses }));
      this.#queue = turn;
      const outcome = await turn;
      if ('result' in outcome) return outcome.result;
      if ('error' in outcome) throw new Error(outcome.error);
      addresses.set(outcome.unresolved, await resolve(outcome.unresolved));
    }
    throw new Error(`it looks up more than ${MAX_LOOKUPS} names`);
  }

  stop(): void {
    this.stopped = true;
    void this.#worker.terminate();
  }

  async #run(job: PacJob): Promise<PacOutcome> {
    const worker = this.#worker;
    if (this.stopped) return { error: 'it had to be stopped' };
    this.#idle.refresh();
    worker.ref();
    worker.postMessage(job);
    try {
      return (await once(worker, 'message', { signal: AbortSignal.timeout(KILL_MS) }))[0];
    } catch {
      this.stop();
      return { error: 'it had to be stopped' };
    } finally {
      worker.unref();
    }
  }
}

/** A PAC file in QuickJS, with no way out and with limits on its time and memory. It throws phrases that name the fault. */
export class PacScript {
  #started: { sandbox: Sandbox; ready: Promise<Sandbox> } | undefined;

  constructor(
    readonly source: string,
    private readonly resolve: Resolve,
  ) {}

  /** Runs the file, unless its sandbox is still there from an earlier time. */
  start(): Promise<Sandbox> {
    if (!this.#started || this.#started.sandbox.stopped) {
      const sandbox = new Sandbox();
      this.#started = { sandbox, ready: this.#load(sandbox) };
    }
    return this.#started.ready;
  }

  /** The PAC string for a URL. */
  async find(url: string, host: string): Promise<string> {
    const call = `FindProxyForURL(${JSON.stringify(url)}, ${JSON.stringify(host)})`;
    return String(await (await this.start()).evaluate(`String(${call} ?? '').slice(0, 4096)`, this.resolve));
  }

  async #load(sandbox: Sandbox): Promise<Sandbox> {
    try {
      await sandbox.evaluate(`${PAC_FUNCTIONS};0`, this.resolve);
      const kind = await sandbox.evaluate(`${this.source}\n;typeof FindProxyForURL`, this.resolve);
      if (kind !== 'function') throw new Error('it has no function FindProxyForURL');
      return sandbox;
    } catch (error) {
      sandbox.stop();
      throw error;
    }
  }
}

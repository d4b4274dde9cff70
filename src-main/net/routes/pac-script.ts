import { codeOf } from '../../../src-shared/user-error.ts';
import { Thread } from '../../base/workers/thread.ts';
import type { Addresses, PacWorker } from './pac-worker.ts';
import workerPath from './pac-worker.ts?modulePath';

const MAX_LOOKUPS = 16;
const IDLE_MS = 5 * 60_000;
/** Where a file has both functions, Windows calls the one that knows IPv6. */
const ENTRY_POINT = `(typeof FindProxyForURLEx === 'function' ? FindProxyForURLEx : typeof FindProxyForURL === 'function' && FindProxyForURL)`;

/**
 * A PAC file in QuickJS, on a thread of its own, so that a slow one holds up only the traffic that waits for its answer.
 * It throws phrases that name the fault.
 */
export class PacScript {
  readonly #thread: Thread<PacWorker>;

  /** `resolve` gives a name's addresses, which may be none. */
  constructor(
    readonly source: string,
    private readonly resolve: (host: string) => Promise<string[]>,
  ) {
    this.#thread = new Thread(workerPath, { idleMs: IDLE_MS, workerData: source });
  }

  /** Runs the file, and rejects if it cannot be used. */
  async start(): Promise<void> {
    try {
      const kind = await this.#evaluate(`typeof ${ENTRY_POINT}`);
      if (kind !== 'function') throw new Error('it has no function FindProxyForURL');
    } catch (error) {
      void this.#thread.terminate();
      throw error;
    }
  }

  /** The PAC string for a URL. */
  async find(url: string, host: string): Promise<string> {
    const call = `${ENTRY_POINT}(${JSON.stringify(url)}, ${JSON.stringify(host)})`;
    return String(await this.#evaluate(`String(${call} ?? '').slice(0, 4096)`));
  }

  async #evaluate(code: string): Promise<unknown> {
    const addresses: Addresses = new Map();
    while (addresses.size <= MAX_LOOKUPS) {
      const outcome = await this.#thread.call('evaluate', { code, addresses }).catch((error: unknown) => {
        throw codeOf(error) === 'worker-stopped' ? new Error('it had to be stopped') : error;
      });
      if ('result' in outcome) return outcome.result;
      addresses.set(outcome.unresolved, await this.resolve(outcome.unresolved));
    }
    throw new Error(`it looks up more than ${MAX_LOOKUPS} names`);
  }
}

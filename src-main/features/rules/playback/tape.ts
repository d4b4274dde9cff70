import { headerValue, type RequestHead } from '../../../../src-shared/model/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { Thread } from '../../../base/workers/thread.ts';
import { asCapture, type TemporaryCapture } from '../../../capture/formats/as-capture.ts';
import { bodyKey, callKey } from './keys.ts';
import type { Take, TapeWorker } from './tape-worker.ts';
import workerPath from './tape-worker.ts?modulePath';

const IDLE_MS = 30_000;

/** Those that fit, unless none does. */
function preferring(takes: Take[], fits: (take: Take) => boolean): Take[] {
  const fitting = takes.filter(fits);
  return fitting.length ? fitting : takes;
}

/** A capture or an archive whose responses are played back. Only an index of it is held in memory. */
export class Tape {
  readonly ready: Promise<void>;
  readonly #thread = new Thread<TapeWorker>(workerPath, { idleMs: IDLE_MS });
  readonly #takes = new Map<string, Take[]>();
  readonly #hosts = new Set<string>();
  readonly #played = new Set<Take>();
  #file: TemporaryCapture | undefined;

  constructor(
    path: string,
    private readonly ignoreParams: string[],
  ) {
    this.ready = this.#load(path);
  }

  hasHost(host: string): boolean {
    return this.#hosts.has(host);
  }

  /** The response to a request. Repeats of a call are played in the order recorded, and the last one then stands. */
  async play(
    { method, headers }: RequestHead,
    url: string,
    readBody: () => Promise<string | undefined>,
  ): Promise<ReturnType<TapeWorker['read']> | undefined> {
    const conditional = headerValue(headers, 'if-none-match') ?? headerValue(headers, 'if-modified-since');
    const recorded = this.#takes.get(callKey(method, url, this.ignoreParams)) ?? [];
    // A client with nothing in its cache can do nothing with a 304.
    let takes = recorded.filter(({ status }) => status !== 304 || conditional);
    if (takes.some(({ body }) => body !== takes[0]?.body)) {
      const sent = bodyKey(await readBody());
      takes = preferring(takes, ({ body }) => body === sent);
    }
    const take = takes.find((one) => !this.#played.has(one)) ?? takes.at(-1);
    if (!take || !this.#file) return undefined;
    this.#played.add(take);
    return this.#thread.call('read', { capture: this.#file.capture, id: take.id });
  }

  rewind(): void {
    this.#played.clear();
  }

  async close(): Promise<void> {
    await this.ready.catch(() => {});
    await this.#thread.close();
    this.#file?.remove();
  }

  async #load(path: string): Promise<void> {
    this.#file = await asCapture(path);
    const takes = await this.#thread.call('index', { capture: this.#file.capture, ignoreParams: this.ignoreParams });
    if (takes.length === 0) throw new UserError(`${path} holds no whole response to play back.`);
    for (const take of takes) {
      const same = this.#takes.get(take.call) ?? [];
      same.push(take);
      this.#takes.set(take.call, same);
      this.#hosts.add(take.host);
    }
  }
}

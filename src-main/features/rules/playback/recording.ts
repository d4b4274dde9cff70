import { headerValue, type RequestHead } from '../../../../src-shared/model/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { Thread } from '../../../base/workers/thread.ts';
import { asCapture, type TemporaryCapture } from '../../../capture/formats/as-capture.ts';
import { bodyKey, callKey } from './keys.ts';
import type { IndexEntry, RecordingWorker } from './recording-worker.ts';
import workerPath from './recording-worker.ts?modulePath';

const IDLE_MS = 30_000;

/** Those that fit, unless none does. */
function preferring(entries: IndexEntry[], fits: (entry: IndexEntry) => boolean): IndexEntry[] {
  const fitting = entries.filter(fits);
  return fitting.length ? fitting : entries;
}

/** A capture or an archive whose responses are played back. Only an index of it is held in memory. */
export class Recording {
  readonly ready: Promise<void>;
  readonly #thread = new Thread<RecordingWorker>(workerPath, { idleMs: IDLE_MS });
  readonly #entries = new Map<string, IndexEntry[]>();
  readonly #hosts = new Set<string>();
  readonly #played = new Set<IndexEntry>();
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
  ): Promise<ReturnType<RecordingWorker['read']> | undefined> {
    const conditional = headerValue(headers, 'if-none-match') ?? headerValue(headers, 'if-modified-since');
    const recorded = this.#entries.get(callKey(method, url, this.ignoreParams)) ?? [];
    // A client with nothing in its cache can do nothing with a 304.
    let entries = recorded.filter(({ status }) => status !== 304 || conditional);
    if (entries.some(({ body }) => body !== entries[0]?.body)) {
      const sent = bodyKey(await readBody());
      entries = preferring(entries, ({ body }) => body === sent);
    }
    const entry = entries.find((one) => !this.#played.has(one)) ?? entries.at(-1);
    if (!entry || !this.#file) return undefined;
    this.#played.add(entry);
    return this.#thread.call('read', { capture: this.#file.capture, id: entry.id });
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
    const entries = await this.#thread.call('index', { capture: this.#file.capture, ignoreParams: this.ignoreParams });
    if (entries.length === 0) throw new UserError(`${path} holds no whole response to play back.`);
    for (const entry of entries) {
      const same = this.#entries.get(entry.call) ?? [];
      same.push(entry);
      this.#entries.set(entry.call, same);
      this.#hosts.add(entry.host);
    }
  }
}

import { headerValue, type RequestHead, urlOf } from '../../../../src-shared/model/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { Thread } from '../../../base/workers/thread.ts';
import { asCapture, type TemporaryCapture } from '../../../capture/formats/as-capture.ts';
import { asksForWebSocket } from '../streams/websocket-handshake.ts';
import { bodyKey, callKey, WEBSOCKET } from './keys.ts';
import type { IndexEntry, RecordingWorker } from './recording-worker.ts';
import workerPath from './recording-worker.ts?modulePath';

const IDLE_MS = 30_000;

/** A worker that reads recorded exchanges out of captures. */
export const recordingThread = (): Thread<RecordingWorker> => new Thread(workerPath, { idleMs: IDLE_MS });

/** Those that fit, unless none does. */
function preferring(entries: IndexEntry[], fits: (entry: IndexEntry) => boolean): IndexEntry[] {
  const fitting = entries.filter(fits);
  return fitting.length ? fitting : entries;
}

/** A capture or an archive whose responses are played back. Only an index of it is held in memory. */
export class Recording {
  readonly ready: Promise<void>;
  readonly #thread = recordingThread();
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

  /** The exchange to play for a request. Repeats of a call are played in the order recorded, and the last one then stands. */
  async next(head: RequestHead, readBody: () => Promise<string | undefined>): Promise<number | undefined> {
    const { headers } = head;
    const conditional = headerValue(headers, 'if-none-match') ?? headerValue(headers, 'if-modified-since');
    const recorded =
      this.#entries.get(callKey(asksForWebSocket(head) ? WEBSOCKET : head.method, urlOf(head), this.ignoreParams)) ??
      [];
    // A client with nothing in its cache can do nothing with a 304, nor any with a range that it did not ask for.
    let entries = recorded.filter(
      ({ status, range }) => (status !== 304 || conditional) && (!range || range === headerValue(headers, 'range')),
    );
    if (entries.some(({ body }) => body !== entries[0]?.body)) {
      const sent = bodyKey(await readBody());
      entries = preferring(entries, ({ body }) => body === sent);
    }
    const entry = entries.find((one) => !this.#played.has(one)) ?? entries.at(-1);
    if (entry) this.#played.add(entry);
    return entry?.id;
  }

  response(id: number, timing: boolean): Promise<ReturnType<RecordingWorker['response']>> {
    return this.#thread.call('response', { capture: this.#file?.capture ?? '', id, timing });
  }

  webSocket(id: number): Promise<ReturnType<RecordingWorker['webSocket']>> {
    return this.#thread.call('webSocket', { capture: this.#file?.capture ?? '', id });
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

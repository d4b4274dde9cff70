import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { CaptureInfo, CapturesState, capturesApi } from '../../../src-shared/api/captures.ts';
import type { Selection, trafficApi } from '../../../src-shared/api/traffic.ts';
import { messageOf, UserError } from '../../../src-shared/user-error.ts';
import type { Core, Feature } from '../../base/core/core.ts';
import { removeAbandonedFolders } from '../../base/files/temporary-folder.ts';
import type { Recorder } from '../../exchange/recorder.ts';
import { canonical } from './catalog/catalog.ts';
import { automaticPath, defaultName, isAutomatic } from './catalog/names.ts';
import type { WholeExchange } from './list/list-worker.ts';
import { LIVE, OpenCaptures } from './open-captures.ts';
import { selectIds, trafficHandlers } from './traffic-handlers.ts';

export type { WholeExchange };

export interface Captures extends Feature<typeof trafficApi & typeof capturesApi> {
  readonly recorder: Recorder;
  /** The file being recorded into. */
  readonly livePath: string;
  /** Resolves when everything recorded so far can be read from the file. */
  flush(): Promise<void>;
  /** The file of an open capture, for a `CaptureReader`. Flush first to see the newest traffic. */
  pathOf(capture: string): string;
  /** Opens a `.tapline` file beside the live capture. */
  open(path: string): Promise<CaptureInfo>;
  /** A path in the data folder for an import to write and then `open`. It is unsaved, and is called `label`. */
  newPath(label: string): string;
  /** An exchange with its connections and bodies. */
  read(capture: string, id: number): Promise<WholeExchange | undefined>;
  /** The ids of a selection, in rising order. */
  select(selection: Selection): Promise<number[]>;
  close(): Promise<void>;
}

/** How often a growing count of what was not recorded is announced. */
const PROBLEM_MS = 250;

/** Starts recording. It throws only if `options.capture` names a file that cannot be recorded into. */
export async function createCaptures(core: Core): Promise<Captures> {
  let problemTimer: NodeJS.Timeout | undefined;
  let warned = false;
  /** Why recording is not going to the data folder. */
  let fallbackReason: string | undefined;
  let scratch: string | undefined;
  let last: CapturesState['last'];
  let closing: Promise<void> | undefined;
  let changes: Promise<unknown> = Promise.resolve();

  const captures = new OpenCaptures(core, () => {
    problemTimer ??= setTimeout(announce, PROBLEM_MS).unref();
  });
  const { live, catalog, readers } = captures;

  const state = (): CapturesState => ({
    open: captures.all,
    paused: live.paused,
    problem: live.problem ?? fallbackReason,
    last,
  });

  function announce(): void {
    clearTimeout(problemTimer);
    problemTimer = undefined;
    const now = state();
    if (now.problem && !warned) core.notify('warning', now.problem);
    warned = now.problem !== undefined;
    core.emit('captures.changed', now);
  }

  /** Changes to what is open run one at a time, and each is announced. */
  function change<T>(work: () => Promise<T>): Promise<T> {
    const result = changes.then(work).finally(announce);
    changes = result.catch(() => {});
    return result;
  }

  async function record(path: string): Promise<CaptureInfo> {
    const { name } = await live.recordInto(path);
    fallbackReason = undefined;
    const saved = name !== undefined || !isAutomatic(catalog.folder, path);
    const info = captures.set({ id: LIVE, name: name ?? defaultName(path), path, saved, readOnly: false });
    captures.changed(LIVE);
    return info;
  }

  /** With no usable data folder, traffic is still worth seeing, and must flow in any case. */
  async function recordAnywhere(): Promise<void> {
    try {
      await record(catalog.newPath());
    } catch (error) {
      captures.set({ id: LIVE, name: 'Not recording', path: '', saved: false, readOnly: true });
      try {
        scratch = canonical(mkdtempSync(join(tmpdir(), 'tapline-')));
        captures.set({ ...(await record(automaticPath(scratch))), saved: false });
        fallbackReason = `${messageOf(error)} Recording goes to a temporary file until Tapline quits, so save what you want to keep.`;
      } catch {
        fallbackReason = `${messageOf(error)} Traffic flows, but nothing is recorded.`;
      }
      announce();
    }
  }

  async function close(): Promise<void> {
    await changes;
    await readers.close();
    await live.close();
    await Promise.allSettled(captures.all.filter(({ id }) => id !== LIVE).map(({ id }) => captures.close(id)));
    if (core.settings.captures.keepNothing) await catalog.pruneAll();
    await catalog.thread.close();
    if (scratch) rmSync(scratch, { recursive: true, force: true });
    if (problemTimer) announce();
  }

  void removeAbandonedFolders();
  const chosen = core.options.capture && canonical(core.options.capture);
  try {
    await (chosen ? record(chosen) : recordAnywhere());
  } catch (error) {
    await live.close();
    throw error;
  }
  change(async () => {
    last = await catalog.startRun(live.path, chosen || undefined);
  }).catch((error) => core.notify('warning', `Earlier captures could not be checked: ${messageOf(error)}`));

  const open = (path: string): Promise<CaptureInfo> =>
    change(async () => {
      const info = await captures.open(path);
      if (last?.path === info.path) last = undefined;
      return info;
    });

  return {
    recorder: live,
    get livePath() {
      return live.path;
    },
    flush: () => live.flush(),
    pathOf: (capture) => captures.pathOf(capture),
    open,
    newPath: (label) => catalog.newPath(label || 'Import'),
    async read(capture, id) {
      if (capture === LIVE) await live.flush();
      return readers.quick.call('whole', { path: captures.pathOf(capture), id });
    },
    select: (selection) => selectIds(captures, selection),
    close() {
      closing ??= close();
      return closing;
    },
    handlers: {
      ...trafficHandlers(core, captures),
      'captures.state': () => changes.then(state),
      'captures.excludedCount': () => captures.neverRecord.count,
      'captures.pause': ({ paused }) => {
        live.paused = paused;
        announce();
      },
      'captures.clear': ({ capture }) =>
        change(async () => {
          await captures.edit(capture, { type: 'clear' }).finally(() => captures.changed(capture));
        }),
      'captures.new': () =>
        change(async () => {
          const info = await record(catalog.newPath());
          await catalog.prune(captures.all.map(({ path }) => path));
          return info;
        }),
      'captures.open': ({ path }) => open(path),
      'captures.close': ({ capture }) => change(() => captures.close(capture)),
      'captures.recent': () => catalog.recent(),
      'captures.dismissLast': () =>
        change(async () => {
          last = undefined;
        }),
      'captures.rename': ({ capture, name }) =>
        change(async () => {
          await captures.edit(capture, { type: 'rename', name });
          const info = captures.info(capture);
          return captures.set({ ...info, name, saved: !scratch || !info.path.startsWith(scratch) });
        }),
      async 'captures.saveAs'({ capture, path }) {
        const destination = canonical(path);
        const occupant = captures.at(destination);
        if (occupant && occupant.id !== capture) {
          throw new UserError(`${destination} is open. Close it first, or choose another name.`, 'in-use');
        }
        if (capture === LIVE) await live.flush();
        if (!occupant) await catalog.thread.call('saveCopy', { path: captures.pathOf(capture), destination });
        catalog.remember(destination);
      },
      'captures.delete': ({ path: given }) =>
        change(async () => {
          const path = canonical(given);
          const id = captures.at(path)?.id;
          if (id === LIVE) await record(catalog.newPath());
          else if (id) await captures.close(id);
          await catalog.remove(path);
          if (last?.path === path) last = undefined;
        }),
    },
  };
}

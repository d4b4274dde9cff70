import { randomInt } from 'node:crypto';
import type { Handlers } from '../../../src-shared/api/call.ts';
import type { Events } from '../../../src-shared/api/index.ts';
import type { Selection, trafficApi } from '../../../src-shared/api/traffic.ts';
import { parseFilter } from '../../../src-shared/filter/parse.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core } from '../../base/core/core.ts';
import { Jobs } from '../../base/jobs.ts';
import type { ViewSpec } from './list/capture-index.ts';
import { LIVE, type OpenCaptures } from './open-captures.ts';
import { slices } from './query/columns.ts';
import { isDeep, isHeaderKey } from './query/key-columns.ts';
import type { Edit } from './record/editable-file.ts';

/** A large edit goes in parts, so that recording goes on between them. */
const EDIT_ROWS = 10_000;
/** Past this many, reading everything again is as quick as reading what changed. */
const MAX_NAMED = 50_000;
const MAX_UNDO = 100;

/** The ids of a selection, in rising order, including everything recorded so far. */
export async function selectIds(captures: OpenCaptures, { capture, ...criteria }: Selection): Promise<number[]> {
  const { readers } = captures;
  const thread = isDeep(parseFilter(criteria.filter)) ? readers.deep : readers.quick;
  if (capture === LIVE) await captures.live.flush();
  return thread.call('select', { path: captures.pathOf(capture), criteria }, readers.cancellable);
}

export function trafficHandlers(core: Core, captures: OpenCaptures): Handlers<typeof trafficApi> {
  const { readers } = captures;
  const searches = new Jobs<Omit<Events['traffic.found'], 'job'>>((job, found) =>
    core.emit('traffic.found', { job, ...found }),
  );
  const deletions = new Map<string, { path: string; ids: number[] }>();

  function route({ capture, ...view }: ViewSpec & Selection) {
    const deep = isDeep(parseFilter(view.filter)) || isHeaderKey(view.sort?.key ?? '');
    return { thread: deep ? readers.deep : readers.quick, request: { path: captures.pathOf(capture), view, deep } };
  }

  async function editAll(capture: string, ids: number[], editOf: (ids: number[]) => Edit): Promise<number> {
    let count = 0;
    try {
      for (const some of slices(ids, EDIT_ROWS)) count += await captures.edit(capture, editOf(some));
    } finally {
      if (count > 0) captures.changed(capture, ids.length > MAX_NAMED ? undefined : ids);
    }
    return count;
  }

  return {
    'traffic.rows': ({ view, ...window }) => {
      const { thread, request } = route(view);
      return thread.call('rows', { ...request, ...window }, readers.cancellable);
    },
    'traffic.ids': ({ view, from, to }) => {
      const { thread, request } = route(view);
      return thread.call('ids', { ...request, from, to }, readers.cancellable);
    },
    'traffic.locate': ({ view, id }) => {
      const { thread, request } = route(view);
      return thread.call('locate', { ...request, id }, readers.cancellable);
    },
    'traffic.overview': ({ selection, slices }) => {
      const { thread, request } = route(selection);
      return thread.call('overview', { ...request, slices }, readers.cancellable);
    },
    'traffic.sources': ({ capture, byApp }) =>
      readers.quick.call('sources', { path: captures.pathOf(capture), byApp }, readers.cancellable),
    'traffic.paths': ({ capture, branches }) =>
      readers.deep.call('paths', { path: captures.pathOf(capture), branches }, readers.cancellable),
    async 'traffic.exchange'({ capture, id }) {
      const read = () => readers.quick.call('exchange', { path: captures.pathOf(capture), id });
      const found = await read();
      if (found || capture !== LIVE) return found;
      await captures.live.flush();
      return read();
    },
    async 'traffic.mark'({ selection, ...marks }) {
      await editAll(selection.capture, await selectIds(captures, selection), (ids) => ({
        type: 'mark',
        ids,
        ...marks,
      }));
    },
    async 'traffic.delete'(selection) {
      const token = randomInt(1, 2 ** 31);
      const ids = await selectIds(captures, selection);
      const count = await editAll(selection.capture, ids, (some) => ({ type: 'delete', ids: some, token }));
      deletions.set(String(token), { path: captures.pathOf(selection.capture), ids });
      for (const oldest of deletions.keys()) if (deletions.size > MAX_UNDO) deletions.delete(oldest);
      return { count, undo: String(token) };
    },
    async 'traffic.undoDelete'({ capture, undo }) {
      const deletion = deletions.get(undo);
      const ids = deletion?.path === captures.pathOf(capture) ? deletion.ids : undefined;
      const count = await editAll(capture, ids ?? [], (some) => ({ type: 'restore', ids: some, token: Number(undo) }));
      deletions.delete(undo);
      if (count === 0 && ids?.length !== 0) throw new UserError('Those exchanges can no longer be restored.', 'gone');
    },
    'traffic.search': ({ job, selection: { capture, ...criteria }, ...spec }) =>
      searches.run(job, async ({ signal, report }) => {
        if (capture === LIVE) await captures.live.flush();
        const request = { path: captures.pathOf(capture), criteria, ...spec };
        return readers.deep.call('search', request, { signal, onProgress: report });
      }),
    'traffic.cancelSearch': ({ job }) => searches.cancel(job),
  };
}

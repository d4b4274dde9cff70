import { create } from 'zustand';
import { shallow } from 'zustand/shallow';
import type { SearchHit } from '../../../src-shared/api/traffic.ts';
import { messageOf } from '../../../src-shared/user-error.ts';
import { engine } from '../../engine/engine.ts';
import { shownSelection, useTraffic } from '../store.ts';

export interface SearchQuery {
  text: string;
  regex: boolean;
  matchCase: boolean;
}

interface SearchRun extends SearchQuery {
  job: string;
  capture: string;
  hits: SearchHit[];
  /** Exchanges looked through, of those that the list showed. */
  done: number;
  total: number;
  state: 'running' | 'done' | 'cancelled' | 'limit' | 'failed';
  error?: string;
}

interface SearchState {
  open: boolean;
  /** What the panel's controls hold. */
  query: SearchQuery;
  run?: SearchRun;
  /** The hit that was last opened, for the details to show and highlight. */
  opened?: SearchHit;
}

export const useSearch = create<SearchState>(() => ({
  open: false,
  query: { text: '', regex: false, matchCase: false },
}));

export function cancelSearch(): void {
  const { run } = useSearch.getState();
  // If this fails the engine is gone, and its search with it.
  if (run?.state === 'running') engine.call('traffic.cancelSearch', { job: run.job }).catch(() => {});
}

/** Searches the exchanges that the list shows. */
export async function startSearch(query = useSearch.getState().query): Promise<void> {
  cancelSearch();
  if (!query.text) return useSearch.setState({ run: undefined, opened: undefined });
  const job = crypto.randomUUID();
  const selection = shownSelection();
  const update = (change: (run: SearchRun) => Partial<SearchRun>) =>
    useSearch.setState(({ run }) => (run?.job === job ? { run: { ...run, ...change(run) } } : {}));

  useSearch.setState({
    run: { ...query, job, capture: selection.capture, hits: [], done: 0, total: 0, state: 'running' },
    opened: undefined,
  });
  const stop = engine.on('traffic.found', ({ job: from, hits, done, total }) => {
    if (from === job) update((run) => ({ done, total, hits: hits.length ? [...run.hits, ...hits] : run.hits }));
  });
  try {
    const { stopped } = await engine.call('traffic.search', { job, selection, ...query });
    update(() => ({ state: stopped ?? 'done' }));
  } catch (error) {
    update(() => ({ state: 'failed', error: messageOf(error) }));
  } finally {
    stop();
  }
}

export function closeSearch(): void {
  cancelSearch();
  useSearch.setState({ open: false, run: undefined, opened: undefined });
}

/** Runs the last search again, for when the list no longer shows the exchanges that it looked through. */
export function refreshSearch(): void {
  const { run } = useSearch.getState();
  if (run) startSearch({ text: run.text, regex: run.regex, matchCase: run.matchCase });
}

useTraffic.subscribe((now, before) => {
  if (now.capture !== before.capture) closeSearch();
  else if (useSearch.getState().run && !shallow(shownSelection(now), shownSelection(before))) refreshSearch();
});

import { create } from 'zustand';
import { createJSONStorage, persist } from 'zustand/middleware';
import type { Selection } from '../../src-shared/api/traffic.ts';
import { allOf, filterError, filterTerm, underPath } from '../../src-shared/filter/index.ts';
import { showScreen } from '../app/navigation.ts';
import { chipFilters } from './filter/chips.ts';

/** A node of the sidebar's tree. `path` stands for itself and everything under it. */
export interface Source {
  client?: string;
  app?: string;
  host?: string;
  path?: string;
  pinned?: boolean;
}

/** Everything that narrows the list. */
interface Narrowing {
  /** What the filter box holds. */
  text: string;
  /** The last text that could be read, which is the one in force. */
  filter: string;
  chips: string[];
  /** The node chosen in the tree. */
  source?: Source;
  range?: [number, number];
  /** Only these exchanges, as another screen asked. */
  ids?: number[];
}

export interface TrafficState extends Narrowing {
  capture: string;
  selected: ReadonlySet<number>;
  /** The exchange that the keyboard is on and the details show. */
  currentId?: number;
  detailsOpen: boolean;
  /** An exchange for the list to scroll to. The list takes this back once it has. */
  reveal?: number;
  /** The file that the live capture was last seen in, to which the ids and times here belong. */
  livePath?: string;
}

const EVERYTHING: Narrowing = { text: '', filter: '', chips: [], source: undefined, range: undefined, ids: undefined };
const NO_SELECTION = { selected: new Set<number>(), currentId: undefined, detailsOpen: false, reveal: undefined };

/** The traffic screen's filter and selection. It survives a reload, with only the current exchange selected. */
export const useTraffic = create<TrafficState>()(
  persist((): TrafficState => ({ capture: 'live', ...EVERYTHING, ...NO_SELECTION }), {
    name: 'tapline.traffic',
    storage: createJSONStorage(() => sessionStorage),
    partialize: ({ selected: _selected, ids: _ids, ...kept }) => kept,
  }),
);

const restored = useTraffic.getState().currentId;
if (restored) useTraffic.setState({ selected: new Set([restored]) });

// Rows that a new filter hides must not stay selected, where Delete would reach them unseen.
useTraffic.subscribe((now, before) => {
  const narrowing = ['filter', 'chips', 'source', 'range', 'ids'] as const;
  if (now.selected.size > 1 && narrowing.some((key) => now[key] !== before[key])) {
    useTraffic.setState({
      selected: new Set(now.currentId !== undefined && now.selected.has(now.currentId) ? [now.currentId] : []),
    });
  }
});

/** The filter that selects a node of the sidebar's tree. */
export function filterOfSource({ client, app, host, path, pinned }: Source = {}): string {
  const equal = Object.entries({ client, app, host }).map(([key, value]) =>
    value === undefined ? '' : filterTerm(key, '=', value),
  );
  return allOf(...equal, path ? underPath(path) : '', pinned ? 'is:pinned' : '');
}

/** What the list shows, as the engine's calls take it. */
export function shownSelection(state: TrafficState = useTraffic.getState()): Selection {
  const { capture, filter, chips, source, range, ids } = state;
  return { capture, filter: allOf(filter, ...chipFilters(chips), filterOfSource(source)), range, ids };
}

export function isNarrowed({ filter, chips, source, range, ids }: TrafficState): boolean {
  return Boolean(filter || chips.length || source || range || ids);
}

export function setFilter(text: string): void {
  useTraffic.setState(filterError(text) ? { text } : { text, filter: text.trim() });
}

export function showEverything(): void {
  useTraffic.setState(EVERYTHING);
}

export function clearSelection(): void {
  useTraffic.setState(NO_SELECTION);
}

/** Drops everything that points at particular exchanges, for when they are gone. */
export function forgetRows(): void {
  useTraffic.setState({ ...NO_SELECTION, range: undefined, ids: undefined, source: undefined });
}

/** Makes this the capture that the inspector shows, and stays on the current screen. */
export function showCapture(capture: string): void {
  if (capture !== useTraffic.getState().capture) useTraffic.setState({ capture, ...EVERYTHING, ...NO_SELECTION });
}

/** Jumps to Traffic, narrowed to these exchanges and by nothing else. */
export function showExchanges({
  capture,
  filter = '',
  ids,
}: {
  capture: string;
  filter?: string;
  ids?: number[];
}): void {
  showCapture(capture);
  useTraffic.setState({ ...EVERYTHING, ...NO_SELECTION, ids });
  setFilter(filter);
  showScreen('traffic');
}

/** Jumps to Traffic with this exchange's details open. Whatever would hide it from the list is lifted. */
export function selectExchange(capture: string, id: number): void {
  showCapture(capture);
  useTraffic.setState({ selected: new Set([id]), currentId: id, detailsOpen: true, reveal: id });
  showScreen('traffic');
}

import { useCaptures } from '../app/engine-state.ts';
import type { Command } from '../app/feature.ts';
import { engine } from '../engine/engine.ts';
import { detailsPlace, grouped, sourcesShown, WIDE_WINDOW } from './choices.ts';
import { addHeaderColumn } from './columns/column-choices.ts';
import { clearCapture, deleteUnpinned, lastDeletion, undoDeletion } from './deleting.ts';
import { saveFilter } from './filter/saved-filters.ts';
import { scrollList } from './list/list-state.ts';
import { focusPart } from './parts.ts';
import { isWritable } from './row-actions.ts';
import { closeSearch, useSearch } from './search/search-state.ts';
import { showEverything, useTraffic } from './store.ts';

function toggleSources(): void {
  sourcesShown.set(useSearch.getState().open || !sourcesShown.get());
  closeSearch();
}

function openSearch(): void {
  useSearch.setState({ open: true });
  focusPart('search');
}

function moveDetails(): void {
  const place = detailsPlace.get();
  detailsPlace.set(place === 'beside' || (place === 'auto' && innerWidth >= WIDE_WINDOW) ? 'below' : 'beside');
}

export function closeDetails(): void {
  useTraffic.setState({ detailsOpen: false });
  focusPart('list');
}

const writable = () => isWritable(useTraffic.getState());

const ON_SCREEN: Omit<Command, 'group'>[] = [
  { id: 'traffic.clear', title: 'Clear the capture', shortcut: 'Mod+Shift+X', when: writable, run: clearCapture },
  { id: 'traffic.deleteUnpinned', title: 'Delete all but the pinned', when: writable, run: deleteUnpinned },
  {
    id: 'traffic.undo',
    title: 'Undo delete',
    shortcut: 'Mod+Z',
    when: () => Boolean(lastDeletion()),
    run: () => undoDeletion(),
  },
  {
    id: 'traffic.filter',
    title: 'Filter the list',
    shortcut: 'Mod+L',
    alsoKeys: ['/', 'Mod+F'],
    run: () => focusPart('filter'),
  },
  { id: 'traffic.list', title: 'Go to the list', shortcut: 'Mod+J', run: () => focusPart('list') },
  { id: 'traffic.search', title: 'Search headers and bodies', shortcut: 'Mod+Shift+F', run: openSearch },
  { id: 'traffic.everything', title: 'Show everything', run: showEverything },
  {
    id: 'traffic.saveFilter',
    title: 'Save this filter…',
    when: () => useTraffic.getState().filter !== '',
    run: () => saveFilter(useTraffic.getState().filter),
  },
  { id: 'traffic.latest', title: 'Follow the latest traffic', run: () => scrollList(Infinity) },
  { id: 'traffic.sources', title: 'Show or hide devices and hosts', shortcut: 'Mod+B', run: toggleSources },
  { id: 'traffic.group', title: 'Group by connection', shortcut: 'G', run: () => grouped.set(!grouped.get()) },
  {
    id: 'traffic.closeDetails',
    title: 'Close the details',
    shortcut: 'Escape',
    when: () => useTraffic.getState().detailsOpen,
    run: closeDetails,
  },
  { id: 'traffic.layout', title: 'Move the details beside or below the list', run: moveDetails },
  { id: 'traffic.requestColumn', title: 'Add a column for a request header…', run: () => addHeaderColumn('req') },
  { id: 'traffic.responseColumn', title: 'Add a column for a response header…', run: () => addHeaderColumn('res') },
];

export const TRAFFIC_COMMANDS: Command[] = [
  {
    id: 'traffic.pause',
    title: 'Pause or resume recording',
    group: 'Traffic',
    shortcut: 'Mod+E',
    run: () => engine.call('captures.pause', { paused: !useCaptures.getState()?.paused }),
  },
  ...ON_SCREEN.map((command): Command => ({ ...command, group: 'Traffic', screen: 'traffic' })),
];

import type { KeyHint } from '../../app/feature.ts';
import { holdsMod, type KeyPress, matchesShortcut } from '../../ui/index.ts';
import { focusPart } from '../parts.ts';
import { clearSelection, useTraffic } from '../store.ts';
import { useList } from './list-state.ts';
import { moveBy, type SelectMode, selectAll } from './selecting.ts';

const page = () => Math.max(1, Math.floor(useList.getState().height / useList.getState().rowHeight) - 1);

const MOVES: Record<string, () => number> = {
  ArrowDown: () => 1,
  ArrowUp: () => -1,
  PageDown: page,
  PageUp: () => -page(),
  End: () => Infinity,
  Home: () => -Infinity,
};

function openDetails(): void {
  if (useTraffic.getState().currentId === undefined) moveBy(1, 'only');
  useTraffic.setState({ detailsOpen: true });
}

function stepBack(): void {
  if (useTraffic.getState().detailsOpen) useTraffic.setState({ detailsOpen: false });
  else clearSelection();
}

const KEYS: { shortcut: string; title: string; run?(): void }[] = [
  { shortcut: 'ArrowDown', title: 'Next row' },
  { shortcut: 'ArrowUp', title: 'Previous row' },
  { shortcut: 'Home', title: 'First row' },
  { shortcut: 'End', title: 'Last row' },
  { shortcut: 'Shift+ArrowDown', title: 'Extend the selection' },
  { shortcut: 'Mod+ArrowDown', title: 'Move without selecting' },
  { shortcut: 'Space', title: 'Select or deselect the row', run: () => moveBy(0, 'toggle') },
  { shortcut: 'Mod+A', title: 'Select all', run: selectAll },
  { shortcut: 'Enter', title: 'Open the details', run: openDetails },
  { shortcut: 'Escape', title: 'Close the details, then deselect', run: stepBack },
  { shortcut: 'Shift+F10', title: 'Open the row’s menu' },
  { shortcut: 'Shift+ArrowRight', title: 'On a column’s title, widen it' },
];

export const LIST_KEYS: KeyHint[] = KEYS.map(({ shortcut, title }) => ({ shortcut, title, group: 'List' }));

/** While nothing has the focus, as at the start, the list's keys go to the list. Gives a function that ends this. */
export function forwardKeysToList(): () => void {
  function onKeyDown(event: KeyboardEvent): void {
    if (event.target !== document.body || event.defaultPrevented || !pressInList(event)) return;
    event.preventDefault();
    focusPart('list');
  }
  document.addEventListener('keydown', onKeyDown);
  return () => document.removeEventListener('keydown', onKeyDown);
}

/** Acts on a key pressed in the list, and says whether it was one of the list's. */
export function pressInList(event: KeyPress): boolean {
  const move = event.altKey ? undefined : MOVES[event.key];
  const mode: SelectMode = event.shiftKey ? 'range' : holdsMod(event) ? 'keep' : 'only';
  const run = move ? () => moveBy(move(), mode) : KEYS.find((key) => matchesShortcut(event, key.shortcut))?.run;
  run?.();
  return run !== undefined;
}

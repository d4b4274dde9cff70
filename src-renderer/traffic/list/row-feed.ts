import type { RowWindow, View } from '../../../src-shared/api/traffic.ts';
import { codeOf, messageOf } from '../../../src-shared/user-error.ts';
import { oneAtATime } from '../../app/one-at-a-time.ts';
import { onReconnect } from '../../engine/connection.ts';
import { engine } from '../../engine/engine.ts';
import { maxTop, rowsOnScreen, topShowing } from '../../ui/scroll-geometry.ts';
import { clearSelection, isNarrowed, showEverything, useTraffic } from '../store.ts';
import { growsDownwards, indexIn, isOnScreen, type ListState, rowAt, scrolledTo, useList } from './list-state.ts';
import { pruneSelection } from './prune-selection.ts';

/** Rows fetched on each side of the screen, and how near their edge the screen comes before the next fetch. */
const MARGIN = 80;
const NEAR_EDGE = 30;
const RETRY_MS = 500;
const REST_BETWEEN_CHANGES_MS = 100;

type Place = Pick<ListState, 'top' | 'following' | 'heldId'>;

function isCovered(list: ListState): boolean {
  const [from, to] = rowsOnScreen(list, NEAR_EDGE);
  return from === to || Boolean(rowAt(list, from) && rowAt(list, to - 1));
}

/** Where to scroll for an exchange that was asked for, or for the first sight of a new view. */
async function nextPlace(view: View): Promise<Place | undefined> {
  const { reveal, currentId, capture } = useTraffic.getState();
  const { stale } = useList.getState();
  const id = reveal ?? (stale ? currentId : undefined);
  // An exchange that was just sent may not have reached the file. The next change looks for it again.
  const exists = reveal !== undefined && (await engine.call('traffic.exchange', { capture, id: reveal }));
  const index = id === undefined ? -1 : await engine.call('traffic.locate', { view, id });
  const list = useList.getState();
  if (list.view !== view) return undefined;
  if (index >= 0) {
    if (useTraffic.getState().reveal === id) useTraffic.setState({ reveal: undefined });
    const centred = Math.max(0, index * list.rowHeight - list.height / 2);
    return { top: !stale && isOnScreen(list, index) ? topShowing(list, index) : centred, following: false, heldId: id };
  }
  if (exists && isNarrowed(useTraffic.getState())) showEverything();
  // A row that the new view hides must not stay selected, where Delete would reach it unseen.
  if (stale && reveal === undefined && currentId !== undefined) useTraffic.setState({ selected: new Set() });
  return stale ? { top: 0, following: growsDownwards(view) } : undefined;
}

/** An unchanged row keeps its object, so that it is not drawn again. */
function withSharedRows(window: RowWindow, before?: RowWindow): RowWindow {
  const known = new Map(before?.rows.map((row) => [row.id, row]));
  const rows = window.rows.map((row) => {
    const old = known.get(row.id);
    return old && JSON.stringify(old) === JSON.stringify(row) ? old : row;
  });
  return { ...window, rows };
}

function topAfter(before: ListState, list: ListState): number {
  if (list.following) {
    const atEnd = { ...list, top: maxTop(list) };
    const losesHeld =
      useTraffic.getState().currentId === list.heldId &&
      isOnScreen(before, indexIn(before, list.heldId)) &&
      !isOnScreen(atEnd, indexIn(list, list.heldId));
    return losesHeld ? list.top : atEnd.top;
  }
  // Rows that arrive above the screen must not push away what is being read.
  const [first] = rowsOnScreen(before);
  const moved = list.top > 0 ? indexIn(list, rowAt(before, first)?.id) : undefined;
  return list.top + ((moved ?? first) - first) * list.rowHeight;
}

function receive(fetched: RowWindow, place: Place | undefined): void {
  const before = useList.getState();
  const { currentId, reveal } = useTraffic.getState();
  const window = withSharedRows(fetched, before.window);
  const list = { ...before, ...place, window, count: window.shown.count, stale: false, error: undefined };
  const top = place ? (place.following ? Infinity : place.top) : topAfter(before, list);
  const currentRow = window.rows.find((row) => row.id === currentId) ?? before.currentRow;
  useList.setState({ ...list, ...scrolledTo(list, top), currentRow });
  if (window.total.count === 0 && currentId !== undefined && reveal === undefined) clearSelection();
}

export interface RowFeed {
  reload(): void;
  stop(): void;
}

/** Keeps the window of rows on this view, and in step with scrolling and with the capture. */
export function feedRows(view: View, headers: string[]): RowFeed {
  let stopped = false;
  const before = useList.getState();
  const stale = before.stale || JSON.stringify(before.view) !== JSON.stringify(view);
  const otherCapture = before.view.capture !== view.capture;
  useList.setState({ view, stale, ...(otherCapture && { window: undefined, count: 0, currentRow: undefined }) });

  const reload: () => void = oneAtATime(async () => {
    try {
      const place = stopped ? undefined : await nextPlace(view);
      if (stopped) return;
      const { top, following, height, rowHeight } = { ...useList.getState(), ...place };
      const offset = following ? 'end' : Math.max(0, Math.floor(top / rowHeight) - MARGIN);
      const limit = Math.min(1000, Math.ceil(height / rowHeight) + (following ? 1 : 2) * MARGIN);
      const window = await engine.call('traffic.rows', { view, headers, offset, limit });
      if (!stopped) receive(window, place);
    } catch (error) {
      if (stopped || codeOf(error) === 'disconnected') return;
      // The engine runs one scan of bodies at a time, and a later one, perhaps another window's, took its place.
      if (codeOf(error) === 'cancelled') setTimeout(reload, RETRY_MS);
      else useList.setState({ error: messageOf(error) });
    }
  });
  const reloadSoon = oneAtATime(async () => reload(), REST_BETWEEN_CHANGES_MS);

  const stops = [
    engine.on('traffic.changed', ({ capture }) => capture === view.capture && reloadSoon()),
    pruneSelection(view),
    onReconnect(reload),
    useList.subscribe((list) => list.error || isCovered(list) || reload()),
    useTraffic.subscribe((now, earlier) => now.reveal !== undefined && now.reveal !== earlier.reveal && reload()),
  ];
  reload();
  return {
    reload,
    stop() {
      stopped = true;
      for (const stop of stops) stop();
    },
  };
}

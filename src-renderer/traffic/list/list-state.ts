import { create } from 'zustand';
import type { Row, RowWindow, View } from '../../../src-shared/api/traffic.ts';
import { clampTop, type Geometry, isAtBottom, rowsOnScreen, topShowing } from '../../ui/scroll-geometry.ts';

export interface ListState extends Geometry {
  view: View;
  /** The only rows that the page holds. */
  window?: RowWindow;
  /** The window is of an earlier view, and the new one's is on its way. */
  stale: boolean;
  error?: string;
  /** Whether the list stays at the bottom as rows arrive. */
  following: boolean;
  /** A row that was picked while following. The list stops sooner than scroll it away. */
  heldId?: number;
  /** The current exchange's row, kept after it has left the window. */
  currentRow?: Row;
}

export const useList = create<ListState>(() => ({
  view: {},
  count: 0,
  rowHeight: 22,
  height: 600,
  top: 0,
  stale: true,
  following: true,
}));

/** Whether new rows arrive at the bottom. */
export function growsDownwards({ sort, capture }: View): boolean {
  return capture === 'live' && (!sort || (!sort.descending && (sort.key === 'id' || sort.key === 'startedAt')));
}

/** The state of a list that is scrolled to `top`. */
export function scrolledTo(list: ListState, wanted: number): Pick<ListState, 'top' | 'following'> {
  const top = clampTop(list, wanted);
  return { top, following: growsDownwards(list.view) && isAtBottom({ ...list, top }) };
}

export function scrollList(top: number): void {
  useList.setState((list) => ({ ...scrolledTo(list, top), heldId: undefined }));
}

export function rowAt({ window }: Pick<ListState, 'window'>, index: number): Row | undefined {
  return window?.rows[index - window.offset];
}

/** A row's position, if it is in the window. */
export function indexIn({ window }: Pick<ListState, 'window'>, id: number | undefined): number | undefined {
  const found = window?.rows.findIndex((row) => row.id === id) ?? -1;
  return window && found >= 0 ? window.offset + found : undefined;
}

export function isOnScreen(list: ListState, index: number | undefined): index is number {
  const [from, to] = rowsOnScreen(list);
  return index !== undefined && index >= from && index < to;
}

/** Keeps the current row in sight, or else the bottom or the top row where it was. */
export function resizeList(height: number, rowHeight: number): void {
  useList.setState((before) => {
    const list = { ...before, height, rowHeight };
    list.top = clampTop(list, before.following ? Infinity : (before.top * rowHeight) / before.rowHeight);
    const current = indexIn(before, before.currentRow?.id);
    const top = isOnScreen(before, current) ? topShowing(list, current) : list.top;
    return { height, rowHeight, ...(before.window && scrolledTo(list, top)) };
  });
}

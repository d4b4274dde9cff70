import { useEffect, useRef } from 'react';
import type { ListState } from './list-state.ts';

/**
 * The position whose rows are drawn. While a dragged scrollbar runs ahead of the rows that have been fetched,
 * the last ones stay on screen, where there would otherwise be a blank.
 */
export function useDrawnTop({ window, top, height, rowHeight }: ListState): number {
  const last = useRef(top);
  const { offset = 0, rows = [] } = window ?? {};
  const least = offset * rowHeight;
  const most = Math.max(least, (offset + rows.length) * rowHeight - height);
  const near = top > least - height && top < most + height;
  const drawn = Math.max(least, Math.min(most, near ? top : last.current));
  useEffect(() => {
    last.current = drawn;
  });
  return drawn;
}

import { useEffect, useRef } from 'react';
import { useShallow } from 'zustand/react/shallow';
import { grouped, sortOrder } from '../choices.ts';
import { chosenColumns } from '../columns/column-choices.ts';
import { isHeaderKey } from '../columns/columns.tsx';
import { shownSelection, useTraffic } from '../store.ts';
import { feedRows, type RowFeed } from './row-feed.ts';

/** Fetches the list's rows for as long as it is mounted. Returns a function that fetches them again. */
export function useRowFeed(): () => void {
  const selection = useTraffic(useShallow(shownSelection));
  const sort = sortOrder.use();
  const groupByConnection = grouped.use();
  const chosen = chosenColumns.use();
  const feed = useRef<RowFeed>(undefined);
  useEffect(() => {
    feed.current = feedRows({ ...selection, sort, groupByConnection }, chosen.filter(isHeaderKey));
    return feed.current.stop;
  }, [selection, sort, groupByConnection, chosen]);
  return () => feed.current?.reload();
}

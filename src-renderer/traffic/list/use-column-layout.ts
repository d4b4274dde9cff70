import { useMemo, useState } from 'react';
import { grouped } from '../choices.ts';
import { chosenColumns, columnsFor, draggedWidths, USUAL_COLUMNS } from '../columns/column-choices.ts';
import { type Dragged, fitting, widthsOf } from '../columns/column-widths.ts';
import type { Column } from '../columns/columns.tsx';

const ROOM_FOR_PATHS = 100;

interface ColumnLayout {
  columns: readonly Column[];
  widths: number[];
  onResize(column: Column, width: number | undefined, done: boolean): void;
}

/**
 * The columns and their widths in a list this wide. Those that yield are left out where they do not fit, but a set
 * that the user chose scrolls sideways unless the list is `crowded`.
 */
export function useColumnLayout(available: number, crowded: boolean): ColumnLayout {
  const chosen = chosenColumns.use();
  const byConnection = grouped.use();
  const saved = draggedWidths.use();
  const [dragging, setDragging] = useState<Dragged>();
  const all = useMemo(() => columnsFor(chosen, byConnection), [chosen, byConnection]);
  const room = crowded ? available - ROOM_FOR_PATHS : chosen === USUAL_COLUMNS ? available : Infinity;
  const columns = useMemo(() => fitting(all, room), [all, room]);
  return {
    columns,
    widths: widthsOf(columns, dragging ?? saved, available),
    onResize({ id, share }, width, done) {
      const { [id]: _earlier, ...others } = saved;
      const next = width === undefined ? others : { ...others, [id]: share ? width / available : width };
      setDragging(done ? undefined : next);
      if (done) draggedWidths.set(next);
    },
  };
}

import { useMemo, useState } from 'react';
import { grouped } from '../choices.ts';
import { chosenColumns, columnsFor, draggedWidths } from '../columns/column-choices.ts';
import { type Dragged, fitting, widthsOf } from '../columns/column-widths.ts';
import type { Column } from '../columns/columns.tsx';

interface ColumnLayout {
  columns: readonly Column[];
  widths: number[];
  onResize(column: Column, width: number | undefined, done: boolean): void;
}

/** The chosen columns and their widths in a list this wide. A `crowded` list leaves out those that yield. */
export function useColumnLayout(available: number, crowded: boolean): ColumnLayout {
  const chosen = chosenColumns.use();
  const byConnection = grouped.use();
  const saved = draggedWidths.use();
  const [dragging, setDragging] = useState<Dragged>();
  const all = useMemo(() => columnsFor(chosen, byConnection), [chosen, byConnection]);
  const columns = useMemo(() => (crowded ? fitting(all, available) : all), [all, crowded, available]);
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

// biome-ignore-all lint/a11y/useSemanticElements: a virtual grid cannot be laid out as a table.
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid holds the focus, and names its active row.
import { ArrowDown, ArrowUp } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useState } from 'react';
import { ContextMenu, ResizeHandle } from '../../ui/index.ts';
import { sortOrder } from '../choices.ts';
import { chosenColumns, columnMenu, nextSort, sortKeyOf } from '../columns/column-choices.ts';
import { NARROWEST } from '../columns/column-widths.ts';
import type { Column } from '../columns/columns.tsx';
import type { TimeAxis } from '../waterfall/time-axis.ts';
import { WaterfallTicks } from '../waterfall/waterfall.tsx';
import styles from './list.module.css';

const WIDEST = 2000;
const KEY_STEP = 16;

interface HeaderRowProps {
  columns: readonly Column[];
  widths: readonly number[];
  axis: TimeAxis;
  /** No width puts the usual one back. */
  onResize(column: Column, width: number | undefined, done: boolean): void;
}

export function HeaderRow({ columns, widths, axis, onResize }: HeaderRowProps): ReactNode {
  const sort = sortOrder.use();
  const chosen = chosenColumns.use();
  const [menuAt, setMenuAt] = useState<{ x: number; y: number }>();

  /** The titles are one stop for Tab. The arrow keys move among them and, with Shift, resize. */
  function onKeyDown(event: KeyboardEvent<HTMLElement>, column: Column, index: number): void {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!direction) return;
    event.preventDefault();
    if (event.shiftKey) onResize(column, Math.max(NARROWEST, (widths[index] ?? 0) + direction * KEY_STEP), true);
    else event.currentTarget.closest('[role=row]')?.querySelectorAll('button')[index + direction]?.focus();
  }

  return (
    <>
      <div
        role="row"
        aria-rowindex={1}
        className={styles.header}
        onContextMenu={(event) => {
          event.preventDefault();
          event.stopPropagation();
          setMenuAt({ x: event.clientX, y: event.clientY });
        }}
      >
        {columns.map((column, index) => {
          const width = widths[index] ?? column.width;
          const sorted = sort.key === sortKeyOf(column);
          const Arrow = sort.descending ? ArrowDown : ArrowUp;
          return (
            <div
              key={column.id}
              role="columnheader"
              aria-label={column.title}
              aria-sort={sorted ? (sort.descending ? 'descending' : 'ascending') : undefined}
              data-numeric={column.numeric}
            >
              <button
                type="button"
                tabIndex={index === 0 ? 0 : -1}
                onClick={() => sortOrder.set(nextSort(column, sort))}
                onKeyDown={(event) => onKeyDown(event, column, index)}
              >
                <span className="truncate">{column.title}</span>
                {sorted && <Arrow aria-hidden />}
                {column.id === 'waterfall' && <WaterfallTicks axis={axis} width={width} />}
              </button>
              {column.id !== 'waterfall' && (
                <ResizeHandle
                  label={`Resize ${column.title}`}
                  className={styles.grip}
                  tabIndex={-1}
                  axis="x"
                  size={width}
                  min={NARROWEST}
                  measure={() => ({ size: width, max: WIDEST })}
                  onResize={(next, done) => onResize(column, next, done)}
                  onReset={() => onResize(column, undefined, true)}
                />
              )}
            </div>
          );
        })}
      </div>
      {menuAt && (
        <ContextMenu label="Columns" at={menuAt} items={columnMenu(chosen)} onClose={() => setMenuAt(undefined)} />
      )}
    </>
  );
}

// biome-ignore-all lint/a11y/useSemanticElements: a virtual grid cannot be laid out as a table.
// biome-ignore-all lint/a11y/useFocusableInteractive: the grid holds the focus, and names its active row.
import { type MouseEvent, memo } from 'react';
import type { Row } from '../../../src-shared/api/traffic.ts';
import { holdsMod } from '../../ui/index.ts';
import type { GroupPlace } from '../columns/cells.tsx';
import type { Column } from '../columns/columns.tsx';
import { useTraffic } from '../store.ts';
import styles from './list.module.css';
import { selectRow } from './selecting.ts';

export const rowElementId = (id: number): string => `exchange-${id}`;

export function groupPlace(row: Row, before?: Row, after?: Row): GroupPlace {
  const continues = before?.originConnectionId === row.originConnectionId;
  if (after?.originConnectionId === row.originConnectionId) return continues ? 'middle' : 'first';
  return continues ? 'last' : 'only';
}

interface TrafficRowProps {
  row: Row;
  index: number;
  top: number;
  columns: readonly Column[];
  place?: GroupPlace;
}

export const TrafficRow = memo(function TrafficRow({ row, index, top, columns, place }: TrafficRowProps) {
  const selected = useTraffic((traffic) => traffic.selected.has(row.id));
  const current = useTraffic((traffic) => traffic.currentId === row.id);

  // On the press and not the click: in a moving list, another row is under the pointer by the release.
  function onMouseDown(event: MouseEvent): void {
    // On macOS a click with Control opens the context menu.
    if (event.button === 2 || (event.ctrlKey && !holdsMod(event))) selectRow(row, index, selected ? 'keep' : 'only');
    // The second press of a double click may land on a row that has moved there since the first.
    else if (event.button !== 0 || event.detail === 2) return;
    else if (event.shiftKey) selectRow(row, index, 'range');
    else if (holdsMod(event)) selectRow(row, index, 'toggle');
    else selectRow(row, index, 'only', true);
  }

  return (
    <div
      role="row"
      id={rowElementId(row.id)}
      className={styles.row}
      aria-rowindex={index + 2}
      aria-selected={selected}
      data-current={current || undefined}
      data-odd={(!place && index % 2 === 1) || undefined}
      data-place={place}
      data-color={row.color}
      style={{ top, '--mark': row.color && `var(--mark-${row.color})` }}
      onMouseDown={onMouseDown}
    >
      {columns.map(({ id, numeric, muted, cell }) => (
        <div key={id} role="gridcell" className={muted ? 'muted' : undefined} data-numeric={numeric}>
          {cell(row, place)}
        </div>
      ))}
    </div>
  );
});

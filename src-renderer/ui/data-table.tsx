import type { Key, ReactNode } from 'react';
import styles from './tables.module.css';

export interface DataColumn<Item> {
  title: string;
  cell(item: Item): ReactNode;
  /** `end` for numbers. */
  align?: 'end';
  width?: number | string;
  /** Keeps the title for screen readers only, as over a column of buttons. */
  hideTitle?: boolean;
}

interface DataTableProps<Item> {
  label: string;
  columns: readonly DataColumn<Item>[];
  items: readonly Item[];
  keyOf(item: Item, index: number): Key;
  /** Shown in place of a table with no items. */
  empty?: ReactNode;
}

/** A plain table for up to a few hundred items. */
export function DataTable<Item>({ label, columns, items, keyOf, empty }: DataTableProps<Item>): ReactNode {
  if (items.length === 0 && empty) return <div className="muted">{empty}</div>;
  return (
    <table className={styles.table} aria-label={label}>
      <thead>
        <tr>
          {columns.map(({ title, align, width, hideTitle }) => (
            <th key={title} scope="col" data-align={align} style={{ width }}>
              <span className={hideTitle ? 'visually-hidden' : undefined}>{title}</span>
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {items.map((item, index) => (
          <tr key={keyOf(item, index)}>
            {columns.map((column) => (
              <td key={column.title} data-align={column.align}>
                {column.cell(item)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

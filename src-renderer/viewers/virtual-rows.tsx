import { type ComponentProps, type KeyboardEvent, type ReactNode, useLayoutEffect, useRef, useState } from 'react';
import { cx } from '../ui/index.ts';
import { clampTop, contentHeight, isAtBottom, rowsOnScreen, scaleOf, topShowing } from '../ui/scroll-geometry.ts';
import { useScroller } from '../ui/use-scroller.ts';
import styles from './rows.module.css';

const OVERSCAN = 12;
const PAGE = 50;

export interface RowRange {
  offset: number;
  limit: number;
}

export const FIRST_RANGE: RowRange = { offset: 0, limit: 3 * PAGE };

interface VirtualRowsProps extends Omit<ComponentProps<'div'>, 'children'> {
  total: number;
  rowHeight: number;
  /** The rows to have at hand. It changes only every so many rows. */
  onRange(range: RowRange): void;
  /** A row that is kept in view. */
  active?: number;
  /** Makes the arrow, Page, Home and End keys move `active`. */
  onActive?(row: number): void;
  /** Stays at the end as rows are added, for as long as the user does. */
  follow?: boolean;
  /** Gives nothing for a row that has not arrived. */
  children(row: number): ReactNode;
}

/** A list of any length, of which only the rows in view exist. */
export function VirtualRows(props: VirtualRowsProps): ReactNode {
  const { total, rowHeight, onRange, active, onActive, follow, children, onKeyDown, className, ...rest } = props;
  const scroller = useRef<HTMLDivElement>(null);
  const [height, setHeight] = useState(0);
  const [scrolled, setScrolled] = useState({ top: 0, atEnd: true });
  const list = { count: total, rowHeight, height, top: 0 };
  list.top = clampTop(list, follow && scrolled.atEnd ? Infinity : scrolled.top);
  if (list.top !== scrolled.top) setScrolled({ ...scrolled, top: list.top });
  const scrollTo = (top: number) => setScrolled({ top: clampTop(list, top), atEnd: isAtBottom({ ...list, top }) });
  useScroller(scroller, list, { onResize: (element) => setHeight(element.clientHeight), onScroll: scrollTo });

  const [first, end] = rowsOnScreen(list, OVERSCAN);
  const fitting = Math.ceil(height / rowHeight);
  const offset = Math.max(0, Math.floor(first / PAGE) - 1) * PAGE;
  const limit = Math.min(1000, (Math.ceil(fitting / PAGE) + 4) * PAGE);
  useLayoutEffect(() => onRange({ offset, limit }), [onRange, offset, limit]);

  // biome-ignore lint/correctness/useExhaustiveDependencies: scrolling away from the row must not scroll back.
  useLayoutEffect(() => {
    if (active === undefined || height === 0) return;
    const top = topShowing(list, active);
    if (top !== list.top) scrollTo(Math.abs(top - list.top) > height ? active * rowHeight - height / 2 : top);
  }, [active, height]);

  const move = (event: KeyboardEvent<HTMLDivElement>) => {
    onKeyDown?.(event);
    const steps = { ArrowDown: 1, ArrowUp: -1, PageDown: fitting - 1, PageUp: 1 - fitting, End: total, Home: -total };
    const step = Object.entries(steps).find(([key]) => key === event.key)?.[1];
    if (!onActive || step === undefined || total === 0) return;
    event.preventDefault();
    onActive(Math.max(0, Math.min(total - 1, (active ?? -1) + step)));
  };

  return (
    // biome-ignore lint/a11y/noStaticElementInteractions: the caller gives the role.
    <div
      // biome-ignore lint/a11y/noNoninteractiveTabindex: a region that scrolls must take the focus.
      tabIndex={0}
      {...rest}
      ref={scroller}
      className={cx(styles.scroller, className)}
      onKeyDown={move}
    >
      <div style={{ height: contentHeight(list) }} />
      <div
        className={styles.rows}
        style={{ top: list.top / scaleOf(list) - list.top + first * rowHeight, gridAutoRows: rowHeight }}
      >
        {Array.from({ length: end - first }, (_, i) => first + i).map(
          (row) => children(row) ?? <div key={`missing-${row}`} />,
        )}
      </div>
    </div>
  );
}

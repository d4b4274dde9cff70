import { type ComponentProps, type KeyboardEvent, type ReactNode, useLayoutEffect, useRef, useState } from 'react';
import { cx } from '../ui/index.ts';
import styles from './rows.module.css';

/** Browsers lay out about 33 million device pixels at most. A longer list scrolls faster than its scroll bar. */
const MAX_HEIGHT = 10_000_000;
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
  const atEnd = useRef(true);
  const [{ scrollTop, viewport }, setScroll] = useState({ scrollTop: 0, viewport: 0 });
  const height = Math.min(total * rowHeight, MAX_HEIGHT);
  const scale = height < MAX_HEIGHT ? 1 : (total * rowHeight - viewport) / (height - viewport);
  const top = Math.min(scrollTop, Math.max(0, height - viewport)) * scale;
  const first = Math.max(0, Math.floor(top / rowHeight) - OVERSCAN);
  const fitting = Math.ceil(viewport / rowHeight);
  const end = Math.min(total, first + fitting + 2 * OVERSCAN);

  const measure = () => {
    const element = scroller.current;
    if (element) setScroll({ scrollTop: element.scrollTop, viewport: element.clientHeight });
  };

  // biome-ignore lint/correctness/useExhaustiveDependencies: `measure` reads only a ref.
  useLayoutEffect(() => {
    const observer = new ResizeObserver(measure);
    if (scroller.current) observer.observe(scroller.current);
    measure();
    return () => observer.disconnect();
  }, []);

  const offset = Math.max(0, Math.floor(first / PAGE) - 1) * PAGE;
  const limit = Math.min(1000, (Math.ceil(fitting / PAGE) + 4) * PAGE);
  useLayoutEffect(() => onRange({ offset, limit }), [onRange, offset, limit]);

  // biome-ignore lint/correctness/useExhaustiveDependencies: scrolling away from the row must not scroll back.
  useLayoutEffect(() => {
    const element = scroller.current;
    if (!element || active === undefined) return;
    const start = active * rowHeight;
    const hidden = start < top ? start - top : Math.max(0, start + rowHeight - top - element.clientHeight);
    if (hidden === 0) return;
    const isFar = Math.abs(hidden) > element.clientHeight;
    element.scrollTop = (isFar ? start - element.clientHeight / 2 : top + hidden) / scale;
    measure();
  }, [active, viewport]);

  useLayoutEffect(() => {
    if (follow && atEnd.current) scroller.current?.scrollTo({ top: height });
  }, [follow, height]);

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
      onScroll={({ currentTarget: { scrollHeight, scrollTop, clientHeight } }) => {
        atEnd.current = scrollHeight - scrollTop - clientHeight < rowHeight;
        measure();
      }}
    >
      <div style={{ height }} />
      <div className={styles.rows} style={{ top: top / scale - top + first * rowHeight, gridAutoRows: rowHeight }}>
        {Array.from({ length: Math.max(0, end - first) }, (_, i) => first + i).map(
          (row) => children(row) ?? <div key={`missing-${row}`} />,
        )}
      </div>
    </div>
  );
}

// biome-ignore-all lint/a11y/useSemanticElements: a virtual grid cannot be laid out as a table.
import { ArrowDown } from 'lucide-react';
import { type MouseEvent, type ReactNode, useEffect, useRef, useState } from 'react';
import { useSettings } from '../../app/engine-state.ts';
import { Button, ContextMenu } from '../../ui/index.ts';
import { contentHeight, rowsOnScreen, scaleOf } from '../../ui/scroll-geometry.ts';
import { useScroller } from '../../ui/use-scroller.ts';
import { axisMode, grouped } from '../choices.ts';
import { PARTS } from '../parts.ts';
import { useTraffic } from '../store.ts';
import { Breakdown, hideBreakdown } from '../waterfall/breakdown.tsx';
import { axisAround, type TimeAxis } from '../waterfall/time-axis.ts';
import { Waterfall } from '../waterfall/waterfall.tsx';
import { HeaderRow } from './header-row.tsx';
import styles from './list.module.css';
import { forwardKeysToList, pressInList } from './list-keys.ts';
import { ListMessage } from './list-message.tsx';
import { growsDownwards, type ListState, resizeList, scrollList, useList } from './list-state.ts';
import { rowMenu } from './row-menu.ts';
import { currentTarget } from './selecting.ts';
import { groupPlace, rowElementId, TrafficRow } from './traffic-row.tsx';
import { useColumnLayout } from './use-column-layout.ts';
import { useDrawnTop } from './use-drawn-top.ts';
import { useRowFeed } from './use-row-feed.ts';
import { useRowKeys } from './use-row-keys.ts';

const ROW_HEIGHTS = { compact: 22, comfortable: 28 };
const HEADER_HEIGHT = 25;
const OVERSCAN = 6;
/** Rows are placed from a base that seldom moves, so that a scroll lays out and paints only the new ones. */
const ROWS_PER_BASE = 1000;

/** The rows of the window that are on screen or within `margin` of it, and the position of the first. */
function slice(list: ListState, margin: number) {
  const { offset = 0, rows = [] } = list.window ?? {};
  const [from, to] = rowsOnScreen(list, margin);
  const first = Math.max(from, offset);
  return { first, rows: rows.slice(first - offset, Math.max(0, to - offset)) };
}

function useAxis(list: ListState): TimeAxis {
  const mode = axisMode.use();
  const fitted = axisAround(slice(list, 0).rows, mode === 'aligned');
  const span = mode === 'all' ? list.window?.span : undefined;
  const from = span ? Math.min(span[0], fitted.from || Infinity) : fitted.from;
  const to = span ? Math.max(span[1], from + 1) : fitted.to;
  return { ...fitted, from, to };
}

/** The grid of exchanges. `crowded` is set while the details pane is open beside it. */
export function TrafficList({ crowded }: { crowded: boolean }): ReactNode {
  const list = useList();
  const reload = useRowFeed();
  const grid = useRef<HTMLDivElement>(null);
  const rowHeight = ROW_HEIGHTS[useSettings('inspector').density];
  const [available, setAvailable] = useState(0);
  const onResize = ({ clientWidth, clientHeight }: HTMLElement) => {
    setAvailable(clientWidth);
    resizeList(Math.max(rowHeight, clientHeight - HEADER_HEIGHT), rowHeight);
  };
  useScroller(grid, { ...list, rowHeight }, { onResize, onScroll: scrollList });
  const layout = useColumnLayout(available, crowded);
  const drawn = { ...list, top: useDrawnTop(list) };
  const axis = useAxis(drawn);
  const byConnection = grouped.use();
  const currentId = useTraffic((traffic) => traffic.currentId);
  const [menuAt, setMenuAt] = useState<{ x: number; y: number }>();

  useEffect(forwardKeysToList, []);

  const { first, rows } = slice(drawn, OVERSCAN);
  const keys = useRowKeys(rows);
  const base = first - (first % ROWS_PER_BASE);
  const width = layout.widths.reduce((total, one) => total + one, 0);
  const lastWidth = layout.widths.at(-1) ?? 0;
  const target = menuAt && currentTarget();

  function onContextMenu(event: MouseEvent): void {
    event.preventDefault();
    if (event.target instanceof Element && event.target.closest('[aria-selected]')) {
      setMenuAt({ x: event.clientX, y: event.clientY });
    }
  }

  function openMenuFromKeyboard(): void {
    const box = document.getElementById(rowElementId(currentId ?? 0)) ?? grid.current;
    const { left = 0, top = 0 } = box?.getBoundingClientRect() ?? {};
    setMenuAt({ x: left + 160, y: top + rowHeight });
  }

  return (
    <div className={styles.frame}>
      <div
        ref={grid}
        id={PARTS.list}
        role="grid"
        aria-label="Traffic"
        aria-multiselectable
        aria-rowcount={list.count + 1}
        aria-busy={list.stale && !list.error}
        aria-activedescendant={rows.some(({ id }) => id === currentId) ? rowElementId(currentId ?? 0) : undefined}
        tabIndex={0}
        className={styles.grid}
        style={{
          '--columns': layout.widths.map((width) => `${width}px`).join(' '),
          '--width': `${width}px`,
          '--row-height': `${rowHeight}px`,
          '--header-height': `${HEADER_HEIGHT}px`,
        }}
        onContextMenu={onContextMenu}
        onScroll={hideBreakdown}
        onKeyDown={(event) => {
          if (event.target !== grid.current) return;
          if (event.key === 'ContextMenu' || (event.key === 'F10' && event.shiftKey)) openMenuFromKeyboard();
          else if (!pressInList(event)) return;
          event.preventDefault();
        }}
      >
        <HeaderRow {...layout} axis={axis} />
        <div role="rowgroup" className={styles.content} style={{ height: contentHeight(list) }}>
          <div style={{ translate: `0 ${Math.round(base * rowHeight - drawn.top + list.top / scaleOf(list))}px` }}>
            {rows.map((row, at) => (
              <TrafficRow
                key={keys[at]}
                row={row}
                index={first + at}
                top={(first + at - base) * rowHeight}
                columns={layout.columns}
                place={byConnection ? groupPlace(row, rows[at - 1], rows[at + 1]) : undefined}
              />
            ))}
            {layout.columns.at(-1)?.id === 'waterfall' && available > 0 && (
              <Waterfall
                rows={rows}
                axis={axis}
                rowHeight={rowHeight}
                top={(first - base) * rowHeight}
                left={width - lastWidth}
                width={lastWidth}
              />
            )}
          </div>
        </div>
      </div>
      <ListMessage onRetry={reload} />
      {!list.following && list.count > 0 && growsDownwards(list.view) && (
        <Button icon={ArrowDown} className={styles.latest} onClick={() => scrollList(Infinity)}>
          Latest
        </Button>
      )}
      {target && (
        <ContextMenu label="Exchange" at={menuAt} items={rowMenu(target)} onClose={() => setMenuAt(undefined)} />
      )}
      <Breakdown rows={list.window?.rows} />
    </div>
  );
}

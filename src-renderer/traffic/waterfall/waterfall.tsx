import type { ReactNode } from 'react';
import type { Row } from '../../../src-shared/api/traffic.ts';
import { hideBreakdown, showBreakdown } from './breakdown.tsx';
import { LAYERS, waterfallShapes } from './shapes.ts';
import { formatTick, type TimeAxis, ticksAlong } from './time-axis.ts';
import styles from './waterfall.module.css';

/** The padding of a cell. */
const INSET = 6;
const PIXELS_PER_TICK = 64;
/** What a label needs to the right of its tick. */
const LABEL_WIDTH = 36;

interface Scale {
  axis: TimeAxis;
  /** Of the column. */
  width: number;
}

function ticksOf({ axis: { from, to }, width }: Scale): { label: string; x: number }[] {
  return ticksAlong(to - from, Math.floor(width / PIXELS_PER_TICK)).map((ms, at, all) => ({
    label: formatTick(ms, at, all),
    x: Math.round((ms / (to - from)) * (width - 2 * INSET)),
  }));
}

interface WaterfallProps extends Scale {
  rows: readonly Row[];
  rowHeight: number;
  top: number;
  left: number;
}

/** Every row's timing bar in one SVG, so that rows need not render again when a scroll moves the time axis. */
export function Waterfall({ rows, rowHeight, top, left, ...scale }: WaterfallProps): ReactNode {
  const width = scale.width - 2 * INSET;
  const height = rows.length * rowHeight;
  const shapes = waterfallShapes(rows, scale.axis, { width, rowHeight });
  const lines = ticksOf(scale).map(({ x }) => `M${x + 0.5} 0v${height}`);
  return (
    <svg className={styles.bars} width={width} height={height} style={{ top, left: left + INSET }} aria-hidden="true">
      <path data-layer="ticks" d={lines.join('')} />
      {LAYERS.map((layer) => (
        <path key={layer} data-layer={layer} d={shapes[layer]} style={{ '--phase': `var(--phase-${layer})` }} />
      ))}
    </svg>
  );
}

/** The empty cell under a row's timing bar, which shows the timing card on hover. */
export function WaterfallCell({ row }: { row: Row }): ReactNode {
  return (
    <div
      className={styles.cell}
      onPointerEnter={(event) => showBreakdown(row.id, event.currentTarget.getBoundingClientRect())}
      onPointerLeave={hideBreakdown}
    />
  );
}

/** Times along the column's title, counted from its left edge. */
export function WaterfallTicks(scale: Scale): ReactNode {
  return ticksOf(scale)
    .filter(({ x }) => x >= PIXELS_PER_TICK && x <= scale.width - INSET - LABEL_WIDTH)
    .map(({ label, x }) => (
      <span key={label} className={styles.tick} style={{ left: INSET + x }} aria-hidden>
        {label}
      </span>
    ));
}

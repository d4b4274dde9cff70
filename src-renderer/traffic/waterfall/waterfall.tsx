import { createContext, type ReactNode, useContext } from 'react';
import type { Row } from '../../../src-shared/api/traffic.ts';
import { PhaseBar } from '../../ui/index.ts';
import { hideBreakdown, showBreakdown } from './breakdown.tsx';
import { formatTick, reachOf, type TimeAxis, ticksAlong } from './time-axis.ts';
import styles from './waterfall.module.css';

const PIXELS_PER_TICK = 64;
/** What a label needs to the right of its tick. */
const LABEL_WIDTH = 40;

export const AxisContext = createContext<TimeAxis>({ from: 0, to: 0 });

const ticksOf = ({ from, to }: TimeAxis, width: number) => ticksAlong(to - from, Math.floor(width / PIXELS_PER_TICK));

/** The distance between the lines that run down a waterfall this wide, for the cells' `--tick`. */
export function tickSpacing(axis: TimeAxis, width: number): string {
  const [step] = ticksOf(axis, width);
  return step ? `${(100 * step) / (axis.to - axis.from)}%` : '200%';
}

export function WaterfallCell({ row }: { row: Row }): ReactNode {
  const axis = useContext(AxisContext);
  const [start, end] = reachOf(row);
  const origin = axis.aligned ? -start : row.startedAt;
  const percent = (ms: number) => Math.max(0, Math.min(100, (100 * (origin + ms - axis.from)) / (axis.to - axis.from)));
  const pending = row.state === 'pending';
  return (
    <span
      className={styles.cell}
      onPointerEnter={(event) => showBreakdown(row.id, event.currentTarget.getBoundingClientRect())}
      onPointerLeave={hideBreakdown}
    >
      <span
        className={styles.reach}
        data-state={row.state}
        style={{ left: `${percent(start)}%`, right: pending ? 0 : `${100 - percent(end)}%` }}
      />
      <PhaseBar timings={row.timings} extent={[axis.from - origin, axis.to - origin]} />
    </span>
  );
}

/** Times along the column's title, counted from its left edge. */
export function WaterfallTicks({ width }: { width: number }): ReactNode {
  const axis = useContext(AxisContext);
  return ticksOf(axis, width).map((tick) => {
    const share = tick / (axis.to - axis.from);
    const fits = share * width > PIXELS_PER_TICK && (1 - share) * width > LABEL_WIDTH;
    return (
      fits && (
        <span
          key={tick}
          className={styles.tick}
          style={{ left: `calc(6px + (100% - 12px) * ${share} - 1px)` }}
          aria-hidden
        >
          {formatTick(tick)}
        </span>
      )
    );
  });
}

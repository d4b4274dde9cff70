import type { ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { create } from 'zustand';
import type { Row } from '../../../src-shared/api/traffic.ts';
import { formatDuration, formatTime } from '../../../src-shared/quantities.ts';
import { PhaseChart } from '../../ui/index.ts';
import styles from './waterfall.module.css';

const WIDTH = 300;
const DELAY_MS = 250;

const useHovered = create<{ id: number; cell: DOMRect } | undefined>(() => undefined);
let timer: ReturnType<typeof setTimeout> | undefined;

export function showBreakdown(id: number, cell: DOMRect): void {
  clearTimeout(timer);
  timer = setTimeout(() => useHovered.setState({ id, cell }, true), useHovered.getState() ? 0 : DELAY_MS);
}

/** Hides the timing card after a short delay, so that it follows the pointer from row to row without a new wait. */
export function hideBreakdown(): void {
  clearTimeout(timer);
  timer = setTimeout(() => useHovered.setState(undefined, true), 50);
}

/** The phases of the row whose bar is under the pointer. */
export function Breakdown({ rows }: { rows: readonly Row[] | undefined }): ReactNode {
  const hovered = useHovered();
  const row = hovered && rows?.find(({ id }) => id === hovered.id);
  if (!hovered || !row) return null;
  const { left, top, bottom } = hovered.cell;
  const place = top > innerHeight / 2 ? { bottom: innerHeight - top + 2 } : { top: bottom + 2 };
  return createPortal(
    <div
      role="tooltip"
      className={styles.breakdown}
      style={{ ...place, width: WIDTH, left: Math.min(left, innerWidth - WIDTH - 12) }}
    >
      <p>
        <span className="muted">Started {formatTime(row.startedAt)}</span>
        <strong>{row.duration === undefined ? 'Not finished' : formatDuration(row.duration)}</strong>
      </p>
      <PhaseChart timings={row.timings} />
      {row.reused && <p className="muted">On a reused connection, with no set-up.</p>}
      {row.mocked && <p className="muted">A rule answered, and no origin was asked.</p>}
      {row.failure && <p data-tone="danger">{row.failure.message}</p>}
    </div>,
    document.body,
  );
}

import { type PointerEvent, type ReactNode, useRef } from 'react';
import { cx } from './class-names.ts';
import styles from './resize-handle.module.css';

const KEY_STEP = 16;

interface ResizeHandleProps {
  label: string;
  /** The direction in which it is dragged. */
  axis: 'x' | 'y';
  /** Whether the size grows as the handle moves left or up. */
  reversed?: boolean;
  size: number;
  min: number;
  /** The size on screen, which a small window can make less than `size`, and the most that it can be now. */
  measure(): { size: number; max: number };
  onResize(size: number, done: boolean): void;
  onReset(): void;
  tabIndex?: number;
  className?: string;
}

/** A line to drag, or to move with the arrow keys. A double click resets it. */
export function ResizeHandle(props: ResizeHandleProps): ReactNode {
  const { axis, min, measure, onResize } = props;
  const sign = props.reversed ? -1 : 1;
  const drag = useRef<{ from: number; size: number; max: number; moved?: boolean }>(undefined);
  const position = (event: PointerEvent) => (axis === 'x' ? event.clientX : event.clientY);
  const resize = ({ size, max }: { size: number; max: number }, by: number, done: boolean) =>
    onResize(Math.round(Math.max(min, Math.min(max, size + sign * by))), done);

  return (
    // biome-ignore lint/a11y/useSemanticElements: an hr cannot hold the wider area that takes the pointer.
    <div
      role="separator"
      tabIndex={props.tabIndex ?? 0}
      className={cx(styles.handle, props.className)}
      aria-label={props.label}
      aria-orientation={axis === 'x' ? 'vertical' : 'horizontal'}
      aria-valuenow={props.size}
      aria-valuemin={min}
      aria-valuemax={Math.max(props.size, axis === 'x' ? innerWidth : innerHeight)}
      onDoubleClick={props.onReset}
      onPointerDown={(event) => {
        if (event.button !== 0) return;
        event.preventDefault();
        event.currentTarget.setPointerCapture(event.pointerId);
        drag.current = { from: position(event), ...measure() };
      }}
      onPointerMove={(event) => {
        if (!drag.current) return;
        drag.current.moved = true;
        resize(drag.current, position(event) - drag.current.from, false);
      }}
      onPointerUp={(event) => drag.current?.moved && resize(drag.current, position(event) - drag.current.from, true)}
      onLostPointerCapture={() => {
        drag.current = undefined;
      }}
      onKeyDown={(event) => {
        const direction = (axis === 'x' ? ['ArrowLeft', 'ArrowRight'] : ['ArrowUp', 'ArrowDown']).indexOf(event.key);
        if (direction < 0) return;
        event.preventDefault();
        resize(measure(), direction ? KEY_STEP : -KEY_STEP, true);
      }}
    />
  );
}

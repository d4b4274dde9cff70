import { type ReactNode, useRef, useState } from 'react';
import { ResizeHandle } from '../ui/resize-handle.tsx';
import { useRemembered } from './remembered.ts';
import styles from './split.module.css';

interface SplitProps {
  /** The name that its size is remembered under. */
  id: string;
  /** What the sized pane is: `details`. */
  label: string;
  direction?: 'row' | 'column';
  /** The pane that keeps its size in pixels. The other takes the rest. */
  sized?: 'first' | 'second';
  /** Pixels, or a share of the whole if below 1. */
  defaultSize: number;
  /** The least size of the sized pane, and of the other. */
  min?: number;
  minRest?: number;
  /** Without the sized pane the other fills the space, and keeps its state. */
  first: ReactNode;
  second: ReactNode;
}

/** Two panes with a handle between them. It fills its parent, and each pane is a flex column. */
export function Split(props: SplitProps): ReactNode {
  const { direction = 'row', sized = 'first', defaultSize, min = 120, minRest = 160 } = props;
  const [saved, save] = useRemembered(`split.${props.id}.${direction}`, defaultSize);
  const [dragged, setDragged] = useState<number>();
  const whole = useRef<HTMLDivElement>(null);
  const sizedPane = useRef<HTMLDivElement>(null);
  const size = dragged ?? saved;
  const extent = direction === 'row' ? 'offsetWidth' : 'offsetHeight';
  const flexBasis = `clamp(${min}px, ${size < 1 ? `${size * 100}%` : `${size}px`}, 100% - ${minRest}px)`;

  const pane = (which: 'first' | 'second') =>
    which !== sized ? (
      <div className={styles.rest}>{props[which]}</div>
    ) : (
      props[which] && (
        <div ref={sizedPane} className={styles.sized} style={{ flexBasis }}>
          {props[which]}
        </div>
      )
    );

  return (
    <div ref={whole} className={styles.split} style={{ flexDirection: direction }}>
      {pane('first')}
      {props[sized] && (
        <ResizeHandle
          label={`Resize ${props.label}`}
          axis={direction === 'row' ? 'x' : 'y'}
          reversed={sized === 'second'}
          size={Math.max(min, size)}
          min={min}
          measure={() => ({ size: sizedPane.current?.[extent] ?? min, max: (whole.current?.[extent] ?? 0) - minRest })}
          onResize={(next, done) => {
            setDragged(done ? undefined : next);
            if (done) save(next);
          }}
          onReset={() => save(defaultSize)}
        />
      )}
      {pane('second')}
    </div>
  );
}

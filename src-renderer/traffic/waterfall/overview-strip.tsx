import { X } from 'lucide-react';
import { type KeyboardEvent, type PointerEvent, type ReactNode, useDeferredValue, useState } from 'react';
import { useShallow } from 'zustand/react/shallow';
import type { Overview } from '../../../src-shared/api/traffic.ts';
import { formatDuration, formatTime } from '../../../src-shared/quantities.ts';
import { useCall } from '../../app/use-call.tsx';
import { shownSelection, useTraffic } from '../store.ts';
import { SUMMARY_REST_MS, useRefreshed } from '../use-refreshed.ts';
import styles from './overview-strip.module.css';

const SLICES = 120;
/** Less movement than this share of the strip is a click, which lifts the range. */
const CLICK = 0.004;
const KEY_STEP = 0.05;

/** Two shares of the strip's width. */
type Stretch = [from: number, to: number];

/** On a square-root scale, so that a lone request shows beside a burst. */
function bars(values: readonly number[], most: number): string {
  return values
    .map((value, at) => (value ? `M${at + 0.1} 1h0.8v${-Math.max(0.12, Math.sqrt(value / most))}h-0.8z` : ''))
    .join('');
}

const clamp = (share: number, least = 0, most = 1) => Math.max(least, Math.min(most, share));

/** An arrow key starts a stretch at the end that it points away from, then moves it or, with Shift, its right edge. */
function nudged(stretch: Stretch | undefined, step: number, resize: boolean): Stretch {
  if (!stretch) return step > 0 ? [0, 0.25] : [0.75, 1];
  const [from, to] = stretch;
  const shift = clamp(step, -from, 1 - to);
  return resize ? [from, clamp(to + step, from + CLICK)] : [from + shift, to + shift];
}

function Strip({ overview: latest }: { overview: Overview }) {
  const range = useTraffic((traffic) => traffic.range);
  // New traffic would move the scale under the pointer, so a drag keeps the overview that it began on.
  const [drag, setDrag] = useState<{ overview: Overview; from: number; to: number }>();
  const { span, counts, failed } = drag?.overview ?? latest;
  const length = Math.max(1, span[1] - span[0]);
  const timeAt = (share: number) => span[0] + share * length;
  const shareOf = (time: number) => clamp((time - span[0]) / length);
  const stretch: Stretch | undefined = drag
    ? [Math.min(drag.from, drag.to), Math.max(drag.from, drag.to)]
    : range && [shareOf(range[0]), shareOf(range[1])];

  const choose = (chosen?: Stretch) => useTraffic.setState({ range: chosen && [timeAt(chosen[0]), timeAt(chosen[1])] });

  function pointed({ currentTarget, clientX }: PointerEvent): number {
    const { left, width } = currentTarget.getBoundingClientRect();
    return clamp((clientX - left) / width);
  }

  function onKeyDown(event: KeyboardEvent): void {
    const step = { ArrowLeft: -KEY_STEP, ArrowRight: KEY_STEP }[event.key];
    if (!step && event.key !== 'Escape') return;
    event.preventDefault();
    choose(step ? nudged(stretch, step, event.shiftKey) : undefined);
  }

  const most = Math.max(1, ...counts);
  const [from, to] = stretch ?? [0, 1];
  const times = `${formatTime(timeAt(from))} to ${formatTime(timeAt(to))}`;
  return (
    <div
      role="slider"
      tabIndex={0}
      aria-label="Time range"
      aria-valuenow={Math.round(from * 100)}
      aria-valuetext={times}
      title={`${times}. Drag to choose a time range.`}
      className={styles.strip}
      onKeyDown={onKeyDown}
      onPointerDown={(event) => {
        if (event.button !== 0) return;
        event.currentTarget.setPointerCapture(event.pointerId);
        setDrag({ overview: latest, from: pointed(event), to: pointed(event) });
      }}
      onPointerMove={(event) => drag && setDrag({ ...drag, to: pointed(event) })}
      onPointerUp={() => drag && choose(to - from > CLICK ? stretch : undefined)}
      onLostPointerCapture={() => setDrag(undefined)}
    >
      <svg viewBox={`0 0 ${counts.length} 1`} preserveAspectRatio="none" aria-hidden="true">
        <path d={bars(counts, most)} fill="var(--phase-receive)" opacity={0.6} />
        <path d={bars(failed, most)} fill="var(--mark-red)" />
      </svg>
      {stretch && <span style={{ left: `${from * 100}%`, right: `${(1 - to) * 100}%` }} />}
    </div>
  );
}

/** The length of the strip or, as a button that lifts it, of the range. */
function Length({ span }: { span?: Overview['span'] }) {
  const range = useTraffic((traffic) => traffic.range);
  if (!range) return <small>{span && formatDuration(span[1] - span[0])}</small>;
  const length = formatDuration(range[1] - range[0]);
  return (
    <button
      type="button"
      aria-label={`Remove: ${length} range`}
      onClick={() => useTraffic.setState({ range: undefined })}
    >
      {length}
      <X aria-hidden />
    </button>
  );
}

/** When the shown exchanges began. Dragging across it narrows the list to that time. */
export function OverviewStrip(): ReactNode {
  const wanted = useTraffic(useShallow((traffic) => ({ ...shownSelection(traffic), range: undefined })));
  // The engine answers in turn, and the rows should be asked for first.
  const selection = useDeferredValue(wanted);
  const call = useCall(
    'traffic.overview',
    { selection, slices: SLICES },
    { keepPrevious: true, restMs: SUMMARY_REST_MS },
  );
  const overview = useRefreshed(selection.capture, call);
  return (
    <div className={styles.overview}>
      {overview && <Strip overview={overview} />}
      <Length span={overview?.span} />
    </div>
  );
}

import type { ReactNode } from 'react';
import { PHASE_LABELS, PHASES, type Phase, type Span, type Timings } from '../../src-shared/model/index.ts';
import { formatDuration } from '../../src-shared/quantities.ts';
import { withoutIdleTime } from './idle-time.ts';
import styles from './phases.module.css';

export const phaseColor = (phase: Phase): string => `var(--phase-${phase})`;

function spansOf(timings: Timings): [Phase, Span][] {
  return PHASES.flatMap((phase): [Phase, Span][] => {
    const span = timings[phase];
    return span ? [[phase, span]] : [];
  });
}

/** From the first phase's start to the last one's end, in milliseconds from the owner's start. */
export function extentOf(timings: Timings): [from: number, to: number] {
  const spans = Object.values(timings);
  return [
    Math.min(0, ...spans.map(([start]) => start)),
    Math.max(0, ...spans.map(([start, length]) => start + length)),
  ];
}

interface PhaseBarProps {
  timings: Timings;
  /** The times at the bar's two edges, on the clock of `timings`. By default the phases fill it. */
  extent?: readonly [from: number, to: number];
}

/** The phases in their colours, each at its place in time. */
export function PhaseBar({ timings, extent: [from, to] = extentOf(timings) }: PhaseBarProps): ReactNode {
  const percent = (ms: number) => `${(100 * ms) / (to - from || 1)}%`;
  return (
    <span className={styles.bar} aria-hidden>
      {spansOf(timings).map(([phase, [start, length]]) => (
        <i key={phase} style={{ left: percent(start - from), width: percent(length), background: phaseColor(phase) }} />
      ))}
    </span>
  );
}

export function PhaseLabel({ phase }: { phase: Phase }): ReactNode {
  return (
    <span className={styles.label}>
      <i style={{ background: phaseColor(phase) }} />
      {PHASE_LABELS[phase]}
    </span>
  );
}

export function PhaseLegend({ phases = PHASES }: { phases?: readonly Phase[] }): ReactNode {
  return (
    <ul className={styles.legend} aria-label="Phases">
      {phases.map((phase) => (
        <li key={phase}>
          <PhaseLabel phase={phase} />
        </li>
      ))}
    </ul>
  );
}

/** One labelled line for each phase that happened, with its bar and its duration. */
export function PhaseChart(props: { timings: Timings }): ReactNode {
  const timings = withoutIdleTime(props.timings);
  const extent = extentOf(timings);
  return (
    <table className={styles.chart} aria-label="Phases">
      <tbody>
        {spansOf(timings).map(([phase, span]) => (
          <tr key={phase}>
            <th scope="row">
              <PhaseLabel phase={phase} />
            </th>
            <td>
              <PhaseBar timings={{ [phase]: span }} extent={extent} />
            </td>
            <td className="numeric">{formatDuration(span[1])}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

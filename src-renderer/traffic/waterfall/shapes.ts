import type { Row } from '../../../src-shared/api/traffic.ts';
import { PHASES, wasStopped } from '../../../src-shared/model/index.ts';
import { reachOf, type TimeAxis } from './time-axis.ts';

/** The waterfall's SVG layers, back to front. The first three draw the line behind an exchange's phases. */
export const LAYERS = ['ended', 'pending', 'failed', ...PHASES] as const;
type Layer = (typeof LAYERS)[number];

type Drawn = Pick<Row, 'startedAt' | 'duration' | 'timings' | 'type' | 'state' | 'failure'>;

/** SVG path data for each layer: one horizontal stroke for each span, through the middle of its row. */
export function waterfallShapes(
  rows: readonly Drawn[],
  axis: TimeAxis,
  { width, rowHeight }: { width: number; rowHeight: number },
): Partial<Record<Layer, string>> {
  const shapes: Partial<Record<Layer, string>> = {};
  const pixelsPerMs = width / (axis.to - axis.from || 1);
  rows.forEach((row, index) => {
    const [start, end] = reachOf(row);
    const origin = (axis.aligned ? -start : row.startedAt) - axis.from;
    function stroke(layer: Layer, from: number, to: number): void {
      const [left, right] = [(origin + from) * pixelsPerMs, (origin + to) * pixelsPerMs];
      if (right < 0 || left > width) return;
      const x = Math.min(width - 1, Math.max(0, left));
      const length = Math.max(1, Math.min(width, right) - x);
      shapes[layer] = `${shapes[layer] ?? ''}M${x.toFixed(1)} ${(index + 0.5) * rowHeight}h${length.toFixed(1)}`;
    }
    if (row.state === 'pending') stroke('pending', start, Infinity);
    else
      stroke(row.state === 'failed' && !wasStopped(row.failure, row.type === 'sse') ? 'failed' : 'ended', start, end);
    for (const phase of PHASES) {
      const span = row.timings[phase];
      if (span) stroke(phase, span[0], span[0] + span[1]);
    }
  });
  return shapes;
}

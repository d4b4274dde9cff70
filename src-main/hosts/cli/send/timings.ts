import { PHASE_LABELS, PHASES } from '../../../../src-shared/model/index.ts';
import type { LiveExchange } from '../../../exchange/live-exchange.ts';
import { printable } from '../terminal.ts';

const row = (label: string, milliseconds: number): string =>
  `  ${label.toLowerCase().padEnd(13)}${milliseconds.toFixed(1).padStart(9)} ms\n`;

/** An exchange's outcome and its phases, one a line. */
export function timingLines({ exchange, origin }: LiveExchange): string {
  const { request, url, response, failure, timings, duration = 0, reused } = exchange;
  const facts = [
    response ? `${response.version} ${response.status}` : failure?.code,
    origin?.record.route && `via ${origin.record.route}`,
    reused && 'reused connection',
  ];
  const phases = PHASES.map((phase) => (timings[phase] ? row(PHASE_LABELS[phase], timings[phase][1]) : ''));
  return `${printable(`${request.method} ${url} (${facts.filter(Boolean).join(', ')})`)}\n${phases.join('')}${row('total', duration)}`;
}

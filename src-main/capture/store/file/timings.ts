import type { Phase, Timings } from '../../../../src-shared/model/index.ts';

/** The number that stands for each phase in a file. A new phase takes a new number; none is ever changed. */
const CODES: Record<Phase, number> = { queued: 0, dns: 1, connect: 2, tunnel: 3, tls: 4, send: 5, wait: 6, receive: 7 };
const PHASE_OF = new Map(Object.entries(CODES).map(([phase, code]) => [code, phase as Phase]));

/** Timings as JSON, with three numbers a phase: its code, and its start and duration in microseconds. */
export function packTimings(timings: Timings): string {
  const numbers: number[] = [];
  for (const [code, phase] of PHASE_OF) {
    const span = timings[phase];
    if (span) numbers.push(code, Math.round(span[0] * 1000), Math.round(span[1] * 1000));
  }
  return JSON.stringify(numbers);
}

export function unpackTimings(numbers: readonly number[]): Timings {
  const timings: Timings = {};
  for (let at = 0; at < numbers.length; at += 3) {
    const phase = PHASE_OF.get(numbers[at] ?? -1);
    if (phase) timings[phase] = [(numbers[at + 1] ?? 0) / 1000, (numbers[at + 2] ?? 0) / 1000];
  }
  return timings;
}

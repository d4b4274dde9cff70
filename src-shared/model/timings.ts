export const PHASES = ['queued', 'dns', 'connect', 'tunnel', 'tls', 'send', 'wait', 'receive'] as const;
export type Phase = (typeof PHASES)[number];

/** The phases that belong to opening an origin connection. Only its first exchange has them. */
export const SETUP_PHASES = ['dns', 'connect', 'tunnel', 'tls'] as const satisfies readonly Phase[];

export const PHASE_LABELS: Record<Phase, string> = {
  queued: 'Queued',
  dns: 'DNS',
  connect: 'Connect',
  tunnel: 'Proxy tunnel',
  tls: 'TLS',
  send: 'Send',
  wait: 'Wait',
  receive: 'Receive',
};

/**
 * Milliseconds on a monotonic clock, with `start` counted from the owner's `startedAt` or `openedAt`.
 * An exchange's set-up starts below zero when the origin was dialled at CONNECT, before the request came.
 * Spans can overlap, as in a two-way stream, and can leave gaps.
 */
export type Span = readonly [start: number, duration: number];

/** A phase that did not happen, or has not ended, is absent. */
export type Timings = Partial<Record<Phase, Span>>;

/** The time spent in phases that ran before the request arrived. It counts towards the exchange's duration. */
export function timeBeforeStart(timings: Timings): number {
  let total = 0;
  for (const phase of SETUP_PHASES) {
    const span = timings[phase];
    if (span && span[0] < 0) total += Math.min(span[1], -span[0]);
  }
  return total;
}

interface Timed {
  timings: Timings;
  duration?: number;
}

/** The time spent in these phases before the exchange ended. They can run on after a client has left. */
export function timeIn({ timings, duration = 0 }: Timed, phases: readonly Phase[]): number {
  const end = duration - timeBeforeStart(timings);
  return phases.reduce((total, phase) => {
    const [start, length] = timings[phase] ?? [0, 0];
    return total + Math.max(0, Math.min(length, end - start));
  }, 0);
}

/** What an exchange's phases leave of its duration. */
export const timeOutsidePhases = (timed: Timed): number => Math.max(0, (timed.duration ?? 0) - timeIn(timed, PHASES));

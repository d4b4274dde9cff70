import type { HostOverview } from '../../../src-shared/api/insights.ts';
import { PHASES, type Phase } from '../../../src-shared/model/index.ts';
import { detached } from '../../capture/store/query/columns.ts';
import { percentiles } from './cost.ts';
import { ensure, type Row } from './rows.ts';

const TRANSFERS_LAST: Phase[] = [
  ...PHASES.filter((phase) => phase !== 'send' && phase !== 'receive'),
  'send',
  'receive',
];

class HostTotals {
  requests = 0;
  bytes = 0;
  failures = 0;
  dialled = 0;
  reused = 0;
  ruleMs = 0;
  readonly durations: number[] = [];
  readonly protocols = new Set<string>();
  readonly phases: Partial<Record<Phase, number>> = {};
}

/** Totals and percentiles for each host. */
export class Overview {
  readonly #hosts = new Map<string, HostTotals>();

  see({ summary, caller, ruleMs }: Row): void {
    const { state, status = 0, duration, protocol, reused, timings, mocked } = summary;
    const totals = ensure(this.#hosts, caller.host, () => new HostTotals());
    totals.requests++;
    totals.bytes += summary.size + summary.requestSize;
    if (state === 'failed' || status >= 400) totals.failures++;
    totals.ruleMs += ruleMs;
    if (state === 'done' && duration !== undefined && !mocked) totals.durations.push(duration - ruleMs);
    if (reused) totals.reused++;
    else if (reused === false && (status || timings.send)) totals.dialled++;
    if (protocol && !totals.protocols.has(protocol)) totals.protocols.add(detached(protocol));
    // The phases share what is left of the duration once the rules' time is out, so paced transfers are not counted twice.
    let left = ruleMs > 0 ? (duration ?? 0) - ruleMs : Infinity;
    for (const phase of TRANSFERS_LAST) {
      const ms = Math.min(timings[phase]?.[1] ?? 0, left);
      if (timings[phase] && !mocked) totals.phases[phase] = (totals.phases[phase] ?? 0) + ms;
      left -= ms;
    }
  }

  /** The busiest first. */
  hosts(): HostOverview[] {
    const hosts = [...this.#hosts].map(([host, totals]): HostOverview => {
      const { requests, bytes, failures, dialled, reused, durations, protocols, phases, ruleMs } = totals;
      const [p50 = 0, p95 = 0, p99 = 0] = percentiles(durations, 0.5, 0.95, 0.99);
      return {
        host,
        requests,
        bytes,
        failures,
        percentiles: durations.length > 0 ? { p50, p95, p99 } : undefined,
        ...(dialled + reused > 0 && { connections: dialled, reuseRate: reused / (dialled + reused) }),
        protocols: [...protocols].sort(),
        phases,
        ...(ruleMs > 0 && { ruleMs }),
      };
    });
    return hosts.sort((a, b) => b.requests - a.requests);
  }
}

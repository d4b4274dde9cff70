import type { HostOverview } from '../../../src-shared/api/insights.ts';
import { PHASES, type Phase } from '../../../src-shared/model/index.ts';
import { detached } from '../../capture/store/query/columns.ts';
import { percentiles } from './cost.ts';
import { ensure, type Row } from './rows.ts';

class HostTotals {
  requests = 0;
  bytes = 0;
  failures = 0;
  dialled = 0;
  reused = 0;
  readonly durations: number[] = [];
  readonly protocols = new Set<string>();
  readonly phases: Partial<Record<Phase, number>> = {};
}

/** Sums up each host. */
export class Overview {
  readonly #hosts = new Map<string, HostTotals>();

  see({ summary, caller }: Row): void {
    const { state, status = 0, duration, protocol, reused, timings } = summary;
    const totals = ensure(this.#hosts, caller.host, () => new HostTotals());
    totals.requests++;
    totals.bytes += summary.size + summary.requestSize;
    if (state === 'failed' || status >= 400) totals.failures++;
    if (state === 'done' && duration !== undefined) totals.durations.push(duration);
    if (reused) totals.reused++;
    else if (reused === false && (status || timings.send)) totals.dialled++;
    if (protocol && !totals.protocols.has(protocol)) totals.protocols.add(detached(protocol));
    for (const phase of PHASES) {
      const span = timings[phase];
      if (span) totals.phases[phase] = (totals.phases[phase] ?? 0) + span[1];
    }
  }

  /** The busiest first. */
  hosts(): HostOverview[] {
    const hosts = [...this.#hosts].map(([host, totals]): HostOverview => {
      const { requests, bytes, failures, dialled, reused, durations, protocols, phases } = totals;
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
      };
    });
    return hosts.sort((a, b) => b.requests - a.requests);
  }
}

import type { HostOverview } from '../../../src-shared/api/insights.ts';
import { type Phase, type Timings, wasStopped } from '../../../src-shared/model/index.ts';
import { detached } from '../../capture/store/query/columns.ts';
import { percentiles } from './cost.ts';
import { ensure, type Row } from './rows.ts';

const TRANSFERS_LAST: Phase[] = ['queued', 'dns', 'connect', 'tunnel', 'tls', 'wait', 'send', 'receive'];

/** In the order of `TRANSFERS_LAST`. Reading fields by a computed name is several times slower. */
const spansOf = ({ queued, dns, connect, tunnel, tls, wait, send, receive }: Timings) => [
  queued,
  dns,
  connect,
  tunnel,
  tls,
  wait,
  send,
  receive,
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
  /** In the order of `TRANSFERS_LAST`, and `NaN` for a phase that no exchange had. */
  readonly phases = new Float64Array(TRANSFERS_LAST.length).fill(Number.NaN);
}

/** Totals and percentiles for each host. */
export class Overview {
  readonly #hosts = new Map<string, HostTotals>();

  see({ summary, caller, ruleMs }: Row): void {
    const { state, status = 0, duration, protocol, reused, timings, mocked, error, type } = summary;
    const totals = ensure(this.#hosts, caller.host, () => new HostTotals());
    totals.requests++;
    totals.bytes += summary.size + summary.requestSize;
    const stopped = wasStopped(error && { code: error }, type === 'sse');
    if ((state === 'failed' && !stopped) || status >= 400) totals.failures++;
    totals.ruleMs += ruleMs;
    if (state === 'done' && duration !== undefined && !mocked) totals.durations.push(duration - ruleMs);
    if (reused) totals.reused++;
    else if (reused === false && (status || timings.send)) totals.dialled++;
    if (protocol && !totals.protocols.has(protocol)) totals.protocols.add(detached(protocol));
    // The phases share what is left of the duration once the rules' time is out, so paced transfers are not counted twice.
    let left = ruleMs > 0 ? (duration ?? 0) - ruleMs : Infinity;
    const spans = mocked ? [] : spansOf(timings);
    for (let at = 0; at < spans.length; at++) {
      const span = spans[at];
      if (!span) continue;
      const ms = Math.min(span[1], left);
      totals.phases[at] = (totals.phases[at] || 0) + ms;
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
        phases: Object.fromEntries(
          TRANSFERS_LAST.flatMap((phase, at) => (Number.isNaN(phases[at]) ? [] : [[phase, phases[at]]])),
        ),
        ...(ruleMs > 0 && { ruleMs }),
      };
    });
    return hosts.sort((a, b) => b.requests - a.requests);
  }
}

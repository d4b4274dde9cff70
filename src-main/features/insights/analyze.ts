import {
  type Analysis,
  FINDING_TITLES,
  type Finding,
  type FindingId,
  type Remark,
} from '../../../src-shared/api/insights.ts';
import { formatCount, formatDuration } from '../../../src-shared/quantities.ts';
import { withReader } from '../../capture/store/capture-reader.ts';
import { readConnectionFacts } from './connection-facts.ts';
import { DetailReader } from './detail-reader.ts';
import type { Detection } from './findings/detector.ts';
import { DETECTORS } from './findings/index.ts';
import { Overview } from './overview.ts';
import { type Scope, scan } from './rows.ts';

export interface AnalysisInput extends Scope {
  /** Whether an origin speaks HTTP/2, where a probe has found out. */
  probed?: ReadonlyMap<string, boolean>;
  /** How much the answer may hold. Without it, everything. */
  limits?: { findings: number; hosts: number; exchanges: number };
}

const NO_LIMITS = { findings: Infinity, hosts: Infinity, exchanges: Infinity };

const rounded = (ms: number): number => Math.round(ms * 1000) / 1000;

function findingOf(
  id: FindingId,
  { caller, cost, summary, costOf, fix }: Detection,
  ruleTimes: Map<number, number>,
): Finding {
  const { host, origin, client, userAgent } = caller;
  const exchanges = [...new Set(cost.ids)].sort((a, b) => a - b);
  const slowed = exchanges.flatMap((exchange) => ruleTimes.get(exchange) ?? []);
  const added = formatDuration(slowed.reduce((total, ms) => total + ms, 0));
  return {
    id,
    host,
    summary:
      slowed.length > 0 && costOf
        ? `${summary} Tapline’s rules added ${added}, summed, to ${formatCount(slowed.length)} of these exchanges.`
        : summary,
    costMs: rounded(cost.ms),
    exchanges,
    count: exchanges.length,
    wallMs: rounded(cost.wallMs),
    costOf,
    bytes: cost.bytes || undefined,
    origin,
    client,
    userAgent,
    fix,
  };
}

/** Reads the capture once, for every finding and the overview. It blocks; `checkCancelled` may throw to stop it. */
export function analyze(
  { path, criteria, probed = new Map(), limits = NO_LIMITS }: AnalysisInput,
  checkCancelled: () => void,
): Analysis {
  return withReader(path, (reader) => {
    const remarks: Remark[] = [];
    const unprobed = new Set<string>();
    const detectors = DETECTORS.map(([id, create]) => {
      const details = new DetailReader(reader, checkCancelled);
      const detector = create({
        details,
        probed,
        connections: (ids) => readConnectionFacts(reader, ids, checkCancelled),
        wantProbe: (origin) => unprobed.add(origin),
        remark: (message) => remarks.push({ id, message }),
      });
      return { id, details, ...detector };
    });
    const overview = new Overview();
    const ruleTimes = new Map<number, number>();
    let count = 0;
    scan(reader, criteria, checkCancelled, (row) => {
      const { mocked, source } = row.summary;
      count++;
      overview.see(row);
      if (row.ruleMs > 0 && !mocked) ruleTimes.set(row.summary.id, row.ruleMs);
      // What Tapline sent or answered itself says nothing about the app or its server.
      if (!mocked && (source === 'proxy' || source === 'import')) for (const { see } of detectors) see(row);
    });

    const findings = detectors.flatMap(({ id, finish }) =>
      [...finish()].map((found) => findingOf(id, found, ruleTimes)),
    );
    for (const { id } of detectors.filter(({ details }) => details.exhausted)) {
      const message = `There was too much to examine all of it for “${FINDING_TITLES[id]}”, so there may be more. Narrow the selection with a filter.`;
      remarks.push({ id, message });
    }
    const hosts = overview.hosts();
    return {
      count,
      findings: findings
        .sort((a, b) => Number(!b.costOf) - Number(!a.costOf) || b.costMs - a.costMs)
        .slice(0, limits.findings)
        .map((finding) => ({ ...finding, exchanges: finding.exchanges.slice(0, limits.exchanges) })),
      remarks: remarks.slice(0, limits.findings),
      hosts: hosts.slice(0, limits.hosts),
      omitted: {
        findings: Math.max(0, findings.length - limits.findings),
        hosts: Math.max(0, hosts.length - limits.hosts),
      },
      unprobed: [...unprobed].sort(),
    };
  });
}

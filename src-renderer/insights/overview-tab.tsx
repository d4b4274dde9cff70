import type { ReactNode } from 'react';
import type { Analysis, HostOverview } from '../../src-shared/api/insights.ts';
import type { Selection } from '../../src-shared/api/traffic.ts';
import { allOf, filterTerm } from '../../src-shared/filter/index.ts';
import { PHASE_LABELS, PHASES } from '../../src-shared/model/index.ts';
import { formatBytes, formatCount, formatDuration } from '../../src-shared/quantities.ts';
import { Button, type DataColumn, DataTable, PhaseLegend, phaseColor, ScreenBody, Section } from '../ui/index.ts';
import { showEvidence } from './evidence-link.ts';
import { NoTraffic } from './findings-tab.tsx';
import styles from './insights.module.css';

const CHARTED = 15;

function figure(title: string, read: (host: HostOverview) => number | undefined, format: (value: number) => string) {
  const cell = (host: HostOverview): ReactNode => {
    const value = read(host);
    return value === undefined ? <span className="muted">–</span> : format(value);
  };
  return { title, cell, align: 'end' } satisfies DataColumn<HostOverview>;
}

const FIGURES: DataColumn<HostOverview>[] = [
  figure('Requests', (host) => host.requests, formatCount),
  figure('Bytes', (host) => host.bytes, formatBytes),
  figure('Failures', (host) => host.failures, formatCount),
  figure('Median', (host) => host.percentiles?.p50, formatDuration),
  figure('95th', (host) => host.percentiles?.p95, formatDuration),
  figure('99th', (host) => host.percentiles?.p99, formatDuration),
  figure('Connections', (host) => host.connections, formatCount),
  figure(
    'Reused',
    (host) => host.reuseRate,
    (rate) => `${Math.floor(rate * 100)}%`,
  ),
  { title: 'Protocols', cell: (host) => host.protocols.join(', ') },
];

const totalOf = ({ phases }: HostOverview): number => Object.values(phases).reduce((sum, ms) => sum + ms, 0);

const RULE_TIME = figure('Tapline’s rules, summed', (host) => host.ruleMs, formatDuration);

function PhaseStack({ host }: { host: HostOverview }): ReactNode {
  const parts = PHASES.flatMap((phase) => {
    const ms = host.phases[phase];
    return ms ? [{ phase, ms, text: `${PHASE_LABELS[phase]} ${formatDuration(ms)}` }] : [];
  });
  return (
    <span className={styles.stack} role="img" aria-label={parts.map(({ text }) => text).join(', ')}>
      {parts.map(({ phase, ms, text }) => (
        <i
          key={phase}
          title={text}
          style={{ width: `${(100 * ms) / totalOf(host)}%`, background: phaseColor(phase) }}
        />
      ))}
    </span>
  );
}

const CHART: DataColumn<HostOverview>[] = [
  { title: 'Host', width: '22%', cell: ({ host }) => host },
  { title: 'Share of each phase', cell: (host) => <PhaseStack host={host} /> },
  { ...figure('Summed', totalOf, formatDuration), width: 96 },
];

export function OverviewTab({ analysis, selection }: { analysis: Analysis; selection: Selection }): ReactNode {
  const { hosts, omitted } = analysis;
  if (hosts.length === 0) return <NoTraffic />;
  const show = (host: string) =>
    showEvidence({ ...selection, filter: allOf(selection.filter, filterTerm('host', '=', host)) });
  const name: DataColumn<HostOverview> = {
    title: 'Host',
    width: '22%',
    cell: ({ host }) => (
      <Button variant="link" onClick={() => show(host)}>
        {host}
      </Button>
    ),
  };
  const ruled = hosts.some(({ ruleMs }) => ruleMs);
  const slowest = hosts
    .filter((host) => totalOf(host) > 0)
    .sort((a, b) => totalOf(b) - totalOf(a))
    .slice(0, CHARTED);
  return (
    <ScreenBody wide>
      <Section
        title="Time by phase"
        description="Summed over each host’s requests. Requests overlap, so this is more than the wall time."
        actions={<PhaseLegend phases={PHASES.filter((phase) => slowest.some(({ phases }) => phases[phase]))} />}
      >
        <DataTable
          label="Time by phase"
          columns={CHART}
          items={slowest}
          keyOf={({ host }) => host}
          empty="These exchanges have no timings."
        />
      </Section>
      <Section
        title="Hosts"
        description={`A failure is an exchange that broke, or a status of 400 or above.${ruled ? ' The time that Tapline’s rules spent delaying, throttling, pausing or answering is in no percentile or phase.' : ''}`}
      >
        <DataTable
          label="Hosts"
          columns={[name, ...FIGURES, ...(ruled ? [RULE_TIME] : [])]}
          items={hosts}
          keyOf={({ host }) => host}
        />
        {omitted.hosts > 0 && <p className="muted">{formatCount(omitted.hosts, 'quieter host')} not shown.</p>}
      </Section>
    </ScreenBody>
  );
}

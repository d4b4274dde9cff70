import type { ReactNode } from 'react';
import type { Bar, ConnectionMode, ModeResult } from '../../src-shared/api/insights.ts';
import { PHASES, type Phase } from '../../src-shared/model/index.ts';
import { formatCount, formatDuration } from '../../src-shared/quantities.ts';
import { Badge, Banner, Card, Facts, PhaseLegend, phaseColor, Section } from '../ui/index.ts';
import styles from './insights.module.css';

export const MODE_TITLES: Record<ConnectionMode, string> = {
  fresh: 'A new connection each',
  shared: 'Shared HTTP/1.1 connections',
  http2: 'HTTP/2',
};

/** Beyond this many, a gap between bars would be thinner than a pixel. */
const SPACED_UP_TO = 80;

/** One path for all of a phase, since a run may have thousands of bars. */
function outline(bars: readonly Bar[], phase: Phase): string {
  const height = bars.length > SPACED_UP_TO ? 1 : 0.7;
  const shapes = bars.map(({ start, timings: { [phase]: span } }, row) =>
    span ? `M${start + span[0]} ${row}h${span[1]}v${height}h${-span[1]}z` : '',
  );
  return shapes.join('');
}

function Waterfall({ result: { way, median }, scaleMs }: { result: ModeResult; scaleMs: number }): ReactNode {
  const rows = Math.max(median.bars.length, 20);
  return (
    <div>
      <svg
        className={styles.waterfall}
        viewBox={`0 0 ${scaleMs} ${rows}`}
        preserveAspectRatio="none"
        role="img"
        aria-label={`Waterfall: ${MODE_TITLES[way]}`}
      >
        {PHASES.map((phase) => (
          <path key={phase} d={outline(median.bars, phase)} fill={phaseColor(phase)} />
        ))}
        <line x1={median.wallMs} x2={median.wallMs} y2={rows} />
      </svg>
      <div className={styles.axis} aria-hidden>
        <span>0</span>
        <span>{formatDuration(scaleMs)}</span>
      </div>
    </div>
  );
}

/** A difference counts only if no run of one way reached any run of the other. */
function Verdict({ result, base }: { result: ModeResult; base: ModeResult }): ReactNode {
  if (result.median.failed !== base.median.failed) return <Badge tone="warning">Not comparable</Badge>;
  const percent = Math.round(100 * Math.abs(1 - result.median.wallMs / base.median.wallMs));
  if (Math.max(...result.wallTimes) < Math.min(...base.wallTimes)) return <Badge tone="success">{percent}% less</Badge>;
  if (Math.min(...result.wallTimes) > Math.max(...base.wallTimes)) return <Badge tone="warning">{percent}% more</Badge>;
  return <Badge>Within the spread</Badge>;
}

function ModeCard({ result, base, scaleMs }: { result: ModeResult; base: ModeResult; scaleMs: number }): ReactNode {
  const { way, wallTimes, median } = result;
  const { wallMs, setupMs, connections, overHttp2, failed, failure, otherStatus, bars } = median;
  const fellBack = way === 'http2' ? bars.length - failed - overHttp2 : 0;
  return (
    <Card>
      <h3>{MODE_TITLES[way]}</h3>
      <p className={styles.total}>
        <strong>{formatDuration(wallMs)}</strong>
        {result !== base && <Verdict result={result} base={base} />}
      </p>
      <Waterfall result={result} scaleMs={scaleMs} />
      <Facts
        facts={[
          ['Spread', `${formatDuration(Math.min(...wallTimes))} to ${formatDuration(Math.max(...wallTimes))}`],
          ['Connections', formatCount(connections)],
          ['Set-up, summed', formatDuration(setupMs)],
          ['Other status', otherStatus > 0 && `${formatCount(otherStatus)} not as captured`],
        ]}
      />
      {fellBack > 0 && (
        <Banner tone="neutral">
          {formatCount(fellBack, 'request')} used HTTP/1.1, where the origin has no HTTP/2.
        </Banner>
      )}
      {failed > 0 && (
        <Banner tone="warning">
          {formatCount(failed, 'request')} failed. {failure}
        </Banner>
      )}
    </Card>
  );
}

export function ExperimentResults({ results }: { results: ModeResult[] }): ReactNode {
  const [base] = results;
  if (!base) return null;
  const scaleMs = Math.max(...results.map(({ median }) => median.wallMs));
  const bars = results.flatMap(({ median }) => median.bars);
  return (
    <Section
      title="Results"
      description={`Wall time of ${formatCount(base.median.bars.length, 'request')}: the median of ${formatCount(base.wallTimes.length, 'interleaved run')}.`}
      actions={<PhaseLegend phases={PHASES.filter((phase) => bars.some(({ timings }) => timings[phase]))} />}
    >
      <div className={styles.ways}>
        {results.map((result) => (
          <ModeCard key={result.way} result={result} base={base} scaleMs={scaleMs} />
        ))}
      </div>
    </Section>
  );
}

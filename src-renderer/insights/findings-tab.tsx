import { CircleCheck, Lightbulb } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Analysis, Finding } from '../../src-shared/api/insights.ts';
import type { Selection } from '../../src-shared/api/traffic.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { Banner, EmptyState, ScreenBody, Section } from '../ui/index.ts';
import { FindingCard } from './finding-card.tsx';
import { ProbeOffer } from './probe-offer.tsx';

/** By device and host: those with exposed secrets first, and then in the order of each pair's finding with the most wall time. */
function grouped(findings: readonly Finding[]): [string, Finding[]][] {
  const groups = new Map<string, Finding[]>();
  for (const finding of [...findings].sort((a, b) => Number(!b.costOf) - Number(!a.costOf) || b.wallMs - a.wallMs)) {
    const key = finding.client ? `${finding.host} from ${finding.client}` : finding.host;
    groups.set(key, [...(groups.get(key) ?? []), finding]);
  }
  return [...groups];
}

export function NoTraffic(): ReactNode {
  return (
    <EmptyState
      icon={Lightbulb}
      title="Nothing to analyse"
      description="Send an app’s traffic through Tapline, open a file, or widen the filter."
    />
  );
}

export function FindingsTab(props: { analysis: Analysis; selection: Selection; reload(): void }): ReactNode {
  const { analysis, selection, reload } = props;
  const { count, findings, remarks, unprobed, omitted } = analysis;
  if (count === 0) return <NoTraffic />;
  return (
    <ScreenBody>
      <ProbeOffer origins={unprobed} selection={selection} onProbed={reload} />
      {findings.length === 0 && (
        <EmptyState
          icon={CircleCheck}
          tone="success"
          title="No findings"
          description={`Tapline found no fault that it can prove in ${formatCount(count, 'HTTP exchange')}.`}
        />
      )}
      {grouped(findings).map(([title, group]) => (
        <Section key={title} title={title}>
          {group.map((finding) => (
            <FindingCard
              key={`${finding.id} ${finding.costOf} ${finding.exchanges[0]}`}
              finding={finding}
              capture={selection.capture}
            />
          ))}
        </Section>
      ))}
      {omitted.findings > 0 && (
        <p className="muted">
          {formatCount(omitted.findings, 'cheaper finding')} not shown. Narrow the filter to see more.
        </p>
      )}
      {remarks.length > 0 && (
        <Section title="Notes">
          {[...new Set(remarks.map(({ message }) => message))].map((message) => (
            <Banner key={message} tone="neutral">
              {message}
            </Banner>
          ))}
        </Section>
      )}
    </ScreenBody>
  );
}

import { RefreshCw } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { formatCount } from '../../src-shared/quantities.ts';
import { useCaptures } from '../app/engine-state.ts';
import { Loaded, useCall, useEngineEvent } from '../app/use-call.tsx';
import { shownSelection, useTraffic } from '../traffic/store.ts';
import { Button, ScreenHeader, type Tab, Tabs } from '../ui/index.ts';
import { ComparisonTab } from './comparison-tab.tsx';
import { ExperimentTab } from './experiment-tab.tsx';
import { FindingsTab } from './findings-tab.tsx';
import { OverviewTab } from './overview-tab.tsx';
import { ScopeBar } from './scope-bar.tsx';
import { jobFor, type TabId, useInsights } from './store.ts';

/** A larger capture takes too long to analyse again at every change. */
const FOLLOWS_UP_TO = 20_000;
const REST_MS = 1500;

export function InsightsScreen(): ReactNode {
  const selection = shownSelection(useTraffic());
  const { capture } = selection;
  const opened = useCaptures((state) => state?.open.find(({ id }) => id === capture)?.name);
  const name = capture === 'live' ? 'the live capture' : opened;
  const tab = useInsights((state) => state.tab);
  const call = useCall('insights.analyze', { selection, job: jobFor('analysis') }, { restMs: REST_MS });
  const { data, reload } = call;
  const [outdated, setOutdated] = useState<typeof data>();
  useEngineEvent('traffic.changed', (change) => {
    if (change.capture !== capture) return;
    if (data && data.count > FOLLOWS_UP_TO) setOutdated(data);
    else reload();
  });

  const tabs: Tab<TabId>[] = [
    {
      id: 'findings',
      title: 'Findings',
      badge: data?.findings.length,
      content: <Loaded call={call}>{(analysis) => <FindingsTab {...{ analysis, selection, reload }} />}</Loaded>,
    },
    {
      id: 'overview',
      title: 'Overview',
      content: <Loaded call={call}>{(analysis) => <OverviewTab {...{ analysis, selection }} />}</Loaded>,
    },
    { id: 'experiment', title: 'Experiment', content: <ExperimentTab shown={selection} /> },
    { id: 'compare', title: 'Compare', content: <ComparisonTab selection={selection} /> },
  ];
  return (
    <div className="pane">
      <ScreenHeader
        title="Insights"
        description={data ? `${formatCount(data.count, 'HTTP exchange')} in ${name}` : undefined}
      >
        {data && outdated === data && (
          <Button icon={RefreshCw} onClick={reload}>
            Include new traffic
          </Button>
        )}
        <ScopeBar />
      </ScreenHeader>
      <Tabs label="Insights" tabs={tabs} value={tab} onChange={(id) => useInsights.setState({ tab: id })} />
    </div>
  );
}

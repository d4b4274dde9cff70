import { ArrowDownUp } from 'lucide-react';
import { useCaptures } from '../app/engine-state.ts';
import type { InspectorFeature } from '../app/feature.ts';
import { TRAFFIC_COMMANDS } from './commands.ts';
import { savedFilterCommands } from './filter/saved-filters.ts';
import { LIST_KEYS } from './list/list-keys.ts';
import { rowCommands } from './list/row-menu.ts';
import { ROW_ACTIONS } from './row-actions.ts';
import { refreshSearch } from './search/search-state.ts';
import { forgetRows, useTraffic } from './store.ts';
import { TrafficScreen } from './traffic-screen.tsx';
import { TrafficStatus } from './traffic-status.tsx';

// Ids and times mean nothing once recording has moved to another file, even if the page was reloaded in between.
useCaptures.subscribe((captures) => {
  const livePath = captures?.open[0]?.path;
  const before = useTraffic.getState();
  if (livePath === before.livePath) return;
  useTraffic.setState({ livePath });
  if (before.livePath === undefined || before.capture !== 'live') return;
  forgetRows();
  refreshSearch();
});

export default {
  order: 0,
  screen: { id: 'traffic', title: 'Traffic', icon: ArrowDownUp, Component: TrafficScreen, Status: TrafficStatus },
  commands: TRAFFIC_COMMANDS,
  commandsNow: () => [...rowCommands(), ...savedFilterCommands()],
  keys: LIST_KEYS,
  rowActions: ROW_ACTIONS,
} satisfies InspectorFeature;

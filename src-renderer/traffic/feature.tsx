import { ArrowDownUp } from 'lucide-react';
import { useCaptures } from '../app/engine-state.ts';
import type { InspectorFeature } from '../app/feature.ts';
import { TRAFFIC_COMMANDS } from './commands.ts';
import { savedFilterCommands } from './filter/saved-filters.ts';
import { LIST_KEYS } from './list/list-keys.ts';
import { rowCommands } from './list/row-menu.ts';
import { ROW_ACTIONS } from './row-actions.ts';
import { forgetRows, showCapture, useTraffic } from './store.ts';
import { TrafficScreen } from './traffic-screen.tsx';
import { TrafficStatus } from './traffic-status.tsx';

// Ids and times mean nothing once the capture that they came from is closed, or recording moves to another file.
useCaptures.subscribe((now, before) => {
  const { capture } = useTraffic.getState();
  const [shown, earlier] = [now, before].map((captures) => captures?.open.find(({ id }) => id === capture));
  if (!shown && (earlier || !before)) showCapture('live');
  else if (shown && earlier && shown.path !== earlier.path && capture === 'live') forgetRows();
});

export default {
  order: 0,
  screen: { id: 'traffic', title: 'Traffic', icon: ArrowDownUp, Component: TrafficScreen, Status: TrafficStatus },
  commands: TRAFFIC_COMMANDS,
  commandsNow: () => [...rowCommands(), ...savedFilterCommands()],
  keys: LIST_KEYS,
  rowActions: ROW_ACTIONS,
} satisfies InspectorFeature;

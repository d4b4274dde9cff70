import { Workflow } from 'lucide-react';
import { MAX_FLOW_STEPS, TOO_MANY_STEPS } from '../../src-shared/api/flows.ts';
import { UserError } from '../../src-shared/user-error.ts';
import type { InspectorFeature } from '../app/feature.ts';
import { useTraffic } from '../traffic/store.ts';
import { promptText } from '../ui/index.ts';
import { FlowDialog } from './flow-dialog.tsx';
import { openFlow, startTrace } from './store.ts';
import { TracePanel } from './trace-panel.tsx';
import { ValueMenu } from './value-menu.tsx';

async function askForValue(): Promise<void> {
  const value = await promptText({
    title: 'Trace a value',
    label: 'Value',
    placeholder: 'A token, a cookie or an id',
    action: 'Trace',
  });
  if (value) startTrace(useTraffic.getState().capture, value);
}

const feature: InspectorFeature = {
  order: 11,
  Banner: TracePanel,
  Overlay: () => (
    <>
      <ValueMenu />
      <FlowDialog />
    </>
  ),
  commands: [{ id: 'flows.trace', title: 'Trace a value…', group: 'Traffic', run: askForValue }],
  rowActions: [
    {
      id: 'flows.replay',
      title: 'Replay as a flow…',
      icon: Workflow,
      when: ({ ids }) => ids.length > 1,
      run({ capture, ids }) {
        if (ids.length > MAX_FLOW_STEPS) throw new UserError(TOO_MANY_STEPS);
        openFlow(capture, ids);
      },
    },
  ],
};

export default feature;

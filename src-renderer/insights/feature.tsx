import { FlaskConical, Lightbulb } from 'lucide-react';
import type { InspectorFeature } from '../app/feature.ts';
import { InsightsScreen } from './insights-screen.tsx';
import { proposeExperiment, showInsights } from './store.ts';

const group = 'Insights';

const feature: InspectorFeature = {
  order: 60,
  screen: { id: 'insights', title: 'Insights', icon: Lightbulb, Component: InsightsScreen },
  commands: [
    { id: 'insights.findings', title: 'Find what is slow', group, run: () => showInsights('findings') },
    { id: 'insights.overview', title: 'Show the overview by host', group, run: () => showInsights('overview') },
    { id: 'insights.experiment', title: 'Experiment with connections', group, run: () => showInsights('experiment') },
    { id: 'insights.compare', title: 'Compare two captures', group, run: () => showInsights('compare') },
  ],
  rowActions: [
    {
      id: 'insights.experimentOnRows',
      title: 'Experiment with these…',
      icon: FlaskConical,
      when: ({ ids }) => ids.length > 1,
      run: ({ capture, ids }) => proposeExperiment(capture, ids),
    },
  ],
};

export default feature;

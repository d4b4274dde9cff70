import { Bug } from 'lucide-react';
import type { InspectorFeature } from '../app/feature.ts';
import { copyBugReport } from './bug-report.ts';
import { ChangesBanner } from './changes.tsx';
import { AgentSettings } from './settings.tsx';

export default {
  order: 70,
  rowActions: [{ id: 'bugReport', title: 'Copy as a bug report', section: 'share', icon: Bug, run: copyBugReport }],
  settings: [{ id: 'agents', title: 'Agents', Component: AgentSettings }],
  Banner: ChangesBanner,
} satisfies InspectorFeature;

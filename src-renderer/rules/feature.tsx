import { Wand2 } from 'lucide-react';
import type { InspectorFeature } from '../app/feature.ts';
import { engine } from '../engine/engine.ts';
import { KINDS } from './forms/kinds.tsx';
import { exportRules, importRules, toggleBlanket } from './operations.ts';
import { ROW_ACTIONS } from './row-actions.ts';
import { RulesScreen } from './rules-screen.tsx';
import { startRule, useWaitingCount } from './store.ts';
import { RulesBanner, RulesInForce } from './traffic-notices.tsx';

const group = 'Rules';

const feature: InspectorFeature = {
  order: 30,
  screen: { id: 'rules', title: 'Rules', icon: Wand2, Component: RulesScreen, useBadge: useWaitingCount },
  commands: [
    { id: 'rules.new', title: 'New rule', group, run: () => startRule({ match: '', actions: [KINDS.respond.blank] }) },
    { id: 'rules.noCache', title: 'Switch no-cache on or off', group, run: () => toggleBlanket('noCache') },
    { id: 'rules.allowCors', title: 'Switch allow-CORS on or off', group, run: () => toggleBlanket('allowCors') },
    { id: 'rules.resetHits', title: 'Reset the rules’ hit counts', group, run: () => engine.call('rules.resetHits') },
    { id: 'rules.import', title: 'Import rules…', group, run: importRules },
    { id: 'rules.export', title: 'Export rules…', group, run: exportRules },
  ],
  keys: [
    { title: 'Save the rule', group, shortcut: 'Mod+S' },
    { title: 'Move the rule up', group, shortcut: 'Alt+ArrowUp' },
    { title: 'Move the rule down', group, shortcut: 'Alt+ArrowDown' },
  ],
  rowActions: ROW_ACTIONS,
  TopBar: RulesInForce,
  Banner: RulesBanner,
};

export default feature;

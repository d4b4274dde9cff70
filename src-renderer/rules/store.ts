import type { ListedRule } from '../../src-shared/api/rules.ts';
import type { Rule } from '../../src-shared/rules/index.ts';
import { draftStore } from '../app/drafts.ts';
import { mirror } from '../app/engine-state.ts';
import { showScreen } from '../app/navigation.ts';
import { engine } from '../engine/engine.ts';
import { newRuleId, putDraft } from './drafts.ts';

export const useRules = mirror(
  () => engine.call('rules.state'),
  (replace) => engine.on('rules.changed', replace),
);

export const useHits = mirror(
  () => engine.call('rules.hits'),
  (replace) => engine.on('rules.counted', replace),
);

export const usePauses = mirror(
  () => engine.call('breakpoints.list'),
  (replace) => engine.on('breakpoints.changed', replace),
);

export const useWaitingCount = (): number => usePauses((pauses) => pauses?.filter(({ gone }) => !gone).length ?? 0);

export const listedRules = (): ListedRule[] => useRules.getState()?.rules ?? [];

interface Editing {
  /**
   * What the right-hand pane shows: a rule by its id, or a paused message by its number. A pane claims
   * this when it gets the focus, so that a new pause does not replace it under the user's hands.
   */
  open?: string | number;
}

export const useEditing = draftStore<Editing>('rules', {});

export function show(open: Editing['open']): void {
  useEditing.setState({ open });
  showScreen('rules');
}

export const setDraft = (id: string, rule: Rule | undefined): void => putDraft(`rule:${id}`, rule);

export function startRule(rule: Omit<Rule, 'enabled'>): void {
  const id = newRuleId();
  setDraft(id, { ...rule, enabled: true });
  show(id);
}

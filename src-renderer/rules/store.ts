import { create } from 'zustand';
import type { ListedRule } from '../../src-shared/api/rules.ts';
import type { Rule } from '../../src-shared/rules/index.ts';
import { mirror } from '../app/engine-state.ts';
import { showScreen } from '../app/navigation.ts';
import { engine } from '../engine/engine.ts';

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
  /** Edits that are not saved yet, by id. They wait here while the user looks at something else. */
  drafts: Record<string, Rule>;
}

export const useEditing = create<Editing>(() => ({ drafts: {} }));

let lastNew = 0;

export function show(open: Editing['open']): void {
  useEditing.setState({ open });
  showScreen('rules');
}

export function setDraft(id: string, rule: Rule | undefined): void {
  useEditing.setState(({ drafts: { [id]: _old, ...others } }) => ({
    drafts: rule ? { ...others, [id]: rule } : others,
  }));
}

export function startRule(rule: Omit<Rule, 'enabled'>): void {
  const id = `new-${++lastNew}`;
  setDraft(id, { ...rule, enabled: true });
  show(id);
}

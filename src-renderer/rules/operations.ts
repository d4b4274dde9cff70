import type { ListedRule } from '../../src-shared/api/rules.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import {
  type Action,
  type ActionType,
  factsOf,
  isActive,
  nameOfRule,
  type Rule,
  risksOf,
} from '../../src-shared/rules/index.ts';
import { listed } from '../../src-shared/rules/wording.ts';
import { engine } from '../engine/engine.ts';
import { isDesktop, pickFile, saveFile } from '../engine/files.ts';
import { confirm, toast, unlessInFlight } from '../ui/index.ts';
import { useDrafts } from './drafts.ts';
import { KINDS } from './forms/kinds.tsx';
import { listedRules, setDraft, show, useEditing } from './store.ts';

const RULE_FILES = [{ name: 'Rules', extensions: ['json'] }];

const endsSearch = (action: Action): boolean => action.type === 'passThrough' || Boolean(factsOf(action).answers);
const draftOf = (id: string): Rule | undefined => useDrafts.getState()[`rule:${id}`];

/** Adds a rule ahead of the first that answers or passes through, which would otherwise hide it. */
export function addRule(rule: Rule, draft?: string): Promise<string> {
  const at = listedRules().findIndex((other) => other.rule.actions.some(endsSearch));
  return engine.call('rules.save', { rule, at: at < 0 ? undefined : at, draft });
}

export function discardDraft(id: string): void {
  const draft = draftOf(id);
  setDraft(id, undefined);
  function undo(): void {
    setDraft(id, draft);
    show(id);
  }
  toast('Discarded the unsaved edits.', { action: { title: 'Undo', run: undo } });
}

export async function saveDraft(id: string, draft: Rule): Promise<void> {
  const saved = listedRules().find((one) => one.id === id)?.rule;
  // The switch in the list may have been used since the edit began.
  const rule = { ...draft, enabled: saved?.enabled ?? draft.enabled, unreviewed: (saved ?? draft).unreviewed };
  const savedId = saved ? await engine.call('rules.save', { id, rule }) : await addRule(rule, id);
  const latest = draftOf(id);
  if (useEditing.getState().open === id) useEditing.setState({ open: savedId });
  setDraft(id, undefined);
  // What was typed while the save was under way is still an edit.
  if (latest && latest !== draft) setDraft(savedId, latest);
}

export async function switchRule({ id, rule }: ListedRule, enabled: boolean): Promise<void> {
  const asks = enabled && rule.unreviewed;
  const question = {
    title: 'Switch on a rule from elsewhere?',
    message: `“${nameOfRule(rule)}” came from an imported file, and ${listed(risksOf(rule))}. Switch it on only if you trust the file, or have read the rule.`,
    action: 'Switch on',
    danger: true,
  };
  if (asks && !(await confirm(question))) return;
  await engine.call('rules.save', { id, rule: { ...rule, enabled, unreviewed: asks ? undefined : rule.unreviewed } });
}

export async function removeRule(id: string): Promise<void> {
  const rule = listedRules().find((one) => one.id === id)?.rule;
  const draft = draftOf(id);
  await engine.call('rules.remove', { id });
  setDraft(id, undefined);
  if (!rule) return;
  async function undo(): Promise<void> {
    await engine.call('rules.restore', { id });
    if (draft) setDraft(id, draft);
    show(id);
  }
  toast(`Deleted “${nameOfRule(rule)}”.`, { action: { title: 'Undo', run: undo } });
}

/** The rule that does only this, to all traffic. */
export const blanketRule = (rules: ListedRule[], type: ActionType): ListedRule | undefined =>
  rules.find(({ rule }) => !rule.match && !rule.times && rule.actions.length === 1 && rule.actions[0]?.type === type);

export async function toggleBlanket(type: 'noCache' | 'allowCors'): Promise<void> {
  const existing = blanketRule(listedRules(), type);
  if (existing) await switchRule(existing, !isActive(existing.rule));
  else
    await unlessInFlight(type, () =>
      engine.call('rules.save', { rule: { name: KINDS[type].title, actions: [{ type }] }, at: 0 }),
    );
}

export async function importRules(): Promise<void> {
  const file = await pickFile({ filters: RULE_FILES });
  if (!file) return;
  const { added, duplicates, strict } = await engine.call('rules.import', { path: file.path, uploaded: !isDesktop });
  const held = added.filter(({ rule }) => rule.unreviewed).length;
  const sentences = [
    `Imported ${formatCount(added.length, 'rule')}.`,
    duplicates && `Skipped ${formatCount(duplicates, 'duplicate')} of what the list already has.`,
    held && `${formatCount(held, 'is', 'are')} switched off until you agree to a script or a local path.`,
    strict && 'The file also asks for strict mode, which is left to you.',
  ];
  toast(sentences.filter(Boolean).join(' '), { tone: held ? 'warning' : 'success' });
  if (added[0]) show(added[0].id);
}

export async function exportRules(): Promise<void> {
  await saveFile('rules.json', (path) => engine.call('rules.export', { path }), RULE_FILES);
}

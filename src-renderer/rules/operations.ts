import type { ListedRule } from '../../src-shared/api/rules.ts';
import { formatCount } from '../../src-shared/quantities.ts';
import { type ActionType, factsOf, isActive, nameOfRule, type Rule, risksOf } from '../../src-shared/rules/index.ts';
import { listed } from '../../src-shared/rules/wording.ts';
import { engine } from '../engine/engine.ts';
import { pickFile, saveFile } from '../engine/files.ts';
import { confirm, toast } from '../ui/index.ts';
import { KINDS } from './forms/kinds.tsx';
import { listedRules, setDraft, show, useEditing } from './store.ts';

const RULE_FILES = [{ name: 'Rules', extensions: ['json'] }];

/** Adds a rule ahead of the first that answers, which would otherwise hide it. */
export function addRule(rule: Rule): Promise<string> {
  const at = listedRules().findIndex((other) => other.rule.actions.some((action) => factsOf(action).answers));
  return engine.call('rules.save', { rule, at: at < 0 ? undefined : at });
}

export async function saveDraft(id: string, draft: Rule): Promise<void> {
  const saved = listedRules().find((one) => one.id === id)?.rule;
  // The switch in the list may have been used since the edit began.
  const rule = { ...draft, enabled: saved?.enabled ?? draft.enabled, unreviewed: (saved ?? draft).unreviewed };
  const savedId = saved ? await engine.call('rules.save', { id, rule }) : await addRule(rule);
  const { open, drafts } = useEditing.getState();
  if (open === id) useEditing.setState({ open: savedId });
  setDraft(id, undefined);
  // What was typed while the save was under way is still an edit.
  if (drafts[id] !== draft) setDraft(savedId, drafts[id]);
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
  const at = listedRules().findIndex((one) => one.id === id);
  const rule = listedRules()[at]?.rule;
  await engine.call('rules.remove', { id });
  setDraft(id, undefined);
  if (!rule) return;
  const undo = async () => show(await engine.call('rules.save', { rule, at }));
  toast(`Deleted “${nameOfRule(rule)}”.`, { action: { title: 'Undo', run: undo } });
}

/** The rule that does only this, to all traffic. */
export const blanketRule = (rules: ListedRule[], type: ActionType): ListedRule | undefined =>
  rules.find(({ rule }) => !rule.match && !rule.times && rule.actions.length === 1 && rule.actions[0]?.type === type);

export async function toggleBlanket(type: 'noCache' | 'allowCors'): Promise<void> {
  const existing = blanketRule(listedRules(), type);
  if (existing) await switchRule(existing, !isActive(existing.rule));
  else await engine.call('rules.save', { rule: { name: KINDS[type].title, actions: [{ type }] }, at: 0 });
}

export async function importRules(): Promise<void> {
  const file = await pickFile({ filters: RULE_FILES });
  if (!file) return;
  const { added, strict } = await engine.call('rules.import', { path: file.path });
  const held = added.filter(({ rule }) => rule.unreviewed).length;
  const sentences = [
    `Imported ${formatCount(added.length, 'rule')}.`,
    held && `${formatCount(held, 'is', 'are')} switched off until you agree to a script or a local path.`,
    strict && 'The file also asks for strict mode, which is left to you.',
  ];
  toast(sentences.filter(Boolean).join(' '), { tone: held ? 'warning' : 'success' });
  show(added[0]?.id);
}

export async function exportRules(): Promise<void> {
  await saveFile('rules.json', (path) => engine.call('rules.export', { path }), RULE_FILES);
}

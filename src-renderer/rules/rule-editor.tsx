import { Plus } from 'lucide-react';
import { type KeyboardEvent, type ReactNode, useMemo, useState } from 'react';
import { filterError } from '../../src-shared/filter/index.ts';
import { type Action, describeRule, type Rule, risksOf, ruleSchema } from '../../src-shared/rules/index.ts';
import { listed } from '../../src-shared/rules/wording.ts';
import { issueMessage } from '../../src-shared/schema-issues.ts';
import { messageOf } from '../../src-shared/user-error.ts';
import { useAction } from '../app/use-call.tsx';
import { FilterInput } from '../traffic/filter/filter-input.tsx';
import { Banner, Button, Field, focusInvalidNumber, Menu, NumberInput, TextInput } from '../ui/index.ts';
import { ActionCard } from './action-card.tsx';
import { useDrafts } from './drafts.ts';
import { actionMenu } from './forms/kinds.tsx';
import { MatchCount } from './match-count.tsx';
import { discardDraft, saveDraft } from './operations.ts';
import styles from './rules.module.css';
import { ShadowNotice } from './shadow-notice.tsx';
import { setDraft, show, useRules } from './store.ts';

export function RuleEditor({ id }: { id: string }): ReactNode {
  const saved = useRules((state) => state?.rules.find((one) => one.id === id));
  const draft = useDrafts((drafts) => drafts[`rule:${id}`]);
  const rule = draft ?? saved?.rule;
  const checked = useMemo(() => ruleSchema.safeParse(rule), [rule]);
  /** Fields are not called wrong until the user has tried to save. */
  const [tried, setTried] = useState(false);
  const [refusal, setRefusal] = useState<string>();
  const [save, saving] = useAction(async () => {
    setTried(true);
    setRefusal(undefined);
    if (draft && checked.success) await saveDraft(id, draft).catch((error) => setRefusal(messageOf(error)));
  });
  if (!rule) return null;

  const issues = tried ? (checked.error?.issues ?? []) : [];
  function errorAt(...path: (string | number)[]): string | undefined {
    const issue = issues.find((one) => path.every((key, depth) => one.path[depth] === key));
    const item = issue?.path[path.length];
    return issue && (typeof item === 'number' ? `Number ${item + 1}: ${issueMessage(issue)}` : issueMessage(issue));
  }
  const change = (fields: Partial<Rule>) => setDraft(id, { ...rule, ...fields });
  const splice = (from: number, count: number, ...added: Action[]) =>
    change({ actions: [...rule.actions.slice(0, from), ...added, ...rule.actions.slice(from + count)] });
  function onKeyDown(event: KeyboardEvent): void {
    if (event.key !== 's' || !(event.metaKey || event.ctrlKey)) return;
    event.preventDefault();
    if (!event.repeat && !focusInvalidNumber(event.currentTarget)) void save();
  }
  const problem = refusal ?? saved?.problem;

  return (
    <section className="pane" aria-label="Rule" onKeyDown={onKeyDown} onFocus={() => show(id)}>
      <div className={styles.form}>
        {saved?.rule.unreviewed && (
          <Banner tone="warning">
            This rule came from an imported file, and {listed(risksOf(saved.rule))}. It does nothing until you switch it
            on.
          </Banner>
        )}
        {saved && checked.success && <ShadowNotice id={id} rule={checked.data} />}
        <div className={styles.row}>
          <Field label="Name" error={errorAt('name')}>
            <TextInput
              value={rule.name ?? ''}
              placeholder="Optional"
              onChange={(name) => change({ name: name || undefined })}
            />
          </Field>
          <Field label="Times" error={errorAt('times')}>
            <NumberInput min={1} placeholder="Always" value={rule.times} onChange={(times) => change({ times })} />
          </Field>
        </div>
        <Field
          label="Match"
          hint={<MatchCount match={rule.match} />}
          error={filterError(rule.match) ? undefined : errorAt('match')}
        >
          <FilterInput
            value={rule.match}
            placeholder="host=api.example.com path:/users"
            onChange={(match) => change({ match })}
          />
        </Field>
        {rule.actions.map((action, index) => (
          <ActionCard
            // biome-ignore lint/suspicious/noArrayIndexKey: an action has no identity but its place.
            key={`${index}-${action.type}`}
            ruleId={id}
            action={action}
            change={(fields) => splice(index, 1, Object.assign({ ...action }, fields))}
            error={(...path) => errorAt('actions', index, ...path)}
            onMoveUp={
              index > 0 ? () => splice(index - 1, 2, action, ...rule.actions.slice(index - 1, index)) : undefined
            }
            onRemove={() => splice(index, 1)}
          />
        ))}
        <div>
          <Menu items={actionMenu((action) => splice(rule.actions.length, 0, action))}>
            <Button icon={Plus}>Add an action</Button>
          </Menu>
        </div>
      </div>
      {problem && (
        <Banner flush tone="danger">
          {problem}
        </Banner>
      )}
      <footer className={styles.footer}>
        <p className="grow muted">
          {checked.success ? describeRule(checked.data) : tried && `Not saved. ${errorAt()}`}
        </p>
        <Button disabled={!draft} onClick={() => discardDraft(id)}>
          {saved ? 'Revert' : 'Discard'}
        </Button>
        <Button variant="primary" disabled={!draft} busy={saving} onClick={save}>
          Save
        </Button>
      </footer>
    </section>
  );
}
